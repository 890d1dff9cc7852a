"""What a solar home is billed for, and what is bought from it."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from msgspec.structs import replace

from domain.case import Case
from domain.events.catalogue import BUY_BACK
from domain.events.invoices import Line, Usage
from domain.prices.lines import RateMissing, by_days
from domain.values.calendar import Period
from domain.values.money import cents, percent_of
from domain.values.phrases import Word, phrase
from domain.values.reasons import Finding
from domain.values.tariff_models import Register


class NoBuyBackRate(RateMissing):
    pass


def netted(case: Case, usage: Usage) -> Usage:
    """The kWh to bill. Under netting each register stands alone, and a negative quantity is credited whole."""
    if not usage.exported or case.supply.solar.on(usage.period.first) != "netting":
        return usage
    billed = {}
    for register, taken in usage.kwh.items():
        if taken < 0:
            billed[register] = taken
        else:
            billed[register] = max(taken - _exported(usage, register), 0)
    return replace(usage, kwh=billed)


def _exported(usage: Usage, register: Register) -> int:
    """A step back below an opening reading that stands charges nothing: no home pays for kWh that it did not take."""
    assert usage.exported
    return max(usage.exported[register], 0)


def bought(case: Case, usage: Usage, lines: Sequence[Line], raised_by: Decimal | None) -> Iterator[Line]:
    """`lines` are the period's without surcharge. `raised_by` is the threshold's percentage, if it is passed."""
    energy = [line for line in lines if line.code == "energy"]
    if case.supply.solar.on(usage.period.first) == "netting":
        return _bought_under_netting(case, usage, energy, raised_by)
    return _bought_under_net_billing(case, usage, energy)


def _bought_under_netting(case: Case, usage: Usage, energy: list[Line], raised_by: Decimal | None) -> Iterator[Line]:
    """Each register's surplus, at a share of that register's price."""
    for line in energy:
        assert line.register
        taken = max(usage.kwh[line.register], 0)
        surplus = max(_exported(usage, line.register) - taken, 0)
        price = line.unit_price
        if raised_by:
            price = percent_of(price, 100 + raised_by)
        days = Period(line.first_day, line.last_day)
        yield from _lines(case, BUY_BACK["netting"], line.register, surplus, usage.period, days, price)


def _bought_under_net_billing(case: Case, usage: Usage, energy: list[Line]) -> Iterator[Line]:
    """The kWh exported, up to those taken, at a share of the average price."""
    taken = sum(usage.kwh.values())
    if taken <= 0:
        return
    average = sum((line.quantity * line.unit_price for line in energy), Decimal()) / taken
    kwh = min(sum(_exported(usage, register) for register in usage.kwh), taken)
    yield from _lines(case, BUY_BACK["net_billing"], None, kwh, usage.period, usage.period, average)


def _lines(
    case: Case, name: str, register: Register | None, kwh: int, period: Period, days: Period, price: Decimal
) -> Iterator[Line]:
    """For the share of a period's `kwh` that falls on `days`: one line for each rate `name` in force then."""
    if not kwh:
        return
    for piece, rate in case.catalogue.rate(name).pieces(days):
        if rate is None or rate.percent is None:
            raise NoBuyBackRate(f"rate {name}", phrase("rate_by_name", rate=Word("line_or_rate", name)), piece.first)
        share = Decimal(by_days(kwh, period, piece))
        paid = percent_of(price, rate.percent)
        yield Line(name, register, piece.first, piece.last, share, "kWh", paid, cents(share * paid), Decimal())


def solar_findings(case: Case) -> Iterator[Finding]:
    for days, scheme in case.supply.solar.pieces(case.billable & Period(case.billable.first, case.on)):
        if scheme and case.catalogue.percent(BUY_BACK[scheme], days.first) is None:
            message = phrase("buy_back_rate_missing", rate=Word("line_or_rate", BUY_BACK[scheme]), day=days.first)
            yield Finding("rate_missing", message, "T7", f"{BUY_BACK[scheme]} {days.first}")
