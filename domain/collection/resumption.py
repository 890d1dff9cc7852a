"""When a suspended supply must be resumed (T11)."""

from collections.abc import Iterator
from datetime import date

from domain.account.debts import amount_on
from domain.case import Case
from domain.collection.protections import protections
from domain.events.contracts import BalanceBroughtForward
from domain.events.supply import SupplySuspended, SuspensionReasonCeased
from domain.values.calendar import DAY
from domain.values.phrases import phrase
from domain.values.reasons import Deadline


def suspensions_in_force(case: Case) -> list[SupplySuspended]:
    if case.status != "suspended":
        return []
    return [each.fact for each in case.suspensions if each.resumed is None]


def resumption_deadlines(case: Case) -> Iterator[Deadline]:
    """Once the reason for every suspension in force is gone."""
    in_force = suspensions_in_force(case)
    days = [day for each in in_force if (day := _reason_gone_on(case, each))]
    if in_force and len(days) == len(in_force):
        text = phrase("duty_to_resume", suspended_on=in_force[0].date)
        yield Deadline(max(days), "resumption", in_force[0].id, "T11", text)


def _reason_gone_on(case: Case, suspension: SupplySuspended) -> date | None:
    if suspension.reason != "non_payment":
        return next((x.date for x in case.known.all(SuspensionReasonCeased) if x.date >= suspension.date), None)
    if suspension.key in case.unlawful_suspensions:
        return suspension.date
    days = [max(x.days.first, suspension.date) for x in protections(case) if x.days.last >= suspension.date]
    if paid_up_on := _paid_up_on(case, suspension.date):
        days.append(paid_up_on)
    return min(days, default=None)


def _paid_up_on(case: Case, since: date) -> date | None:
    """The first day without arrears, interest or costs."""
    if since < case.billable.first:  # What was owed then is known only from the balances brought forward.
        since = max([case.billable.first - DAY, *(each.date for each in case.known.all(BalanceBroughtForward))])
    unpaid = case.ledger.unpaid_interest_or_costs
    later_days = [day for day, _ in unpaid if day > since]
    for day in (since, *later_days):
        if not amount_on(unpaid, day) and not case.arrears.debts(day):
            return day
    return None
