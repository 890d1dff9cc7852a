"""The postings that reported facts make: which move money, by how much, and on which day."""

from collections.abc import Iterator, Sequence
from datetime import date

from domain.account.payouts import payouts_made, returned_payouts
from domain.account.postings import Label, Posting, PostingKind
from domain.account.reversals import reversed_payments
from domain.events.account import CreditGranted, DebtWrittenOff, PaymentBooked, RefundPaid, RefundRequested
from domain.events.collection import PaymentPlanAgreed
from domain.events.contracts import BalanceBroughtForward, InstalmentBroughtForward
from domain.events.known import Known
from domain.events.supply import CostlyFact
from domain.metering.suspensions import Suspension
from domain.values.calendar import days_after
from domain.values.money import ZERO, Part

_KIND_OF_PART: dict[Part, PostingKind] = {"principal": "invoice", "interest": "interest", "costs": "cost"}


def fact_postings(known: Known) -> Iterator[Posting]:
    yield from _payments(known)
    yield from _refunds(known)
    yield from _plans(known)
    for credit in known.all(CreditGranted):
        if credit.amount:
            yield Posting(credit.date, "money_in", credit.reason, -credit.amount, credit)
    for write_off in known.all(DebtWrittenOff):
        yield Posting(write_off.date, "write_off", "write-off", -write_off.amount, write_off)


def cost_postings(suspensions: Sequence[Suspension], since: date) -> Iterator[Posting]:
    """T11. One resumption may end several suspensions, and is paid for once."""
    facts: dict[str, CostlyFact] = {}
    for suspension in suspensions:
        facts[suspension.fact.key] = suspension.fact
        if suspension.resumed:
            facts[suspension.resumed.key] = suspension.resumed
    for fact in facts.values():
        if fact.cost and fact.date >= since:
            yield Posting(fact.date, "cost", "cost", fact.cost, fact)


def brought_forward_postings(known: Known) -> Iterator[Posting]:
    label: Label = "balance brought forward"
    for item in known.all(BalanceBroughtForward):
        due_on = item.due_on or item.date
        kind = _KIND_OF_PART[item.part] if item.amount > 0 else "money_in"
        yield Posting(item.date, kind, label, item.amount, item, due_on)
    for each in known.all(InstalmentBroughtForward):
        yield Posting(each.date, "note", "instalment brought forward", ZERO, each)


def _payments(known: Known) -> Iterator[Posting]:
    """T10: a payment counts on the day it is booked; a reversed one counts as never made."""
    reversals = reversed_payments(known)
    for payment in known.all(PaymentBooked):
        if reversal := reversals.get(payment.key):
            yield Posting(payment.date, "note", "reversal", ZERO, payment, undone_on=reversal.date)
        elif payment.amount:
            yield Posting(payment.date, "money_in", "payment", -payment.amount, payment)


def _refunds(known: Known) -> Iterator[Posting]:
    """T7: credit that was asked for is set aside until its payout. If none comes in time, it never was."""
    payouts = payouts_made(known)
    for request in known.all(RefundRequested):
        received = known.received(request.date, request.channel)
        due_on = days_after(received, known.terms(request.date).refund_days)
        payout = next((each for each in payouts if request.date <= each.date <= due_on), None)
        if payout:
            is_set_aside = received <= payout.date
        else:
            is_set_aside = received <= known.on <= due_on
        if is_set_aside:
            yield Posting(received, "set_aside", "refund request", ZERO, request)
    returns = returned_payouts(known)
    for payout in known.all(RefundPaid):
        if returned := returns.get(payout.key):
            yield Posting(payout.date, "note", "returned refund", ZERO, payout, undone_on=returned.date)
        else:
            yield Posting(payout.date, "payout", "refund", payout.amount, payout)


def _plans(known: Known) -> Iterator[Posting]:
    """A part's amount is the most that it takes over from other debts. It does not move the balance."""
    for plan in known.all(PaymentPlanAgreed):
        for number, part in enumerate(plan.parts, 1):
            yield Posting(plan.date, "plan_part", "plan part", part.amount, plan, part.due_on, number=number)
