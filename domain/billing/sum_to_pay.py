"""The one sum that a run's invoices ask for. Whoever pays each by its day is never late, and never pays twice."""

from msgspec.structs import replace

from domain.case import Case
from domain.events.invoices import Account, InvoiceIssued
from domain.values.money import ZERO


def with_sum_to_pay(case: Case, drafts: list[InvoiceIssued]) -> list[InvoiceIssued]:
    """The last asks for all that is open once they are issued, less what an earlier slip still has time for."""
    if not drafts:
        return []
    ledger = case.after(drafts).ledger
    not_yet_due = ZERO
    for debt in ledger.open:
        if debt.due_on >= case.on and debt.posting.fact not in drafts:
            not_yet_due += debt.principal
    account = Account(  # Only `ZERO` itself is left out of the stored event.
        overdue=ledger.overdue or ZERO,
        interest=ledger.total("interest") or ZERO,
        costs=ledger.total("costs") or ZERO,
        not_yet_due=not_yet_due or ZERO,
        credit=ledger.credit or ZERO,
    )
    *others, last = drafts
    asking = replace(last, to_pay=ledger.open_total - not_yet_due, account=account)
    return [*(replace(each, to_pay=ZERO) for each in others), asking]
