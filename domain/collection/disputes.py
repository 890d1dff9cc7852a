"""The sums that are under complaint (T8, D28a(2)). Interest on them runs on (T18)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct

from domain.account.debts import amount_on
from domain.case import Case
from domain.collection.claim import Claim
from domain.events.complaints import ComplaintAnswered, ComplaintFiled, ComplaintSupplemented
from domain.events.contracts import BalanceBroughtForward
from domain.events.invoices import same_number
from domain.events.known import Known
from domain.values.calendar import days_after
from domain.values.money import ZERO


class Dispute(Struct, frozen=True):
    complaint: ComplaintFiled
    amount: Decimal
    ends_on: date | None  # Its last day. None while it waits for an answer.


def disputes(claim: Claim) -> Iterator[Dispute]:
    known = claim.case.known
    for complaint in known.all(ComplaintFiled):
        if complaint.about != "invoice" or complaint.date > claim.day or _was_answered_before(claim.case, complaint):
            continue
        ends_on = _last_day(known, complaint, claim.day)
        if ends_on is None or claim.day <= ends_on:
            yield Dispute(complaint, _amount(claim, complaint), ends_on)


def disputed_total(standing: list[Dispute]) -> Decimal:
    return sum((each.amount for each in standing), ZERO)


def _answered_on(known: Known, complaint: ComplaintFiled, by: date) -> date | None:
    for answer in known.all(ComplaintAnswered):
        if answer.complaint == complaint.id and complaint.date <= answer.date <= by:
            return answer.date
    return None


def _was_answered_before(case: Case, complaint: ComplaintFiled) -> bool:
    """Complaining of one invoice again and again does not put a cut off. A new holder is heard once too."""
    if complaint.invoice is None:
        return False
    held = case.days_held(complaint.date)
    for earlier in case.known.all(ComplaintFiled):
        if earlier is complaint:  # They come in order of day.
            break
        is_of_that_invoice = earlier.about == "invoice" and same_number(earlier.invoice or "", complaint.invoice)
        if is_of_that_invoice and earlier.date in held and _answered_on(case.known, earlier, complaint.date):
            return True
    return False


def _last_day(known: Known, complaint: ComplaintFiled, day: date) -> date | None:
    """As far as it is known on `day`."""
    terms = known.terms(complaint.date)
    answered_on = _answered_on(known, complaint, day)
    is_supplemented = any(x.complaint == complaint.id and x.date <= day for x in known.all(ComplaintSupplemented))
    if not (complaint.complete or is_supplemented):
        lapses_on = days_after(complaint.date, terms.incomplete_dispute_days)
        if answered_on is None or answered_on > lapses_on:
            return lapses_on
    if answered_on:
        return days_after(answered_on, terms.dispute_days_after_answer)
    return None


def _amount(claim: Claim, complaint: ComplaintFiled) -> Decimal:
    """What it says it disputes; else the invoice that it names; else all that was open on its day."""
    if complaint.disputed_amount is not None:
        return claim.converted(complaint.disputed_amount, complaint.date)
    if complaint.invoice:
        named = _amount_of_invoice(claim, complaint.invoice)
        if named > 0:  # A complaint about an unknown invoice, or one that gave too little back, says no sum.
            return named
    return _open_on(claim, complaint.date)


def _amount_of_invoice(claim: Claim, number: str) -> Decimal:
    """Ours, or the earlier system's."""
    amounts = [claim.converted(x.amount, x.date) for x in claim.case.invoices if same_number(x.id, number)]
    for item in claim.case.known.all(BalanceBroughtForward):
        if item.invoice and same_number(item.invoice, number):
            amounts.append(claim.converted(item.amount, item.date))
    return sum(amounts, ZERO)


def _open_on(claim: Claim, day: date) -> Decimal:
    """What was brought forward later was open then too, in the earlier system."""
    total = amount_on(claim.ledger.unpaid_interest_or_costs, day)
    total += sum(debt.principal_on(day) for debt in claim.ledger.debts)
    total = claim.converted(total, day)
    for item in claim.case.known.all(BalanceBroughtForward):
        if item.date > day and item.amount > 0:
            total += claim.converted(item.amount, item.date)
    return total
