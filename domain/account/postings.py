"""Which facts move money, by how much, and on which day."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Literal, cast, get_args

from msgspec import Struct

from domain.account.issued import Issued
from domain.account.reversals import reversed_payments
from domain.events.account import CreditGranted, DebtWrittenOff, PaymentBooked, RefundPaid, RefundRequested
from domain.events.contracts import BalanceBroughtForward, InstalmentBroughtForward
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued
from domain.events.known import Known
from domain.metering.supply import Suspension
from domain.values.calendar import Period, days_after
from domain.values.money import ZERO, Currency, convert_amount, currency_on

PostingKind = Literal["invoice", "lowering", "cost", "money_in", "note", "write_off", "set_aside", "payout"]
# Within a day, charges come before money in.
_ORDER = {kind: place for place, kind in enumerate(get_args(PostingKind))} | {"note": 3}
BOUGHT = "buy-back"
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
    lowers: str | None = None  # The number of the invoice that it lowers.

    @property
    def name(self) -> str:
        return f"{self.label} {self.reference}"

    @property
    def reference(self) -> str:
        """For what was brought forward, the earlier system's number."""
        return getattr(self.fact, "invoice", None) or self.fact.id

    @property
    def article(self) -> str:
        return _ARTICLES.get(self.label, "T7")

    @property
    def text(self) -> str:
        if self.remark or not isinstance(self.fact, InvoiceIssued):
            return self.remark or self.name
        moved = f", issued {self.fact.date} and counted from the day of what it corrects" * (self.day != self.fact.date)
        return f"for {self.fact.period}" + (f", due {self.due_on}" if self.due_on else moved)


def postings(known: Known, issued: Issued, span: Period, costly: Sequence[Suspension]) -> list[Posting]:
    """`costly` are the suspensions whose costs the customer bears."""
    every = [
        *_invoices(issued, span),
        *_buy_backs(issued),
        *_costs(costly, span.first),
        *_brought_forward(known),
        *_payments(known),
        *_refunds(known),
    ]
    every += (Posting(x.date, "money_in", x.reason, -x.amount, x) for x in known.all(CreditGranted) if x.amount)
    every += (Posting(x.date, "write_off", "write-off", -x.amount, x) for x in known.all(DebtWrittenOff))
    return sorted(every, key=lambda posting: (posting.day, _ORDER[posting.kind]))


def _invoices(issued: Issued, span: Period) -> Iterator[Posting]:
    """No interest is owed on what was billed wrongly, so what is given back counts from the day it was billed."""
    left: dict[str, Decimal] = {}  # By number: what can still be given back against it, in its own currency.
    for invoice in issued.by_number.values():
        rest = -invoice.amount
        if rest <= 0:
            yield Posting(invoice.date, "invoice", invoice.kind, invoice.amount, invoice, invoice.due_on)
            continue
        # A negative settlement that a correction has since joined to earlier periods was itself a correction of them.
        last = issued.standing_for(invoice) if invoice.kind == "settlement" else invoice
        corrected = [x for x in issued.corrected_by(last) if (x.date, x.id) < (invoice.date, invoice.id)]
        instalments = (x for x, by in issued.instalments_in(last) if by is invoice or by in corrected)
        unsupplied = sorted((each for each in instalments if not each.period & span), key=attrgetter("period"))
        for target in (*reversed(corrected), *unsupplied):
            is_lowered = target not in unsupplied
            most = left.get(target.id, max(target.amount, ZERO) if is_lowered else target.total)
            taken = min(rest, convert_amount(most, target.currency, invoice.currency))
            is_all = taken == convert_amount(most, target.currency, invoice.currency)
            part = most if is_all else min(convert_amount(taken, invoice.currency, target.currency), most)
            left[target.id], rest = most - part, rest - taken
            if part and is_lowered:
                yield Posting(target.date, "lowering", invoice.kind, -part, invoice, lowers=target.id)
            elif part:
                yield _given_back(invoice, part, target.currency, issued.first(target).date)
        if rest:
            yield _given_back(invoice, rest, invoice.currency, [*corrected, invoice][0].date)


def _buy_backs(issued: Issued) -> Iterator[Posting]:
    """Money in on the period's last day. What a correction takes off it is due with that correction."""
    every = issued.by_number.values()
    for invoice in every if any(each.bought for each in every) else ():
        amount, day = issued.buy_back_amount(invoice), invoice.period.last
        if amount > 0:
            money = convert_amount(amount, invoice.currency, currency_on(day))
            remark = f"buy-back for {invoice.period}, on invoice {invoice.id}"
            yield Posting(day, "money_in", BOUGHT, -money, invoice, remark=remark)
        elif amount:
            remark = f"less buy-back for {invoice.period}, due {invoice.due_on}"
            yield Posting(invoice.date, "invoice", BOUGHT, -amount, invoice, invoice.due_on, remark)


def _given_back(invoice: InvoiceIssued, amount: Decimal, currency: Currency, day: date) -> Posting:
    return Posting(day, "money_in", invoice.kind, -convert_amount(amount, currency, currency_on(day)), invoice)


def _brought_forward(known: Known) -> Iterator[Posting]:
    for item in known.all(BalanceBroughtForward):
        due_on = item.due_on or item.date
        kind, remark = ("invoice", f"debt, due {due_on}") if item.amount > 0 else ("money_in", "credit")
        number = f", invoice {item.invoice}" * bool(item.invoice)
        yield Posting(
            item.date,
            cast(PostingKind, kind),
            "balance brought forward",
            item.amount,
            item,
            due_on,
            f"the earlier system's {remark}{number}",
        )
    for each in known.all(InstalmentBroughtForward):
        remark = f"the earlier system's instalment of {each.total} for {each.period}, which the settlement deducts"
        yield Posting(each.date, "note", "instalment brought forward", ZERO, each, remark=remark)


def _refunds(known: Known) -> Iterator[Posting]:
    """T7: credit that was asked for is set aside until its payout. If none comes in time, it never was."""
    payouts = known.all(RefundPaid)
    for request in known.all(RefundRequested):
        received = known.received(request.date, request.channel)
        payout = next((each for each in payouts if each.date >= request.date), None)
        until = payout.date if payout else days_after(received, known.terms(request.date).refund_days)
        if received <= min(until, known.on) and (payout or known.on <= until):
            yield Posting(received, "set_aside", "refund request", ZERO, request)
    yield from (Posting(each.date, "payout", "refund", each.amount, each) for each in payouts)


def _costs(suspensions: Sequence[Suspension], since: date) -> Iterator[Posting]:
    facts = {fact.key: fact for each in suspensions for fact in (each.fact, each.resumed) if fact}
    for fact in facts.values():
        if fact.cost and fact.date >= since:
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
