"""For how long a contract that was taken over from its own past gives the answers of its whole history."""

from collections.abc import Iterable, Sequence
from datetime import date

from domain.account.reversals import reversal_findings
from domain.case import Case
from domain.events.contracts import BalanceBroughtForward
from domain.events.facts import Fact
from domain.values.calendar import DAY, Period


def reaches_back(facts: Iterable[Fact], quiet_day: date, at_hand: Sequence[Fact]) -> bool:
    """Whether any of these reaches back to that day. Each kind of event says how far it does."""
    return any(fact.reaches_back_to(at_hand) <= quiet_day for fact in facts)


def touches_its_past(case: Case) -> bool:
    """For the case of a contract that was taken over. Later events can do these together, though none does alone."""
    quiet_day = case.billable.first - DAY
    if case.span.last <= quiet_day:
        return True
    past = Period(case.span.first, quiet_day)
    if any(other.span & past for other in case.neighbours):
        return True
    if any(reversal_findings(case.known)):  # It may match a payment that is no longer at hand.
        return True
    return _owes_what_was_brought(case) or _steps_back_below_its_opening(case) or _exports_without_a_scheme(case)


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
    days = [day for day in case.meter.export_readings.by_day if day in case.billable]
    return any(case.supply.solar.on(day) is None for day in days)
