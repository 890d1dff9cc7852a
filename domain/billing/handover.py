"""What may have been counted twice, or not at all, when a contract was taken over from another system."""

from collections.abc import Iterator
from datetime import date

from domain.account.reversals import reversed_payments
from domain.case import Case
from domain.events.account import PaymentBooked
from domain.events.collection import PaymentPlanAgreed
from domain.events.contracts import BalanceBroughtForward, InstalmentBroughtForward
from domain.values.phrases import Word, phrase
from domain.values.reasons import Finding

BroughtForward = BalanceBroughtForward | InstalmentBroughtForward


def handover_findings(case: Case) -> Iterator[Finding]:
    yield from _instalments_not_deductible(case)
    yield from _brought_forward_twice(case)
    yield from _payments_before_the_handover(case)
    yield from _plans_before_the_handover(case)


def _instalments_not_deductible(case: Case) -> Iterator[Finding]:
    for each in case.known.all(InstalmentBroughtForward):
        if not case.billable or each.last_day < case.billable.first:
            yield Finding.of(phrase("instalment_not_deductible", period=each.period), "T7", each.id)


def _brought_forward_twice(case: Case) -> Iterator[Finding]:
    items: list[BroughtForward] = [*case.known.all(BalanceBroughtForward), *case.known.all(InstalmentBroughtForward)]
    first: dict[tuple[str, str], BroughtForward] = {}
    for item in items:
        if item.invoice is None:
            continue
        what = item.part if isinstance(item, BalanceBroughtForward) else "instalment"
        earlier = first.setdefault((what, item.invoice), item)
        if earlier is not item:
            part = Word("brought_forward_part", what)
            message = phrase("brought_forward_twice", first=earlier.id, second=item.id, part=part, invoice=item.invoice)
            yield Finding("reports_conflict", message, "T7", f"{earlier.id} {item.id}")


def _payments_before_the_handover(case: Case) -> Iterator[Finding]:
    handover = case.signed.settled_to or date.min
    if balances := case.known.all(BalanceBroughtForward):
        handover = max(handover, balances[0].date)
    early = [each for each in case.known.all(PaymentBooked) if each.date <= handover and not each.confirmed]
    if not early:
        return
    reversals = reversed_payments(case.known)
    for payment in early:
        if payment.key not in reversals:
            message = phrase(
                "payment_before_handover",
                amount=payment.amount,
                currency=payment.currency,
                day=payment.date,
                id=payment.id,
                handover=handover,
            )
            yield Finding.of(message, "T10", payment.id)


def _plans_before_the_handover(case: Case) -> Iterator[Finding]:
    """A plan takes what is open on its day, and the debt is open here only from the day it was brought forward."""
    balances = case.known.all(BalanceBroughtForward)
    for plan in case.known.all(PaymentPlanAgreed):
        if balances and plan.date < balances[0].date:
            message = phrase("plan_before_handover", day=plan.date, handover=balances[0].date)
            yield Finding.of(message, "T7", plan.id)
