"""What the documents of a run ask for: the one sum, and what it is made of."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from domain.account.debts import PARTS, Debt
from domain.account.reversals import reversed_payments
from domain.case import Case
from domain.events.account import PaymentBooked
from domain.events.invoices import Account, InvoiceIssued
from domain.lifecycle.transfers import holder_on
from domain.values.calendar import DAY
from domain.values.money import ZERO, Part, convert_amount, currency_on
from projections.contract import earlier_formats


class Payments(Struct, frozen=True):
    """The present holder's since the run before. The sum has already taken them into account."""

    amount: Decimal
    since: date | None


class TakenOver(Struct, frozen=True):
    """What a former holder left to the present one. It only names parts of the figures, and adds nothing to them."""

    due: Decimal = ZERO  # Of the earlier principal that is in the sum.
    not_yet_due: Decimal = ZERO
    numbers: tuple[str, ...] = ()  # Of the run's invoices.


class SumToPay(Struct, frozen=True):
    """From what the run's last invoice stores, so that no change of a rule can alter it."""

    amount: Decimal
    due_on: date  # For the part that is not due at once.
    account: Account
    others: list[tuple[str, Decimal]]  # The numbers and amounts of the run's invoices that are not on this page.
    payments: Payments
    taken_over: TakenOver


class SumOfFormat2(Struct, frozen=True):
    """It was all that was open, with one day for all of it."""

    earlier: dict[Part, Decimal]  # What was open before the run.
    credit: Decimal
    others: list[tuple[str, Decimal]]
    payments: Payments
    taken_over: TakenOver


class Asked(Struct, frozen=True):
    """What one invoice says about paying."""

    to_pay: Decimal = ZERO
    due_on: date | None = None
    made_of: SumToPay | SumOfFormat2 | None = None  # On the invoice that asks for the run's sum.
    on_invoice: str | None = None  # On the others, that one's number.
    on_slip: str | None = None  # Or else the number of the slip that asks in its place.
    credit: Decimal = ZERO  # What is left over when there is nothing to pay.


def asked_by(invoice: InvoiceIssued, run: Sequence[InvoiceIssued], case: Case, as_sent: Case) -> Asked:
    """For an invoice that goes to the present holder.

    `case` is as it was known before the run, and gives the figures. `as_sent` says who held which days.
    """
    last = run[-1]
    if last.account is None:
        return _in_an_earlier_format(invoice, run, case, as_sent)
    if invoice is last:
        asked = sum_to_pay(case, as_sent, run, others=run[:-1])
        return Asked(asked.amount, asked.due_on, made_of=asked, credit=last.account.credit)
    if goes_to_present_holder(last, as_sent):
        return Asked(on_invoice=last.id)
    if last.to_pay:
        return Asked(on_slip=last.id)
    return Asked(credit=last.account.credit)


def goes_to_present_holder(invoice: InvoiceIssued, case: Case) -> bool:
    return holder_on(case.holders, invoice.period.last) == case.customer_id


def sum_to_pay(case: Case, as_sent: Case, run: Sequence[InvoiceIssued], others: Sequence[InvoiceIssued]) -> SumToPay:
    last = run[-1]
    account = last.account
    assert account is not None
    assert last.to_pay is not None
    after = case.after(run)
    amounts = []
    for other in others:
        amount = other.amount
        if goes_to_present_holder(other, as_sent):  # Another's buy-back tells of their kWh.
            amount -= after.issued.buy_back_amount(other)
        amounts.append((other.id, amount))
    taken_over = TakenOver()
    if len(as_sent.holders) > 1:
        earlier = [debt for debt in after.ledger.open if debt.posting.fact not in run]
        overdue = _left_by_others((debt for debt in earlier if debt.due_on < case.on), as_sent)
        not_yet_due = _left_by_others((debt for debt in earlier if debt.due_on >= case.on), as_sent)
        taken_over = TakenOver(
            due=min(overdue, account.overdue),
            not_yet_due=min(not_yet_due, account.not_yet_due),
            numbers=_numbers_of_others(run, as_sent),
        )
    due_on = min(each.due_on for each in run)
    return SumToPay(last.to_pay, due_on, account, amounts, _payments(case, as_sent), taken_over)


def _left_by_others(debts: Iterable[Debt], as_sent: Case) -> Decimal:
    """The principal of invoices that went to another holder, and of other debts that arose in their days."""
    principal = ZERO
    for debt in debts:
        fact = debt.posting.fact
        day = fact.period.last if isinstance(fact, InvoiceIssued) else fact.date
        if holder_on(as_sent.holders, day) != as_sent.customer_id:
            principal += debt.principal
    return principal


def _numbers_of_others(run: Sequence[InvoiceIssued], as_sent: Case) -> tuple[str, ...]:
    return tuple(each.id for each in run if not goes_to_present_holder(each, as_sent))


def _in_an_earlier_format(invoice: InvoiceIssued, run: Sequence[InvoiceIssued], case: Case, as_sent: Case) -> Asked:
    after = case.after(run)
    asking = earlier_formats.asking_invoice(case, run)
    # In format 1 each asked for its own amount, less the credit that covered it. So does one of a run that asked
    # nobody, because of a transfer that has since been taken back.
    if invoice.to_pay is None or asking is None:
        debts = earlier_formats.ledger(after).debts
        to_pay = next((debt.principal for debt in debts if debt.posting.fact is invoice), ZERO)
        return Asked(to_pay, invoice.due_on, credit=max(-invoice.amount, ZERO))
    if asking is not invoice:
        return Asked(on_invoice=asking.id)
    before = earlier_formats.ledger(case)
    made_of = SumOfFormat2(
        earlier={part: before.total(part) for part in PARTS},
        credit=before.credit - before.set_aside_on(case.on),
        others=[(each.id, each.amount - after.issued.buy_back_amount(each)) for each in run if each is not invoice],
        payments=_payments(case, as_sent),
        taken_over=TakenOver(due=_left_by_others(before.open, as_sent), numbers=_numbers_of_others(run, as_sent)),
    )
    due_on = min(each.due_on for each in run)
    return Asked(invoice.to_pay, due_on, made_of, credit=earlier_formats.ledger(after).credit)


def _payments(case: Case, as_sent: Case) -> Payments:
    held_since = as_sent.days_held(as_sent.on).first
    last_invoiced_on = max((each.date for each in case.invoices), default=None)
    first_day = held_since
    if last_invoiced_on:
        first_day = max(held_since, last_invoiced_on + DAY)
    reversals = reversed_payments(case.known)
    amount = ZERO
    for payment in case.known.all(PaymentBooked):
        if payment.date >= first_day and payment.key not in reversals:
            amount += convert_amount(payment.amount, currency_on(payment.date), currency_on(case.on))
    return Payments(amount, last_invoiced_on)
