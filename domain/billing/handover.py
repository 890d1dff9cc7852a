"""What may have been counted twice, or not at all, when a contract was taken over from another system."""

from collections.abc import Iterator
from datetime import date

from domain.account.reversals import reversed_payments
from domain.case import Case
from domain.events.account import PaymentBooked
from domain.events.collection import PaymentPlanAgreed
from domain.events.contracts import BalanceBroughtForward, ContractSigned, InstalmentBroughtForward, UsageBroughtForward
from domain.metering.earlier_usage import reports_that_count
from domain.values.phrases import Phrase, Word, phrase
from domain.values.reasons import Finding

BroughtForward = BalanceBroughtForward | InstalmentBroughtForward


def handover_findings(case: Case) -> Iterator[Finding]:
    yield from _instalments_not_deductible(case)
    yield from _brought_forward_twice(case)
    yield from _payments_before_the_handover(case)
    yield from _plans_before_the_handover(case)
    yield from _usage_not_counted(case)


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


def _usage_not_counted(case: Case) -> Iterator[Finding]:
    counting = reports_that_count(case.known)
    for report in case.known.all(UsageBroughtForward):
        if report not in counting:
            why = _why_not_counted(report, case.signed, counting)
            yield Finding.of(phrase("usage_not_counted", period=report.period, id=report.id, why=why), "T7", report.id)


def _why_not_counted(
    report: UsageBroughtForward, signed: ContractSigned, counting: list[UsageBroughtForward]
) -> Phrase:
    if signed.settled_to is None:
        return phrase("usage_without_handover")
    if report.first_day < signed.starts_on or report.last_day > signed.settled_to:
        return phrase("usage_outside_settled_days", starts_on=signed.starts_on, settled_to=signed.settled_to)
    other = next(each for each in counting if each.period.meets(report.period))
    return phrase("usage_overlaps", period=other.period, id=other.id)
