"""What may have been counted twice, or not at all, when a contract was taken over from another system."""

from collections.abc import Iterator
from datetime import date

from domain.account.reversals import reversed_payments
from domain.case import Case
from domain.events.account import PaymentBooked
from domain.events.collection import PaymentPlanAgreed
from domain.events.contracts import BalanceBroughtForward, InstalmentBroughtForward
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
            message = (
                f"No settlement will deduct the instalment brought forward for {each.period}. Retract it, or "
                "amend the contract."
            )
            yield Finding("instalment_not_deductible", message, "T7", each.id)


def _brought_forward_twice(case: Case) -> Iterator[Finding]:
    items: list[BroughtForward] = [*case.known.all(BalanceBroughtForward), *case.known.all(InstalmentBroughtForward)]
    first: dict[tuple[str, str], BroughtForward] = {}
    for item in items:
        if item.invoice is None:
            continue
        what = item.part if isinstance(item, BalanceBroughtForward) else "instalment"
        earlier = first.setdefault((what, item.invoice), item)
        if earlier is not item:
            message = (
                f"{earlier.id} and {item.id} both bring forward the {what} of invoice {item.invoice}. Both count; "
                "retract one if it is there twice."
            )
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
            message = (
                f"The payment of {payment.amount} {payment.currency} on {payment.date} ({payment.id}) counts, but is "
                f"probably in the balance that was taken over on {handover}. Retract it, or replace it as confirmed."
            )
            yield Finding("payment_before_handover", message, "T10", payment.id)


def _plans_before_the_handover(case: Case) -> Iterator[Finding]:
    """A plan takes what is open on its day, and the debt is open here only from the day it was brought forward."""
    balances = case.known.all(BalanceBroughtForward)
    for plan in case.known.all(PaymentPlanAgreed):
        if balances and plan.date < balances[0].date:
            message = (
                f"The payment plan of {plan.date} holds none of the balance that was taken over on {balances[0].date}. "
                "Replace it with one of that day, with the parts that are left."
            )
            yield Finding("plan_before_handover", message, "T7", plan.id)
