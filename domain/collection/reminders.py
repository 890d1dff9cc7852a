"""The duty to remind (T11)."""

from collections.abc import Iterator
from datetime import date

from domain.case import Case
from domain.collection.claim import reminders_to_the_holder
from domain.values.calendar import DAY
from domain.values.phrases import phrase
from domain.values.reasons import Deadline


def reminder_deadlines(case: Case) -> Iterator[Deadline]:
    """For each debt in arrears that the present holder has not been reminded of since its due day."""
    last_sent = max((each.date for each in reminders_to_the_holder(case, case.on)), default=date.min)
    for debt in case.arrears.debts(case.on):
        if last_sent <= debt.due_on:
            text = phrase("duty_to_remind", debt=debt.posting.name, due_on=debt.due_on)
            yield Deadline(debt.due_on + DAY, "reminder", debt.posting.id, "T11", text)
