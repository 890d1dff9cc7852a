"""When principal becomes time-barred. It stays owed, but nobody is cut for it.

This is our reading of secondary sources on the Obligations Act. A reminder does not stop the time.
"""

from collections.abc import Iterator
from datetime import date

from domain.account.debts import Debt
from domain.case import Case
from domain.events.collection import EnforcementStarted
from domain.events.known import Known
from domain.values.calendar import days_after, months_after
from domain.values.reasons import Deadline, Finding

ARTICLE = "Obligations Act"


def last_day_to_enforce(known: Known, debt: Debt) -> date | None:
    """A year after its due day. None once enforcement has started within that year."""
    last = months_after(debt.due_on, known.terms(debt.due_on).debt_limitation_months)
    if any(debt.due_on < each.date <= last for each in known.all(EnforcementStarted)):
        return None
    return last


def is_time_barred(known: Known, debt: Debt, day: date) -> bool:
    last = last_day_to_enforce(known, debt)
    return last is not None and day > last


def limitation_deadlines(case: Case) -> Iterator[Deadline]:
    warning_days = case.known.terms(case.on).limitation_warning_days
    for debt in case.arrears.debts(case.on):
        last = last_day_to_enforce(case.known, debt)
        if last and days_after(last, -warning_days) <= case.on <= last:
            text = f"collect or enforce {debt.posting.name}, due {debt.due_on}, before it is time-barred"
            yield Deadline(last, "limitation", debt.posting.id, ARTICLE, text)


def limitation_findings(case: Case) -> Iterator[Finding]:
    for debt in case.ledger.open:
        if debt.principal and is_time_barred(case.known, debt, case.on):
            message = f"What is open of {debt.posting.name}, due {debt.due_on}, is time-barred. It stays owed."
            yield Finding("debt_time_barred", message, ARTICLE, debt.posting.id)
