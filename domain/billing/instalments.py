"""Which days need a monthly instalment, and the kWh that it assumes (T7)."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from operator import attrgetter

from msgspec import Struct

from domain.account.issued import Issued
from domain.case import Case
from domain.events.account import CorrectionFactorSet
from domain.events.contracts import InstalmentBroughtForward
from domain.events.invoices import Usage
from domain.values.calendar import DAY, FOREVER, Period, month_end
from domain.values.money import whole
from domain.values.phrases import Phrase, phrase
from domain.values.tariff_models import REGISTERS, Register
from domain.values.timeline import cut

_YEAR = timedelta(365)


def billed_days(issued: Issued) -> Iterator[Period]:
    """Those of the invoices that stand, and the last days of an instalment that a settlement deducted in mid-month."""
    for invoice in (*issued.settlements, *issued.instalments):
        yield from invoice.days
    for invoice in issued.settlements:
        last = invoice.period.last
        for instalment, by in issued.instalments_in(invoice):
            if by.period.last <= last < instalment.period.last:
                yield from instalment.days


def brought_forward_days(case: Case) -> list[Period]:
    return [each.period for each in case.known.all(InstalmentBroughtForward)]


def needing_instalments(case: Case, days: Period, billed: Iterable[Period]) -> Iterator[Period]:
    """The unbroken runs of supply among `days` that are neither billed nor read by the customer, month by month."""
    days &= case.billable
    for run in days.without([*billed, *brought_forward_days(case), *case.supply.without_instalments]):
        yield from run.by_month()


def last_month_end(on: date) -> date:
    return min(on, FOREVER).replace(day=1) - DAY


def unbilled_runs(case: Case, billed: Iterable[Period]) -> Iterator[Period]:
    """In the months that have ended."""
    ended = Period(case.billable.first, last_month_end(case.on))
    return needing_instalments(case, ended, chain(billed, case.overlaps))


class Assumption(Struct, frozen=True, gc=False):
    """Where an instalment's kWh come from."""

    basis: Period | None  # The days whose average it takes. Without them it takes the monthly estimate.
    days: int
    month_days: int
    factor: Decimal


def assumed_usage(case: Case, run: Period, owed: Sequence[Usage]) -> tuple[tuple[Usage, ...], list[Assumption]]:
    """The kWh for a run of days."""
    factor = _correction_factor(case, run.first)
    month_days = month_end(run.first).day
    suspended = [each.period for each in case.suspensions]
    usages = []
    assumptions = []
    for period in cut(run, case.supply.layout_changes(run)):
        monthly, basis = _monthly_kwh(case, period.first, owed)
        days = sum(part.days for part in period.without(suspended))
        share = Fraction(factor) * Fraction(days, month_days)
        usages.append(Usage(period, {register: whole(kwh * share) for register, kwh in monthly.items()}))
        assumptions.append(Assumption(basis, days, month_days, factor))
    return tuple(usages), assumptions


def why_assumed(assumptions: Sequence[Assumption]) -> Phrase:
    """Every instalment stores it, so it is nested no deeper than it must be."""
    whys = []
    for each in assumptions:
        if basis := each.basis:
            why = phrase("why_average", first=basis.first, last=basis.last, days=each.days, of=each.month_days)
        else:
            why = phrase("why_estimate", days=each.days, of=each.month_days)
        if each.factor != 1:
            why = phrase("why_with_factor", why=why, factor=each.factor)
        whys.append(why)
    return whys[0] if len(whys) == 1 else phrase("why_several", whys=whys)


def _correction_factor(case: Case, day: date) -> Decimal:
    earlier = [each for each in case.known.all(CorrectionFactorSet) if each.date <= day]
    if not earlier:
        return Decimal(1)
    return max(earlier, key=attrgetter("date", "recency")).factor


def _monthly_kwh(case: Case, day: date, owed: Sequence[Usage]) -> tuple[dict[Register, Fraction], Period | None]:
    setup = case.supply.setups.on(day)
    registers = REGISTERS[setup.tariff_model]
    basis = _basis(case, day, owed)
    if basis is None:
        return {each: Fraction(setup.monthly_estimate_kwh[each]) for each in registers}, None
    monthly = {each: Fraction(max(basis.kwh[each], 0) * 365, basis.period.days * 12) for each in registers}
    return monthly, basis.period


def _basis(case: Case, day: date, owed: Sequence[Usage]) -> Usage | None:
    """The period that holds the day a year earlier, or else the last one. Short periods are passed over."""
    shortest = case.known.terms(day).shortest_basis_days
    register = case.supply.first_register_on(day)
    basis = None
    for usage in (*case.meter.earlier_periods, *owed):
        if usage.period.last < day and register in usage.kwh and usage.period.days >= shortest:
            basis = usage
            if day - _YEAR in usage.period:
                break
    return basis
