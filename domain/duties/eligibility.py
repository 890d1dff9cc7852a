"""The facts on which an applicant may be refused (T4)."""

from collections.abc import Iterator
from itertools import groupby

from domain.account.debts import Debt
from domain.case import Case
from domain.events.invoices import InvoiceIssued
from domain.events.supply import UnauthorisedUseFound
from domain.lifecycle.transfers import holder_on
from domain.values.calendar import DAY, Period, months_after
from domain.values.phrases import Word, phrase
from domain.values.reasons import Step


def grounds_to_refuse(case: Case, customer_id: str) -> Iterator[tuple[str, Step]]:
    months = case.known.terms(case.on).refusal_lookback_months
    recent = Period(months_after(case.on, -months) + DAY, case.on)
    yield from _overdue_debt(case, customer_id)
    yield from _late_payments(case, customer_id, recent)
    yield from _unauthorised_use(case, customer_id, recent)


def _overdue_debt(case: Case, customer_id: str) -> Iterator[tuple[str, Step]]:
    ledger = case.ledger
    owed = ledger.total("costs")
    if case.arrears.debts(case.on):
        owed += ledger.overdue + ledger.total("interest")
    if owed and case.customer_id == customer_id:
        unpaid = tuple(each.posting.id for each in ledger.open if each.due_on < case.on or each.costs)
        text = phrase("applicant_has_overdue_debt", amount=owed, currency=ledger.currency)
        yield "overdue_debt", Step(text, "T4", unpaid)


def _late_payments(case: Case, customer_id: str, recent: Period) -> Iterator[tuple[str, Step]]:
    terms = case.known.terms(case.on)
    monthly = [
        debt
        for debt in case.ledger.debts
        if _is_monthly(debt) and debt.due_on in recent and holder_on(case.holders, debt.posting.day) == customer_id
    ]
    for late, group in groupby(monthly, lambda debt: _was_late(case, debt)):
        in_a_row = list(group)
        if late and len(in_a_row) >= terms.refusal_late_invoices:
            first = in_a_row[0].due_on
            last = in_a_row[-1].due_on
            text = phrase("applicant_paid_late", count=len(in_a_row), first=first, last=last)
            yield "late_payments", Step(text, "T4", tuple(debt.posting.fact.id for debt in in_a_row))


def _unauthorised_use(case: Case, customer_id: str, recent: Period) -> Iterator[tuple[str, Step]]:
    for use in case.known.all(UnauthorisedUseFound):
        if use.date in (recent & case.span) and holder_on(case.holders, use.date) == customer_id:
            text = phrase("applicant_used_without_authority", kind=Word("use_kind", use.kind), day=use.date)
            yield "unauthorised_use", Step(text, "T4", (use.id,))


def _was_late(case: Case, debt: Debt) -> bool:
    """A write-off is no payment."""
    unpaid = case.arrears.debts(debt.due_on, due_before=debt.due_on + DAY)
    return debt.due_on < case.on and (debt.is_written_off or any(each is debt for each in unpaid))


def _is_monthly(debt: Debt) -> bool:
    invoice = debt.posting.fact
    return (
        isinstance(invoice, InvoiceIssued)
        and invoice.kind in ("instalment", "settlement")
        and invoice.period.days <= 31
    )
