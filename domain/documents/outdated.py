"""Whether a document that was written earlier is still right."""

from collections.abc import Sequence
from typing import Literal

from domain.documents.sent import Owed, topic_of
from domain.events.documents import MoneyDocument, Reminder, SuspensionWithdrawal

Outdated = Literal["no_longer_owed", "sum_lowered", "changed"]


def why_outdated(written: Owed, owed_now: Sequence[Owed]) -> Outdated | None:
    """A sum that has only grown is no fault: nobody is overcharged by the old one."""
    then = written.document
    now = next((each.document for each in owed_now if topic_of(each) == topic_of(written)), None)
    if isinstance(then, SuspensionWithdrawal):  # It can do no harm.
        return None
    if now is None or now.kind != then.kind:
        return "no_longer_owed"
    if isinstance(then, MoneyDocument) and isinstance(now, MoneyDocument):
        if now.currency != then.currency:
            return "changed"
        if now.amount < then.amount:
            return "sum_lowered"
    if now.essence != then.essence:
        return "changed"
    if isinstance(then, Reminder) and isinstance(now, Reminder):
        if not set(then.items) <= set(now.items):
            return "sum_lowered"
        if then.warns_of_a_cut and not now.warns_of_a_cut:
            return "changed"
    return None
