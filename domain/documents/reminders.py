"""T11: one reminder for all of a contract's arrears."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from domain.account.debts import Debt
from domain.billing.run import Run
from domain.case import Case
from domain.collection.claim import Claim
from domain.collection.disputes import disputed_total, disputes
from domain.collection.limitation import is_time_barred
from domain.collection.protections import protection_on
from domain.collection.requests import open_requests
from domain.documents.sent import Owed, Sent, tells_of
from domain.events.account import RefundPaid
from domain.events.collection import PaymentPlanAgreed
from domain.events.contracts import BalanceBroughtForward
from domain.events.documents import OverdueItem, Reminder
from domain.values.calendar import days_after
from domain.values.money import ZERO


def reminders(case: Case, sent: Sent, waiting: Sequence[Owed]) -> Iterator[Owed]:
    """`waiting` are the other documents that have not yet gone."""
    if case.status == "suspended" or open_requests(case):
        return
    reminder = _reminder(case, sent, waiting)
    if reminder is None or _was_reminded_lately(case, sent):
        return
    if drafts := Run(case).invoices:  # Nobody is chased for what the next billing run takes away.
        billed = case.after(drafts)
        if _reminder(billed, sent, waiting) is None:
            return
    yield Owed(reminder, "", case.customer_id)


def _reminder(case: Case, sent: Sent, waiting: Sequence[Owed]) -> Reminder | None:
    debts = [debt for debt in case.arrears.debts(case.on) if _has_had_its_time(case, debt, sent, waiting)]
    if not debts:
        return None
    claim = Claim(case, case.ledger, case.on)
    overdue = _principal(debts)
    set_aside = min(case.ledger.set_aside_on(case.on), overdue)
    disputed = min(disputed_total(list(disputes(claim))), overdue - set_aside)
    amount = overdue - set_aside - disputed
    if claim.is_petty(amount):
        return None
    pay_by = days_after(case.on, case.known.terms(case.on).reminder_payment_days)
    time_barred = _principal([debt for debt in debts if is_time_barred(case.known, debt, case.on)])
    return Reminder(
        number=len([each for each in sent.all if isinstance(each.document, Reminder)]) + 1,
        items=tuple(_item(debt) for debt in debts),
        disputed=disputed,
        set_aside=set_aside,
        amount=amount,
        currency=claim.currency,
        pay_by=pay_by,
        warns_of_a_cut=_could_be_cut(case, pay_by) and not claim.is_petty(amount - time_barred),
    )


def _principal(debts: list[Debt]) -> Decimal:
    return sum((debt.principal for debt in debts), ZERO)


def _has_had_its_time(case: Case, debt: Debt, sent: Sent, waiting: Sequence[Owed]) -> bool:
    """Five days overdue, and fifteen since its invoice was sent or, if it is not ours to send, issued."""
    terms = case.known.terms(case.on)
    fact = debt.posting.fact
    if any(tells_of(each, fact.id) and each.customer_id == case.customer_id for each in waiting):
        return False
    told_on = max([fact.date, *(each.date for each in sent.delivered if tells_of(each, fact.id))])
    if case.on < days_after(told_on, terms.reminder_after_invoice_days):
        return False
    return case.on >= days_after(debt.due_on, terms.reminder_overdue_days)


def _was_reminded_lately(case: Case, sent: Sent) -> bool:
    """A letter that went counts here, even if the fact that it recorded has been taken back."""
    days = [each.date for each in Claim(case, case.ledger, case.on).reminders]
    days += [each.date for each in sent.of_kind(Reminder) if each.customer_id == case.customer_id]
    if not days:
        return False
    return case.on < days_after(max(days), case.known.terms(case.on).reminder_interval_days)


def _could_be_cut(case: Case, pay_by: date) -> bool:
    if case.status != "active" or case.span.last <= pay_by:
        return False
    return protection_on(case, case.on) is None


def _item(debt: Debt) -> OverdueItem:
    fact = debt.posting.fact
    if isinstance(fact, BalanceBroughtForward):
        return OverdueItem(what="brought_forward", number=fact.invoice or "", due_on=debt.due_on, amount=debt.principal)
    if isinstance(fact, PaymentPlanAgreed):
        number = str(debt.posting.number)
        return OverdueItem(what="plan_part", number=number, due_on=debt.due_on, amount=debt.principal)
    if isinstance(fact, RefundPaid):
        return OverdueItem(what="payout", number="", due_on=debt.due_on, amount=debt.principal)
    return OverdueItem(what="invoice", number=fact.id, due_on=debt.due_on, amount=debt.principal)
