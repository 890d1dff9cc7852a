"""Where a contract stands with a cut: it may be cut, a cut was asked for, or it is cut."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from domain.case import Case
from domain.collection.claim import reminders_to_the_holder
from domain.collection.obstacles import Obstacle, Permit
from domain.collection.requests import open_requests
from domain.collection.resumption import suspensions_in_force
from domain.values.reasons import Deadline

State = Literal["permitted", "requested", "suspended"]


class Cut(Struct, array_like=True, gc=False):
    """It holds dates and no count of days, so that it stays true while nothing changes."""

    state: State
    amount: Decimal
    obstacles: list[Obstacle]
    overdue_since: date | None
    reminded_on: date | None
    withdraw_on: date | None
    resume_on: date | None
    since: date | None = None
    reason: str | None = None


def cut_of(case: Case, permit: Permit, duties: Sequence[Deadline]) -> Cut | None:
    in_force = suspensions_in_force(case)
    requests = open_requests(case)
    if not (in_force or requests or permit.is_given):
        return None
    cut = Cut(
        state="permitted",
        amount=permit.amount,
        obstacles=permit.obstacles,
        overdue_since=min((debt.due_on for debt in case.arrears.overdue(case.on, case.on)), default=None),
        reminded_on=max((each.date for each in reminders_to_the_holder(case, case.on)), default=None),
        withdraw_on=_due_on(duties, "suspension_withdrawal"),
        resume_on=_due_on(duties, "resumption"),
    )
    if in_force:
        cut.state = "suspended"
        cut.since = in_force[0].date
        cut.reason = in_force[0].reason
    elif requests:
        cut.state = "requested"
        cut.since = requests[0].date
    return cut


def _due_on(duties: Sequence[Deadline], code: str) -> date | None:
    return min((each.due_on for each in duties if each.code == code), default=None)
