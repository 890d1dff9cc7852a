"""The postings that invoices make."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from operator import attrgetter

from domain.account.issued import Issued
from domain.account.postings import BUY_BACK_LABEL, Posting
from domain.events.invoices import InvoiceIssued
from domain.values.calendar import Period
from domain.values.money import ZERO, Currency, convert_amount, currency_on

# By an invoice's number: how much can still be given back against it, in its own currency.
Left = dict[str, Decimal]


def invoice_postings(issued: Issued, span: Period) -> Iterator[Posting]:
    left: Left = {}
    for invoice in issued.by_number.values():
        if invoice.amount >= 0:
            yield Posting(invoice.date, "invoice", invoice.kind, invoice.amount, invoice, invoice.due_on)
        else:
            yield from _give_back(invoice, issued, span, left)
    for invoice in issued.by_number.values():
        if invoice.bought or invoice.corrects:
            yield from _buy_back(invoice, issued)


def _give_back(invoice: InvoiceIssued, issued: Issued, span: Period, left: Left) -> Iterator[Posting]:
    """No interest is owed on what was billed wrongly, so a negative amount counts from the day it was billed."""
    rest = -invoice.amount
    last = invoice
    if invoice.kind == "settlement":  # If a correction has since joined it to earlier periods, it corrected those.
        last = issued.standing_for(invoice)
    corrected = [each for each in issued.corrected_by(last) if (each.date, each.id) < (invoice.date, invoice.id)]
    for target in reversed(corrected):
        left.setdefault(target.id, max(target.amount, ZERO))
        part, rest = _take(target, rest, invoice.currency, left)
        if part:
            yield Posting(target.date, "lowering", invoice.kind, -part, invoice, lowers=target.id)
    deducted = [each for each, by in issued.instalments_in(last) if by is invoice or by in corrected]
    for target in sorted(deducted, key=attrgetter("period")):
        if target.period & span:  # Only an instalment for days that were never supplied was billed wrongly.
            continue
        left.setdefault(target.id, target.total)
        part, rest = _take(target, rest, invoice.currency, left)
        if part:
            yield _money_in(invoice, part, target.currency, issued.first(target).date)
    if rest:
        first = corrected[0] if corrected else invoice
        yield _money_in(invoice, rest, invoice.currency, first.date)


def _take(target: InvoiceIssued, wanted: Decimal, currency: Currency, left: Left) -> tuple[Decimal, Decimal]:
    """What is given back against `target`, in its currency; and what then remains of `wanted`, in `currency`."""
    most = left[target.id]
    most_converted = convert_amount(most, target.currency, currency)
    if wanted >= most_converted:
        left[target.id] = ZERO
        return most, wanted - most_converted
    part = min(convert_amount(wanted, currency, target.currency), most)
    left[target.id] = most - part
    return part, ZERO


def _money_in(invoice: InvoiceIssued, amount: Decimal, currency: Currency, day: date) -> Posting:
    money = convert_amount(amount, currency, currency_on(day))
    return Posting(day, "money_in", invoice.kind, -money, invoice, is_given_back=True)


def _buy_back(invoice: InvoiceIssued, issued: Issued) -> Iterator[Posting]:
    """Money in on the period's last day. What a correction takes off it is due with that correction."""
    amount = issued.buy_back_amount(invoice)
    if amount > 0:
        day = invoice.period.last
        money = convert_amount(amount, invoice.currency, currency_on(day))
        yield Posting(day, "money_in", BUY_BACK_LABEL, -money, invoice)
    elif amount < 0:
        yield Posting(invoice.date, "invoice", BUY_BACK_LABEL, -amount, invoice, invoice.due_on)
