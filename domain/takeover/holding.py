"""For how long a contract that was taken over from its own past gives the answers of its whole history."""

from collections.abc import Iterable, Sequence
from datetime import date

from domain.account.reversals import reversal_findings
from domain.case import Case
from domain.events.account import DebtWrittenOff
from domain.events.contracts import BalanceBroughtForward
from domain.events.facts import Fact
from domain.metering.model_changes import model_findings
from domain.values.calendar import DAY, Period, month_end


def reaches_back(facts: Iterable[Fact], quiet_day: date, at_hand: Sequence[Fact]) -> bool:
    """Whether any of these reaches back to that day. Each kind of event says how far it does."""
    return any(fact.reaches_back_to(at_hand) <= quiet_day for fact in facts)


def touches_its_past(case: Case) -> bool:
    """For the case of a contract that was taken over. Later events can do these together, though none does alone."""
    return any(touches(case) for touches in _WAYS_INTO_THE_PAST)


def _quiet_day(case: Case) -> date:
    return case.billable.first - DAY


def _ends_too_soon(case: Case) -> bool:
    """Under the peak model, an end within the quiet day's month may lower that month's peak."""
    if case.supply.has_peak_model and case.span.last < month_end(_quiet_day(case)):
        return True
    return case.span.last <= _quiet_day(case)


def _overlaps_in_the_past(case: Case) -> bool:
    past = Period(case.span.first, _quiet_day(case))
    return any(other.span & past for other in case.neighbours)


def _has_an_unmatched_reversal(case: Case) -> bool:
    """It may match a payment that is no longer at hand."""
    return any(reversal_findings(case.known))


def _writes_off_before_a_credit(case: Case) -> bool:
    """The negative invoice behind a credit that was brought forward would recover some of it."""
    write_offs = [each for each in case.known.all(DebtWrittenOff) if each.date > _quiet_day(case)]
    if not write_offs:
        return False
    return any(each.amount < 0 and each.date > write_offs[0].date for each in case.known.all(BalanceBroughtForward))


def _is_above_the_power_limit_after_a_change(case: Case) -> bool:
    """Which finding that raises depends on the last change of model, which may be in the past."""
    if not any(day <= _quiet_day(case) for day in case.supply.setups.days):
        return False
    return any(model_findings(case.known, case.supply, [], case.price_day))


def _owes_what_was_brought(case: Case) -> bool:
    """A reminder would name the invoice behind it. And in kuna, its interest would be converted apart from the rest."""
    if any(isinstance(debt.posting.fact, BalanceBroughtForward) for debt in case.ledger.open):
        return True
    brought = case.known.all(BalanceBroughtForward)
    return any(each.part == "interest" and each.currency != case.ledger.currency for each in brought)


def _steps_back_below_its_opening(case: Case) -> bool:
    """The whole history would lower earlier periods."""
    if not case.usage:
        return False
    first = case.usage[0]
    return any(kwh < 0 for counts in (first.kwh, first.exported or {}) for kwh in counts.values())


def _exports_without_a_scheme(case: Case) -> bool:
    """That finding is about the first day without one, which may be in the past."""
    for day, readings in case.meter.export_readings.by_day.items():
        shows_export = any(any(reading.closing.values()) for reading in readings)
        if shows_export and day in case.billable and case.supply.solar.on(day) is None:
            return True
    return False


_WAYS_INTO_THE_PAST = (
    _ends_too_soon,
    _overlaps_in_the_past,
    _has_an_unmatched_reversal,
    _writes_off_before_a_credit,
    _is_above_the_power_limit_after_a_change,
    _owes_what_was_brought,
    _steps_back_below_its_opening,
    _exports_without_a_scheme,
)
