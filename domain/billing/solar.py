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
from domain.values.reasons import Finding
from domain.values.tariff_models import Register


class NoBuyBackRate(RateMissing):
    pass


def netted(case: Case, usage: Usage) -> Usage:
    """The kWh to bill. Under netting each register stands alone, and a negative quantity is credited whole."""
    if not usage.exported or case.supply.solar.on(usage.period.first) != "netting":
        return usage
    return replace(usage, kwh={x: min(kwh, max(kwh - usage.exported[x], 0)) for x, kwh in usage.kwh.items()})


def bought(case: Case, usage: Usage, lines: Sequence[Line], raised_by: Decimal | None) -> Iterator[Line]:
    """`lines` are the period's without surcharge. `raised_by` is the threshold's percentage, if it is passed."""
    scheme, energy = case.supply.solar.on(usage.period.first), [each for each in lines if each.code == "energy"]
    assert scheme and usage.exported
    if scheme == "netting":
        for line in energy:
            assert line.register
            surplus = max(usage.exported[line.register] - max(usage.kwh[line.register], 0), 0)
            price = percent_of(line.unit_price, 100 + raised_by) if raised_by else line.unit_price
            yield from _lines(
                case,
                BUY_BACK[scheme],
                line.register,
                surplus,
                usage.period,
                Period(line.first_day, line.last_day),
                price,
            )
    elif (taken := sum(usage.kwh.values())) > 0:
        average = sum((each.quantity * each.unit_price for each in energy), Decimal()) / taken
        kwh = min(sum(usage.exported.values()), taken)
        yield from _lines(case, BUY_BACK[scheme], None, kwh, usage.period, usage.period, average)


def _lines(
    case: Case, name: str, register: Register | None, kwh: int, period: Period, days: Period, price: Decimal
) -> Iterator[Line]:
    for piece, rate in case.catalogue.rate(name).pieces(days) if kwh else ():
        if rate is None or rate.percent is None:
            raise NoBuyBackRate(f"rate {name}", piece.first)
        share, paid = Decimal(by_days(kwh, period, piece)), percent_of(price, rate.percent)
        yield Line(name, register, piece.first, piece.last, share, "kWh", paid, cents(share * paid), Decimal())


def solar_findings(case: Case) -> Iterator[Finding]:
    if not case.supply.solar.days:
        return
    for days, scheme in case.supply.solar.pieces(case.billable & Period(case.billable.first, case.on)):
        if scheme and case.catalogue.percent(BUY_BACK[scheme], days.first) is None:
            message = (
                f"No rate {BUY_BACK[scheme]} is known for {days.first}, so no period with a buy-back is billed until "
                "there is one. Publish it."
            )
            yield Finding("rate_missing", message, "T7", f"{BUY_BACK[scheme]} {days.first}")
