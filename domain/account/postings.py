"""Which facts move money, by how much, and on which day."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from domain.events.account import CreditGranted, PaymentBooked, PaymentReversed, RefundPaid
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued
from domain.events.known import Known
from domain.metering.supply import Suspension
from domain.values.money import EURO_DAY, ZERO, convert_amount
from domain.values.reasons import Finding

PostingKind = Literal["invoice", "cost", "money_in", "payout", "note"]
# Within a day, charges come before money in.
_ORDER: dict[PostingKind, int] = {"invoice": 0, "cost": 1, "money_in": 2, "note": 2, "payout": 3}
_ARTICLES = {"payment": "T10", "reversal": "T10", "cost": "T11", "promotion": "T9", "compensation": "T6"}


class Posting(Struct, frozen=True, gc=False):
    """`amount` is positive when the customer owes more."""

    day: date
    kind: PostingKind
    label: str
    amount: Decimal
    fact: Fact
    due_on: date | None = None
    remark: str = ""

    @property
    def name(self) -> str:
        return f"{self.label} {self.fact.id}"

    @property
    def article(self) -> str:
        return _ARTICLES.get(self.label, "T7")

    @property
    def text(self) -> str:
        if not isinstance(self.fact, InvoiceIssued):
            return self.remark or self.name
        moved = f", issued {self.fact.date} and counted from the corrected invoice's day" * (self.day != self.fact.date)
        return f"for {self.fact.period}" + (f", due {self.due_on}" if self.due_on else moved)


def postings(known: Known, suspensions: Sequence[Suspension]) -> list[Posting]:
    every = [*_invoices(known), *_costs(suspensions), *_payments(known)]
    every += (Posting(x.date, "money_in", x.reason, -x.amount, x) for x in known.all(CreditGranted) if x.amount)
    every += (Posting(x.date, "payout", "refund", x.amount, x) for x in known.all(RefundPaid))
    return sorted(every, key=lambda posting: (posting.day, _ORDER[posting.kind]))


def _invoices(known: Known) -> Iterator[Posting]:
    """No interest is owed on what was billed wrongly, so a correction counts from the invoice that it corrects."""
    invoices = known.all(InvoiceIssued)
    by_number = {invoice.id: invoice for invoice in invoices}
    latest_corrections = {invoice.corrects: invoice for invoice in invoices if invoice.corrects}
    # Where none of a settled period was supplied, its instalments were billed wrongly too.
    to_undo = {
        number: {
            each: convert_amount(by_number[each].total, by_number[each].currency, first.currency)
            for each in first.deducts
        }
        for number, latest in latest_corrections.items()
        if (first := by_number[number]).deducts and not latest.usage
    }
    for invoice in invoices:
        amount = invoice.amount
        if amount >= 0:
            yield Posting(invoice.date, "invoice", invoice.kind, amount, invoice, invoice.due_on)
            continue
        first, earliest = by_number[invoice.corrects or invoice.id], EURO_DAY if invoice.currency == "EUR" else date.min
        instalments = to_undo.get(first.id, {}) if invoice.currency == first.currency else {}
        for number, left in instalments.items():
            if part := min(left, -amount):
                instalments[number], amount = left - part, amount + part
                yield Posting(max(by_number[number].date, earliest), "money_in", invoice.kind, -part, invoice)
        if amount:
            yield Posting(max(first.date, earliest), "money_in", invoice.kind, amount, invoice)


def _costs(suspensions: Sequence[Suspension]) -> Iterator[Posting]:
    facts = {fact.key: fact for each in suspensions for fact in (each.fact, each.resumed) if fact}
    for fact in facts.values():
        if fact.cost:
            yield Posting(fact.date, "cost", "cost", fact.cost, fact, remark=f"cost of {fact.TYPE} {fact.id}")


def _payments(known: Known) -> Iterator[Posting]:
    """T10: a payment counts on the day it is booked; a reversed one counts as never made."""
    reversals = reversed_payments(known)
    for payment in known.all(PaymentBooked):
        if reversals and (reversal := reversals.get(payment.key)):
            remark = f"payment of {payment.amount}, reversed on {reversal.date}, counts as never made"
            yield Posting(payment.date, "note", "reversal", ZERO, payment, remark=remark)
        elif payment.amount:
            yield Posting(payment.date, "money_in", "payment", -payment.amount, payment)


def reversed_payments(known: Known) -> dict[str, PaymentReversed]:
    """By the payment's key. A reversal that gives only an amount takes the latest payment of that amount."""
    matched: dict[str, PaymentReversed] = {}
    payments = known.all(PaymentBooked)
    for reversal in sorted(known.all(PaymentReversed), key=lambda each: each.payment is None):
        if reversal.payment is not None:
            named = [each for each in payments if each.id == reversal.payment]
            # Two sources may use one id.
            candidates = [each for each in named if each.source == reversal.source] or named
        else:
            candidates = [
                each
                for each in payments
                if each.date <= reversal.date
                and each.key not in matched
                and convert_amount(each.amount, each.currency, reversal.currency or each.currency) == reversal.amount
            ]
        if candidates:
            matched.setdefault(candidates[-1].key, reversal)
    return matched


def reversal_findings(known: Known) -> Iterator[Finding]:
    if reversals := known.all(PaymentReversed):
        used = {reversal.key for reversal in reversed_payments(known).values()}
        for reversal in reversals:
            if reversal.key not in used:
                message = f"The reversal of {reversal.date} matches no payment that still stands."
                yield Finding("reversal_unmatched", message, "T10", reversal.id)
