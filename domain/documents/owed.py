"""The documents that a contract is owed on a day, less those that have gone."""

from domain.case import Case
from domain.documents import confirmations, cuts, notices
from domain.documents.invoices import invoices
from domain.documents.payouts import payouts
from domain.documents.reminders import reminders
from domain.documents.sent import Owed, Sent, topic_of

KINDS = (
    invoices,
    notices.price_notices,
    notices.terms_notices,
    confirmations.terminations,
    confirmations.changes_of_details,
    confirmations.plans,
    confirmations.complaint_answers,
    cuts.requests_to_suspend,
    cuts.withdrawals,
    cuts.requests_to_resume,
    payouts,
)


def owed_documents(case: Case, sent: Sent) -> list[Owed]:
    """At most one on each topic."""
    by_topic = {}
    for kind in KINDS:
        for owed in kind(case, sent):
            by_topic[topic_of(owed)] = owed
    waiting = [owed for owed in by_topic.values() if not sent.has(owed)]
    return [*waiting, *reminders(case, sent, waiting)]
