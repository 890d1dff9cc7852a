"""Which days need a monthly instalment, and the kWh that it assumes (T7)."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import chain

from domain.account.issued import Issued
from domain.case import Case
from domain.events.account import CorrectionFactorSet
from domain.events.contracts import InstalmentBroughtForward
from domain.events.invoices import Usage
from domain.values.calendar import DAY, FOREVER, Period, month_end
from domain.values.money import divide_half_up
from domain.values.tariff_models import REGISTERS, Register
from domain.values.timeline import cut

_YEAR = timedelta(365)


def billed_days(issued: Issued) -> Iterator[Period]:
    """Those of the invoices that stand, and the last days of an instalment that a settlement deducted in mid-month."""
    for invoice in (*issued.settlements, *issued.instalments):
        yield from invoice.days
    for invoice in issued.settlements:
        last = invoice.period.last
        for instalment, by in issued.instalments_in(invoice) if invoice.deducts else ():
            if by.period.last <= last < instalment.period.last:
                yield from instalment.days


def brought_forward_days(case: Case) -> list[Period]:
    return [each.period for each in case.known.all(InstalmentBroughtForward)]


def needing_instalments(case: Case, days: Period, billed: Iterable[Period]) -> Iterator[Period]:
    """The unbroken runs of supply among `days` that are neither billed nor read by the customer, month by month."""
    days &= Period(max(case.billable.first, case.past.settled_to + DAY), case.billable.last)
    for run in days.without([*billed, *brought_forward_days(case), *case.supply.without_instalments]):
        yield from run.by_month()


def last_month_end(on: date) -> date:
    return min(on, FOREVER).replace(day=1) - DAY


def unbilled_runs(case: Case, billed: Iterable[Period]) -> Iterator[Period]:
    """In the months that have ended."""
    ended = Period(case.past.billed_to + DAY, last_month_end(case.on))
    return needing_instalments(case, ended, chain(billed, case.overlaps)) if ended else iter(())


def assumed_usage(case: Case, run: Period, owed: Sequence[Usage]) -> tuple[tuple[Usage, ...], str]:
    """The kWh for a run of days, and in words where they come from."""
    factors = [each for each in case.known.all(CorrectionFactorSet) if each.date <= run.first]
    factor = max(factors, key=lambda each: (each.date, each.recency)).factor if factors else 1
    times, over = factor.as_integer_ratio()
    month_days, suspended = month_end(run.first).day, [each.period for each in case.suspensions]
    usages, reasons = [], []
    for period in cut(run, case.supply.layout_changes(run)):
        monthly, basis = _monthly_kwh(case, period.first, owed)
        days = sum(part.days for part in period.without(suspended)) if suspended else period.days
        kwh = {
            register: divide_half_up(numerator * times * days, denominator * over * month_days)
            for register, (numerator, denominator) in monthly.items()
        }
        usages.append(Usage(period, kwh))
        reasons.append(f"{basis}, for {days} of {month_days} days" + (f", times {factor}" if factor != 1 else ""))
    return tuple(usages), "; ".join(reasons)


def _monthly_kwh(case: Case, day: date, owed: Sequence[Usage]) -> tuple[dict[Register, tuple[int, int]], str]:
    """Each register's as an exact ratio."""
    setup, shortest = case.supply.setups.on(day), case.known.terms(day).shortest_basis_days
    registers, year_before, basis = REGISTERS[setup.tariff_model], day - _YEAR, None
    for usage in owed:
        if usage.period.last < day and registers[0] in usage.kwh and usage.period.days >= shortest:
            basis = usage
            if year_before in usage.period:
                break
    if basis is None:
        return {each: setup.monthly_estimate_kwh[each].as_integer_ratio() for each in registers}, "the monthly estimate"
    monthly = {each: (max(basis.kwh[each], 0) * 365, basis.period.days * 12) for each in registers}
    return monthly, f"the monthly average of {basis.period}"


def recent(case: Case, usage: list[Usage]) -> list[Usage]:
    """Those that an instalment for later days can still rest on. They reach back past the half-year's start too."""
    day = usage[-1].period.last + DAY
    register = REGISTERS[case.supply.model_on(day)][0]
    shortest = max(each.shortest_basis_days for each in case.catalogue.parameters.values)
    for index in range(bisect_left(usage, day - _YEAR, key=lambda each: each.period.last) - 1, 0, -1):
        if register in usage[index].kwh and usage[index].period.days >= shortest:
            return usage[index:]
    return usage
