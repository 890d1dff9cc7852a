"""When supply may be suspended, whether it was lawfully so, and when it must be resumed (T11)."""

from collections.abc import Iterator
from datetime import date

from domain.case import Case
from domain.events.account import ReminderSent
from domain.events.supply import SupplySuspended, SuspensionReasonCeased
from domain.values.reasons import Finding


def permitting_reminder(case: Case, day: date) -> ReminderSent | None:
    """The first reminder, received by `day`, that was sent while principal still overdue on `day` was overdue."""
    reminders = case.known.all(ReminderSent)
    oldest = min((x.due_on for x in case.ledger.debts if x.overdue_on(day)), default=None) if reminders else None
    if oldest is None:
        return None
    return next((x for x in reminders if x.date > oldest and case.known.received(x.date, x.channel) <= day), None)


def suspension_permit(case: Case) -> ReminderSent | None:
    return permitting_reminder(case, case.on) if case.status == "active" else None


def suspension_findings(case: Case) -> Iterator[Finding]:
    for fact in (each.fact for each in case.suspensions if each.fact.reason == "non_payment"):
        opening = f"Supply was suspended for non-payment on {fact.date}"
        if not any(debt.overdue_on(fact.date) for debt in case.ledger.debts):
            yield Finding("suspension_without_debt", f"{opening}, when no principal was overdue.", "T11", fact.id)
        elif permitting_reminder(case, fact.date) is None:
            message = f"{opening}, before any reminder of the overdue debt was received."
            yield Finding("suspension_without_reminder", message, "T11", fact.id)


def reason_gone_on(case: Case, suspension: SupplySuspended) -> date | None:
    if suspension.reason != "non_payment":
        return next((x.date for x in case.known.all(SuspensionReasonCeased) if x.date >= suspension.date), None)
    ledger = case.ledger
    until_then = [extras for day, extras in ledger.extras_open if day <= suspension.date]
    days = [(suspension.date, any(until_then[-1:])), *(x for x in ledger.extras_open if x[0] > suspension.date)]
    return next((day for day, extras in days if not extras and not any(x.overdue_on(day) for x in ledger.debts)), None)
