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
from domain.values.phrases import phrase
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
            text = phrase("duty_to_enforce", debt=debt.posting.name, due_on=debt.due_on)
            yield Deadline(last, "limitation", debt.posting.id, ARTICLE, text)


def limitation_findings(case: Case) -> Iterator[Finding]:
    for debt in case.ledger.open:
        if debt.principal and is_time_barred(case.known, debt, case.on):
            message = phrase("debt_time_barred", debt=debt.posting.name, due_on=debt.due_on)
            yield Finding.of(message, ARTICLE, debt.posting.id)
