"""A billing run on one contract: corrections, settlements, instalments and charges, in that order (T7, T8)."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

from domain.billing.charges import Charge, charges
from domain.billing.instalments import assumed_usage, unbilled_runs
from domain.billing.settlements import Billed, Books, Usages, settled_usage, unsettled_usage
from domain.case import Case
from domain.events.invoices import InvoiceIssued, Kind, Line, net_and_vat, pack
from domain.prices.lines import RateMissing, price
from domain.values.calendar import DAY, Period, days_after
from domain.values.money import ZERO, Currency, convert_amount, currency_on

Pricer = Callable[[Currency], tuple[Line, ...]]


class Run:
    """`invoices` are what is not yet issued on the case's day, still without numbers."""

    def __init__(self, case: Case) -> None:
        self.invoices: list[InvoiceIssued] = []
        self.obstacle: RateMissing | None = None
        self._case, self._books = case, Books(case)
        self._currency = currency_on(case.on)
        self._settled = settled_usage(case, self._books)
        self._settled_to = self._books.settled_to
        self._undeducted = self._books.undeducted
        for step in (self._correct, self._settle, self._take_back, self._instalments):
            try:
                step()
            except RateMissing as missing:
                if self.obstacle is None or missing.day < self.obstacle.day:
                    self.obstacle = missing
        self._charge()

    def _correct(self) -> None:
        for billed, usages in zip(self._books.settlements, self._settled, strict=True):
            period = _covered(usages) if usages else billed.first.period
            if usages and any(period & shared for shared in self._case.overlaps):
                continue
            self._correct_one(billed, period, partial(self._price, usages), usages)

    def _correct_one(self, billed: Billed, period: Period, pricer: Pricer, usages: Usages = ()) -> None:
        latest = billed.latest
        lines = pricer(latest.currency)
        if sum(net_and_vat(lines)) == latest.total:
            return
        if latest.currency != self._currency:
            lines = pricer(self._currency)
        reason = f"corrects {latest.id}: {_difference(latest, period, lines, usages)}"
        self._issue("correction", period, lines, reason, [latest], usages, corrects=billed.first.id)

    def _settle(self) -> None:
        for usages in unsettled_usage(self._case, tuple(self._settled), self._settled_to):
            period = _covered(usages)
            deducts = [each for each in self._undeducted if each.period.first <= period.last]
            reason = f"the kWh between the readings of {period.first - DAY} and {period.last}"
            self._issue("settlement", period, self._price(usages, self._currency), reason, deducts, usages)
            self._undeducted = [each for each in self._undeducted if each.period.first > period.last]
            self._settled.append(usages)
            self._settled_to = period.last

    def _take_back(self) -> None:
        if self._settled_to >= self._case.span.last:
            for each in self._undeducted:
                reason = f"takes back instalment {each.id}: supply ended on {self._case.ends_on}"
                self._issue("correction", each.period, (), reason, [each], corrects=each.id)

    def _instalments(self) -> None:
        settled = [usage for usages in self._settled for usage in usages]
        for run in unbilled_runs(self._case, self._books.instalments, self._settled_to):
            usages, reason = assumed_usage(self._case, run, settled)
            self._issue("instalment", run, self._price(usages, self._currency), reason, (), usages)

    def _charge(self) -> None:
        """A charge whose own rate is missing waits alone."""
        due = {charge.fact.key: charge for charge in charges(self._case)}
        steps = [
            partial(self._correct_charge, billed, due.pop(key or "", None))
            for key, billed in self._books.charges.items()
        ]
        unpriced = None
        for step in (*steps, *(partial(self._new_charge, charge) for charge in due.values())):
            try:
                step()
            except RateMissing as missing:
                unpriced = unpriced or missing
        self.obstacle = self.obstacle or unpriced

    def _correct_charge(self, billed: Billed, charge: Charge | None) -> None:
        self._correct_one(billed, billed.first.period, charge.lines if charge else lambda _: ())

    def _new_charge(self, charge: Charge) -> None:
        if lines := charge.lines(self._currency):
            period = Period(min(line.first_day for line in lines), charge.fact.date)
            self._issue("charge", period, lines, charge.reason, days=charge.payment_days, charges=charge.fact.key)

    def _price(self, usages: Usages, currency: Currency) -> tuple[Line, ...]:
        return price(usages, self._case.tariff, self._case.curves, currency)

    def _issue(
        self,
        kind: Kind,
        period: Period,
        lines: tuple[Line, ...],
        reason: str,
        deducts: Sequence[InvoiceIssued] = (),
        usages: Usages = (),
        days: int | None = None,
        **links: Any,
    ) -> None:
        if lines and self.obstacle and period.last >= self.obstacle.day:
            raise self.obstacle
        case, (net, vat) = self._case, net_and_vat(lines)
        borders: tuple[date, ...] = (period.first - DAY, period.last) if usages and kind != "instalment" else ()
        invoice = InvoiceIssued(
            date=case.on,
            kind=kind,
            currency=self._currency,
            due_on=days_after(case.on, case.known.terms(case.on).payment_days if days is None else days),
            period=period,
            packed_lines=pack(lines),
            net=net,
            vat=vat,
            deducted=sum((convert_amount(each.total, each.currency, self._currency) for each in deducts), ZERO),
            reason=reason,
            packed_usage=pack(usages),
            deducts=tuple(each.id for each in deducts),
            stand_ins=tuple(day for day in borders if day in case.meter.stand_ins),
            **links,
        )
        self.invoices.append(invoice)


def _covered(usages: Usages) -> Period:
    return Period(usages[0].period.first, usages[-1].period.last)


def _difference(before: InvoiceIssued, period: Period, lines: tuple[Line, ...], usages: Usages) -> str:
    if not lines:
        return "it lies after the end of supply, or is no longer owed"
    if not before.lines or period != before.period:
        return f"the end of supply has moved, and the days supplied are {period}"
    was, now = (
        ", ".join(f"{register} {kwh}" for usage in each for register, kwh in usage.kwh.items())
        for each in (before.usage, usages)
    )
    if was != now:
        return f"the readings now give {now} kWh, not {was}"
    if not usages:
        return "a price or rate for it has changed"
    return "a price, a rate, the self-reading days or the measured load of its days has changed"
