"""Pricing kWh and days into invoice lines (T7, T8, N42)."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import lru_cache

from msgspec import Struct

from domain.events.catalogue import NETWORK_RATES, VAT
from domain.events.invoices import Line, Unit, Usage
from domain.metering.curves import Curves
from domain.prices.price_lists import Tariff
from domain.prices.sharing import same_for_equal_tariffs
from domain.values.calendar import DAY, Period
from domain.values.money import MILLIONTH, Currency, as_price, cents, convert_price, divide_half_up, plain, whole
from domain.values.phrases import Phrase, Word, phrase
from domain.values.reasons import Finding
from domain.values.tariff_models import PEAK_MODEL, Model, Register
from domain.values.timeline import cut

WAIVED = "_waived"
_Item = tuple[str, Register | None, Unit]  # What a line is for: its code, register and unit.


class RateMissing(Exception):
    def __init__(self, key: str, what: Phrase, day: date) -> None:
        """`key` goes into the finding's `about`, and so into the ids of announcements. It is never reworded."""
        super().__init__(key, day)
        self.key = key
        self.what = what
        self.day = day

    @classmethod
    def of_vat(cls, day: date) -> "RateMissing":
        return cls("VAT rate", phrase("the_vat_rate"), day)

    @classmethod
    def of_price_list(cls, model: Model, day: date) -> "RateMissing":
        return cls(f"price list for {model}", phrase("price_list_for_model", model=Word("tariff_model", model)), day)

    @property
    def message(self) -> Phrase:
        return phrase("no_rate_is_known", what=self.what, day=self.day)

    @property
    def finding(self) -> Finding:
        message = phrase("billing_waits_for_a_rate", what=self.what, day=self.day)
        return Finding("rate_missing", message, "T7", f"{self.key} {self.day}")


class Slice(Struct):
    """The days on which one item keeps its unit price and its VAT rate."""

    code: str
    register: Register | None
    unit: Unit
    period: Period
    price: Decimal
    vat_percent: Decimal

    def goes_on(self, day: date, price: Decimal, vat_percent: Decimal) -> bool:
        """Whether that is the next day, with the same price and VAT."""
        return day == self.period.last + DAY and price == self.price and vat_percent == self.vat_percent

    def line(self, quantity: Decimal, amount: Decimal, period: Period) -> Line:
        return Line(
            self.code,
            self.register,
            period.first,
            period.last,
            quantity,
            self.unit,
            self.price,
            amount,
            self.vat_percent,
        )

    def by_months(self, count: int, days: Period) -> Line:
        quantity, numerator, denominator = _months(days, count)
        return self.line(quantity, cents(self.price * numerator / denominator), days)


@lru_cache(maxsize=4096)
def _months(days: Period, count: int) -> tuple[Decimal, int, int]:
    """The months of those days times `count`: as printed, and as the exact fraction."""
    numerator, denominator = (days.months() * count).as_integer_ratio()
    printed = plain((Decimal(numerator) / denominator).quantize(MILLIONTH, ROUND_HALF_UP))
    return printed, numerator, denominator


def price(usages: Iterable[Usage], tariff: Tariff, curves: Curves, currency: Currency) -> tuple[Line, ...]:
    lines = []
    for usage in usages:
        for item in _slices(tariff, usage.period, currency):
            if item.unit == "month":
                lines.append(item.by_months(1, item.period))
            elif item.unit == "kWh":
                kwh = Decimal(share_of(usage, item.register, item.period, curves))
                lines.append(item.line(kwh, cents(kwh * item.price), item.period))
            else:
                lines += _peak_lines(usage, item, curves)
    return tuple(lines)


def _peak_lines(usage: Usage, item: Slice, curves: Curves) -> Iterator[Line]:
    for month in usage.period.by_month():
        peak = peak_of(usage, month, curves)
        if peak is not None and month & item.period:
            yield item.by_months(peak, month & item.period)


def share_of(usage: Usage, register: Register | None, part: Period, curves: Curves) -> int:
    """The kWh that fall on `part`. The running share is rounded, so the parts add up to the whole."""
    total = usage.kwh[register] if register else sum(usage.kwh.values())
    period = usage.period
    if part == period:
        return total
    if curves.cover(period) and (measured := curves.kwh(period, register)):
        per_measured_kwh = total / Fraction(measured)
        through = whole(per_measured_kwh * Fraction(curves.kwh(Period(period.first, part.last), register)))
        before = whole(per_measured_kwh * Fraction(curves.kwh(Period(period.first, part.first - DAY), register)))
        return through - before
    return by_days(total, period, part)


def by_days(total: int, period: Period, part: Period) -> int:
    days = period.days
    through = (part.last - period.first).days + 1
    before = (part.first - period.first).days
    return divide_half_up(total * through, days) - divide_half_up(total * before, days)


