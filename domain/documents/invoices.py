"""T8: each invoice goes to the holder of its last day, and the present holder is asked for the run's sum."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from domain.case import Case
from domain.documents.sent import Owed, Sent
from domain.events.documents import Invoices, OwnSlip
from domain.events.invoices import InvoiceIssued
from domain.events.sending import DocumentSent
from domain.lifecycle.transfers import holder_on
from domain.values.money import ZERO


def invoices(case: Case, sent: Sent) -> Iterator[Owed]:
    by_run: dict[str, list[DocumentSent]] = {}
    for each in sent.delivered:
        if isinstance(each.document, Invoices | OwnSlip):
            by_run.setdefault(each.about, []).append(each)
    for run in _runs([each for each in case.invoices if each.date >= sent.since]):
        gone = by_run.get(run[-1].id, [])
        yield from _to_their_holders(case, run, gone)
        yield from _own_slip(case, run, gone)


def _runs(issued: Sequence[InvoiceIssued]) -> Iterator[list[InvoiceIssued]]:
    """A run's last invoice holds the account. In formats 1 and 2 none does, and only the day tells runs apart."""
    run: list[InvoiceIssued] = []
    for invoice in issued:
        if run and (run[-1].account or run[-1].date != invoice.date):
            yield run
            run = []
        run.append(invoice)
    if run:
        yield run


def _to_their_holders(case: Case, run: list[InvoiceIssued], gone: list[DocumentSent]) -> Iterator[Owed]:
    by_holder: dict[str, list[InvoiceIssued]] = {}
    for invoice in run:
        holder = holder_on(case.holders, invoice.period.last)
        if _is_still_to_go(case, invoice, holder, gone):
            by_holder.setdefault(holder, []).append(invoice)
    for holder, theirs in by_holder.items():
        amount = ZERO
        if holder == case.customer_id:
            amount = sum((_asked_by(each) for each in theirs), ZERO)
        numbers = tuple(each.id for each in theirs)
        document = Invoices(numbers=numbers, issued_on=run[-1].date, amount=amount, currency=run[-1].currency)
        yield Owed(document, run[-1].id, holder)


def _is_still_to_go(case: Case, invoice: InvoiceIssued, holder: str, gone: list[DocumentSent]) -> bool:
    """One that went to whoever was then taken for its holder goes to the right one too, unless it has been paid."""
    went_to = {x.customer_id for x in gone if isinstance(x.document, Invoices) and invoice.id in x.document.numbers}
    if not went_to:
        return True
    if holder in went_to:
        return False
    return any(debt.posting.fact is invoice and debt.principal for debt in case.ledger.open)


def _asked_by(invoice: InvoiceIssued) -> Decimal:
    if invoice.to_pay is None:  # In format 1 each asked for its own amount.
        return max(invoice.amount, ZERO)
    return invoice.to_pay


def _own_slip(case: Case, run: list[InvoiceIssued], gone: list[DocumentSent]) -> Iterator[Owed]:
    """Not when the sum was already asked of whoever held the contract then, or each transfer would bring old slips."""
    last = run[-1]
    if last.account is None or not last.to_pay:
        return
    if holder_on(case.holders, last.period.last) == case.customer_id:
        return
    if any(each.document.money == (last.to_pay, last.currency) for each in gone):
        return
    numbers = tuple(each.id for each in run)
    document = OwnSlip(numbers=numbers, issued_on=last.date, amount=last.to_pay, currency=last.currency)
    yield Owed(document, last.id, case.customer_id)
