"""When supply may be suspended, and when it must be resumed (T11)."""

from datetime import date

from domain.account.debts import amount_on
from domain.case import Case
from domain.events.account import ReminderSent
from domain.events.contracts import BalanceBroughtForward
from domain.events.supply import SupplySuspended, SuspensionReasonCeased
from domain.values.calendar import DAY


def suspension_permit(case: Case) -> ReminderSent | None:
    return case.arrears.permitting_reminder(case.on) if case.status == "active" else None


def reason_gone_on(case: Case, suspension: SupplySuspended) -> date | None:
    if suspension.reason != "non_payment":
        return next((x.date for x in case.known.all(SuspensionReasonCeased) if x.date >= suspension.date), None)
    if suspension.key in case.unlawful_suspensions:
        return suspension.date
    since = suspension.date
    if since < case.billable.first:  # What was owed then is known only from the balances brought forward.
        since = max([case.billable.first - DAY, *(each.date for each in case.known.all(BalanceBroughtForward))])
    unpaid = case.ledger.unpaid_interest_or_costs
    later_days = [day for day, _ in unpaid if day > since]
    for day in (since, *later_days):
        if not amount_on(unpaid, day) and not case.arrears.on(day):
            return day
    return None