def peak_of(usage: Usage, month: Period, curves: Curves) -> int | None:
    """N41: from the curves where they are whole, else as read, else from such curves as there are."""
    if usage.peak_kw is None or curves.cover(month):
        return curves.peak_kw(month)
    return usage.peak_kw


@same_for_equal_tariffs
def _slices(tariff: Tariff, period: Period, currency: Currency) -> list[Slice]:
    """A line is split only where its own unit price or the VAT rate changes."""
    by_item: dict[_Item, list[Slice]] = {}
    for piece in _steady_pieces(tariff, period):
        vat = tariff.catalogue.percent(VAT, piece.first)
        if vat is None:
            raise RateMissing.of_vat(piece.first)
        for item, unit_price in _prices_of_the_day(tariff, piece.first, tariff.supply.model_on(piece.first), currency):
            slices = by_item.setdefault(item, [])
            if slices and slices[-1].goes_on(piece.first, unit_price, vat):
                slices[-1].period = Period(slices[-1].period.first, piece.last)
            else:
                slices.append(Slice(*item, piece, unit_price, vat))
    return [each for slices in by_item.values() for each in slices]


def _steady_pieces(tariff: Tariff, period: Period) -> list[Period]:
    """`period` in pieces within which no price, rate or parameter changes."""
    catalogue = tariff.catalogue
    days = tariff.changes_within(period)
    days.update(catalogue.parameters.changes_within(period))
    for timeline in (catalogue.rate(VAT), *catalogue.billed_rates.values()):
        days.update(timeline.changes_within(period))
    starts = (terms.network_billing_from for terms in catalogue.parameters.values)
    days.update(day for day in starts if period.first < day <= period.last)
    return cut(period, sorted(days))


def _billed_rates(tariff: Tariff, day: date) -> Iterator[str]:
    network_is_billed = day >= tariff.catalogue.parameters.on(day).network_billing_from
    return (name for name in tariff.catalogue.billed_rates if network_is_billed or name not in NETWORK_RATES)


@same_for_equal_tariffs
def _prices_of_the_day(tariff: Tariff, day: date, model: Model, currency: Currency) -> list[tuple[_Item, Decimal]]:
    return [(item, as_price(each)) for item, each in _unit_prices(tariff, day, model, currency)]


def _unit_prices(tariff: Tariff, day: date, model: Model, currency: Currency) -> Iterator[tuple[_Item, Decimal]]:
    prices = tariff.prices(day, currency, model)
    if prices is None:
        raise RateMissing.of_price_list(model, day)
    for register, energy in prices.energy.items():
        yield ("energy", register, "kWh"), energy
    if prices.supply_fee:
        yield ("supply_fee", None, "month"), prices.supply_fee
    for name in _billed_rates(tariff, day):
        rate = tariff.catalogue.rate(name).on(day)
        if rate is None or rate.currency is None:
            continue
        items: dict[_Item, Decimal | None] = {}
        if isinstance(rate.per_kwh, dict):
            items = {(name, each, "kWh"): rate.per_kwh.get(model, {}).get(each) for each in prices.energy}
        else:
            items[name, None, "kWh"] = rate.per_kwh
        items[name, None, "month"] = rate.per_month
        items[name, None, "kW"] = rate.per_kw if model == PEAK_MODEL else None
        charged = [(item, convert_price(value, rate.currency, currency)) for item, value in items.items() if value]
        yield from charged
        if rate.waived:
            for (_, its_register, unit), value in charged:
                yield (name + WAIVED, its_register, unit), -value


@same_for_equal_tariffs
def rate_findings(tariff: Tariff, supplied: Period) -> list[Finding]:
    """What keeps the days supplied so far from being billed in full."""
    return list(_rate_gaps(tariff, supplied))


def _rate_gaps(tariff: Tariff, supplied: Period) -> Iterator[Finding]:
    seen = set()
    for piece in _steady_pieces(tariff, supplied):
        day = piece.first
        model = tariff.supply.model_on(day)
        if tariff.catalogue.percent(VAT, day) is None:
            yield RateMissing.of_vat(day).finding
            return
        if tariff.prices(day, "EUR") is None:
            yield RateMissing.of_price_list(model, day).finding
            return
        for name in _billed_rates(tariff, day):
            rate = tariff.catalogue.rate(name).on(day)
            lacks_model = rate and isinstance(rate.per_kwh, dict) and model not in rate.per_kwh
            if lacks_model and name not in seen:
                seen.add(name)
                message = phrase(
                    "rate_lacks_model", rate=Word("line_or_rate", name), model=Word("tariff_model", model), day=day
                )
                yield Finding.of(message, "T8", f"{name} {day}")
