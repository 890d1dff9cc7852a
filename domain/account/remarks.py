"""What the statement says of a posting. It is made only when asked for, since billing needs none of it."""

from domain.account.postings import BUY_BACK_LABEL, Posting
from domain.events.account import PaymentBooked, RefundPaid
from domain.events.contracts import BalanceBroughtForward, InstalmentBroughtForward
from domain.events.invoices import InvoiceIssued
from domain.events.supply import CostlyFact
from domain.values.phrases import Phrase, Word, phrase


def remark(posting: Posting) -> Phrase:
    fact = posting.fact
    match fact:
        case InvoiceIssued():
            return _of_an_invoice(posting, fact)
        case CostlyFact():
            return phrase("remark_cost", type=Word("message_type", fact.TYPE), id=fact.id)
        case BalanceBroughtForward():
            return _of_a_balance(fact)
        case InstalmentBroughtForward():
            return phrase("remark_earlier_instalment", total=fact.total, period=fact.period)
        case PaymentBooked() if posting.undone_on:
            return phrase("remark_reversed", amount=fact.amount, day=posting.undone_on)
        case RefundPaid() if posting.undone_on:
            return phrase("remark_returned", amount=fact.amount, day=posting.undone_on)
    return posting.name


def _of_an_invoice(posting: Posting, invoice: InvoiceIssued) -> Phrase:
    period = invoice.period
    if posting.label == BUY_BACK_LABEL:
        if posting.due_on:
            return phrase("remark_less_buy_back", period=period, due_on=posting.due_on)
        return phrase("remark_buy_back", period=period, invoice=invoice.id)
    if posting.day != invoice.date:
        return phrase("remark_counted_earlier", period=period, issued_on=invoice.date)
    return phrase("remark_invoice", period=period, due_on=posting.due_on or "")


def _of_a_balance(item: BalanceBroughtForward) -> Phrase:
    invoice = item.invoice or ""
    if item.amount > 0:
        part = Word("earlier_debt", item.part)
        return phrase("remark_earlier_debt", part=part, due_on=item.due_on or item.date, invoice=invoice)
    return phrase("remark_earlier_credit", invoice=invoice)
