"""A seeded portfolio of any size: households that sign, are read, are billed monthly, and mostly pay."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import chain, groupby
from math import cos, pi
from random import Random
from typing import Any

from stdnum.iso7064 import mod_11_10

from domain.events.invoices import InvoiceIssued
from domain.events.streams import subject_of
from domain.values.calendar import DAY, Period, days_after, month_end, months_after
from domain.values.money import currency_on
from ugovor.service import Service

LAST_BILLING_DAY = date(2026, 11, 5)
Message = dict[str, Any]


def message(event_type: str, subject: str, day: date, /, **data: Any) -> Message:
    identity = f"{day:%Y%m%d}-{event_type}-{subject}"
    return {
        "specversion": "1.0",
        "id": identity,
        "source": "generated",
        "type": event_type,
        "subject": subject,
        "data": {"date": day, **data},
    }


def _by_model(prices: str) -> dict[str, dict[str, str]]:
    jt, vt, nt = prices.split()
    return {"plavi": {"jt": jt}, "bijeli": {"vt": vt, "nt": nt}}


def price_list(published: date, energy: str = "0.091324 0.097189 0.047688") -> Message:
    effective_on = month_end(days_after(published, 20)) + DAY
    prices = {"currency": "EUR", "energy": _by_model(energy), "supply_fee": "0.982"}
    return message(
        "price_change.published",
        "hepi",
        published,
        price_list=f"{effective_on:%Y-%m}",
        effective_on=effective_on,
        **prices,
    )


def tariffs() -> Iterator[Message]:
    """The figures of 2023 and of 2026, as published. That the first last until the second is made up."""
    yield price_list(date(2022, 12, 1), "0.070276 0.074789 0.036697")
    yield price_list(date(2025, 10, 1))
    old = date(2023, 1, 1)
    new = date(2026, 1, 1)
    yield message("rate.published", "vat", old, percent="13")
    for day, percent in ((date(2023, 10, 1), "50"), (new, "35")):
        yield message("rate.published", "threshold_surcharge", day, percent=percent, above_kwh=3000)
    for day, percent in ((old, "5.50"), (date(2024, 7, 1), "7.25")):
        yield message("rate.published", "default_interest", day, percent=percent)
    for name, day, price in (
        ("transmission", old, {"per_kwh": _by_model("0.011945 0.017254 0.006636")}),
        ("transmission", new, {"per_kwh": _by_model("0.014716 0.021256 0.008175")}),
        ("distribution", old, {"per_kwh": _by_model("0.029199 0.034508 0.015927")}),
        ("distribution", new, {"per_kwh": _by_model("0.037608 0.044446 0.020514")}),
        ("metering_fee", old, {"per_month": "1.540"}),
        ("metering_fee", new, {"per_month": "1.983"}),
        ("renewables_levy", old, {"per_kwh": "0.013936"}),
        ("renewables_levy", date(2025, 11, 1), {"per_kwh": "0.013239"}),
    ):
        yield message("rate.published", name, day, currency="EUR", **price)


@dataclass(slots=True)
class Household:
    number: int
    starts_on: date
    monthly_kwh: int
    two_registers: bool
    self_reading: bool
    reading_month: int  # The operator comes in this month of each half-year,
    reading_day: int  # on this day.
    slow_payer: bool
    leaves_on: date | None

    @classmethod
    def of(cls, seed: int, number: int, first_day: date) -> "Household":
        """From its number alone, so that no household has to be kept in memory."""
        random = Random(seed * 10**9 + number)
        household = cls(
            number,
            starts_on=days_after(first_day, random.randrange(28)),
            monthly_kwh=round(random.lognormvariate(5.5, 0.5)),
            two_registers=random.random() < 0.7,
            self_reading=random.random() < 0.15,
            reading_month=random.randrange(6),
            reading_day=random.randint(1, 28),
            slow_payer=random.random() < 0.1,
            leaves_on=None,
        )
        if random.random() < 0.03:
            household.leaves_on = month_end(days_after(first_day, random.randrange(90, 900)))
        return household

    @property
    def contract_id(self) -> str:
        return f"G-{self.number:07}"

    @property
    def point(self) -> str:
        return f"03{self.number:08}"

    def _split(self, kwh: int) -> dict[str, int]:
        return {"vt": kwh * 2 // 3, "nt": kwh // 3} if self.two_registers else {"jt": kwh}

    def signing(self) -> Message:
        digits = f"{self.number:010}"
        person = {
            "name": f"Probni Kupac {self.number}",
            "oib": digits + mod_11_10.calc_check_digit(digits),
            "address": "Probna 1, Zagreb",
        }
        return message(
            "contract.signed",
            self.contract_id,
            days_after(self.starts_on, -10),
            customer_id=f"K-{self.number:07}",
            customer=person,
            metering_point=self.point,
            product="hepi",
            starts_on=self.starts_on,
            tariff_model="bijeli" if self.two_registers else "plavi",
            monthly_estimate_kwh=self._split(self.monthly_kwh),
            self_reading=self.self_reading,
        )

    def reading(self, day: date, quality: str = "operator") -> Message:
        years = (day - date(2015, 4, 15)).days / 365.25
        kwh = round(12 * self.monthly_kwh * (years + 0.04 * cos(2 * pi * years)))  # More in winter.
        return message("meter.read", self.point, day, registers=self._split(kwh), quality=quality)

    def messages_in(self, month: Period) -> Iterator[Message]:
        if self.starts_on in month:
            yield self.signing()
            yield self.reading(self.starts_on - DAY)
        if self.leaves_on and month.last >= self.leaves_on:
            if month.last == self.leaves_on:
                yield message(
                    "termination.requested", self.contract_id, month.first, ground="notice", channel="registered_post"
                )
                yield self.reading(month.last)
        elif self.self_reading:
            yield self.reading(month.last, "customer")
        elif month.first.month % 6 == self.reading_month and month.first > self.starts_on:
            yield self.reading(month.first.replace(day=self.reading_day))

    def payment(self, issued_on: date, amount: Decimal) -> Message:
        if self.slow_payer:
            day = days_after(issued_on, 24)
        else:
            day = days_after(issued_on, 2 + (self.number + issued_on.month) % 13)
        return message("payment.booked", self.contract_id, day, amount=amount, currency=currency_on(day))


def first_day(months: int) -> date:
    return months_after(LAST_BILLING_DAY.replace(day=1), -months)


def generate(
    service: Service, contracts: int, months: int = 24, seed: int = 1, progress: Callable[[int], None] | None = None
) -> None:
    """Month by month, up to the payments that follow the billing run of `LAST_BILLING_DAY`."""
    start = first_day(months)
    service.ingest(tariffs(), origin="generated")
    for month in Period(start, LAST_BILLING_DAY.replace(day=1) - DAY).by_month():
        households = (Household.of(seed, number, start) for number in range(contracts))
        messages = chain.from_iterable(household.messages_in(month) for household in households)
        service.ingest(messages, origin="generated")
        position = service.count_events()
        billing_day = days_after(month.last, LAST_BILLING_DAY.day)
        service.bill(billing_day, allow_future=True)
        service.ingest(_payments(service, position, seed, start, billing_day), origin="generated")
        if progress:
            progress(1)


def _payments(service: Service, position: int, seed: int, start: date, billing_day: date) -> Iterator[Message]:
    """Each household pays what was billed to it after this position of the log."""
    for contract_id, amount in _billed_after(service, position):
        if amount > 0:
            number = int(contract_id.removeprefix("G-"))
            yield Household.of(seed, number, start).payment(billing_day, amount)


def _billed_after(service: Service, position: int) -> Iterator[tuple[str, Decimal]]:
    for stream, events in groupby(_events_after(service, position), lambda event: event.originator_id):
        amounts = [event.fact.amount for event in events if isinstance(event.fact, InvoiceIssued)]
        yield subject_of(stream), sum(amounts, Decimal())


def _events_after(service: Service, position: int) -> Iterator[Any]:
    application = service.application
    last = service.count_events()
    while some := application.recorder.select_notifications(position + 1, 5_000, last):
        yield from map(application.mapper.to_domain_event, some)
        position = some[-1].id
