"""A request to the network operator for a cut, and the duty to withdraw it (T11)."""

from collections.abc import Iterator
from datetime import date

from domain.case import Case
from domain.collection.claim import Claim
from domain.collection.obstacles import examine, suspension_permit
from domain.events.collection import SuspensionRequested, SuspensionWithdrawn
from domain.events.supply import SupplySuspended
from domain.values.calendar import Period, days_after
from domain.values.phrases import Phrase, Word, phrase
from domain.values.reasons import Deadline


def open_requests(case: Case) -> list[SuspensionRequested]:
    """Those that were neither withdrawn nor carried out, oldest first."""
    requests = list(case.known.all(SuspensionRequested))
    for withdrawal in case.known.all(SuspensionWithdrawn):
        withdrawn = [each for each in requests if each.date < withdrawal.date]
        if not withdrawn:  # Only one of its own day, since another may have been made after it.
            withdrawn = [each for each in requests if each.date == withdrawal.date][:1]
        requests = [each for each in requests if each not in withdrawn]
    last_cut = max((each.date for each in case.known.all(SupplySuspended)), default=date.min)
    return [each for each in requests if each.date > last_cut]


def withdrawal_deadlines(case: Case) -> Iterator[Deadline]:
    for request in open_requests(case):
        if due := _when_to_withdraw(case, request):
            due_on, why = due
            text = phrase("duty_to_withdraw_request", day=request.date, why=why)
            yield Deadline(due_on, "suspension_withdrawal", request.id, "T11", text)


def _when_to_withdraw(case: Case, request: SuspensionRequested) -> tuple[date, Phrase | Word] | None:
    """The first day on which it met an obstacle or had grown too old, with the reason. None until then."""
    days = case.known.terms(request.date).suspension_request_days
    too_old_on = days_after(request.date, days)
    for day in Period(request.date, min(too_old_on, case.on)).each_day():
        if obstacles := examine(Claim(case, case.ledger, day)).obstacles:
            return day, Word("obstacle", obstacles[0].code)
    if case.on >= too_old_on:
        return too_old_on, phrase("request_is_too_old", days=days)
    if obstacles := suspension_permit(case).obstacles:
        return case.on, Word("obstacle", obstacles[0].code)
    return None
