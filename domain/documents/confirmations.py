"""Confirmations: of a request to terminate, of new details, of a payment plan, and of a complaint's answer.

What a former holder asked or complained of goes to them, and not to the next (N50).
"""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from domain.case import Case
from domain.documents.sent import Owed, Sent
from domain.events.bounces import never_received
from domain.events.collection import PaymentPlanAgreed
from domain.events.complaints import ComplaintAnswered, ComplaintFiled
from domain.events.customers import CustomerChangeConfirmed, CustomerChanged
from domain.events.documents import (
    ComplaintAnswer,
    DetailsConfirmation,
    PartToPay,
    PlanConfirmation,
    TerminationConfirmation,
)
from domain.events.facts import MessageId
from domain.events.metering import MeterRead
from domain.events.termination import BreachCured, TerminationRevoked
from domain.lifecycle.termination import Verdict
from domain.lifecycle.transfers import holder_on
from domain.values.money import ZERO, convert_amount, currency_on


def _holder_on(case: Case, day: date) -> str:
    return holder_on(case.holders, min(day, case.span.last))


def terminations(case: Case, sent: Sent) -> Iterator[Owed]:
    if case.known.is_void:
        return
    for verdict in case.termination.verdicts:
        if customer_id := _whom_to_tell(case, sent, verdict):
            request = verdict.request
            is_their_own = customer_id == _holder_on(case, request.date)
            document = TerminationConfirmation(
                requested_on=request.date,
                ground=request.ground if is_their_own else None,
                by=request.by,
                outcome=verdict.outcome,
                reason=verdict.reason if is_their_own else None,
                ends_on=verdict.ends_on,
                contract_ends_on=case.ends_on,
            )
            yield Owed(document, request.id, customer_id)
    yield from _ends_confirmed_by_mistake(case, sent)


def _whom_to_tell(case: Case, sent: Sent, verdict: Verdict) -> str | None:
    earlier = sent.of_kind(TerminationConfirmation, verdict.request.id)
    if not earlier and _decided_on(case, verdict) < sent.since:
        return None
    if verdict.outcome == "effective":  # An end concerns whoever holds the contract now.
        return case.customer_id
    if any(each.customer_id == case.customer_id for each in earlier):  # So does the undoing of what they were told.
        return case.customer_id
    asked_under = _holder_on(case, verdict.request.date)
    if earlier and asked_under != case.customer_id:  # They have had their answer, and have left.
        return None
    return asked_under


def _decided_on(case: Case, verdict: Verdict) -> date:
    """The day of the latest fact that its outcome rests on."""
    known = case.known
    rests_on = {event for step in verdict.steps for event in step.events}
    facts = [*known.all(TerminationRevoked), *known.all(BreachCured), *known.all(MeterRead)]
    facts += [*case.catalogue.price_changes, *case.catalogue.terms_changes]
    return max([verdict.request.date, *(each.date for each in facts if each.id in rests_on)])


def _ends_confirmed_by_mistake(case: Case, sent: Sent) -> Iterator[Owed]:
    """The holder was told of an end, and the request behind it is no longer on record."""
    on_record = {verdict.request.id for verdict in case.termination.verdicts}
    for each in sent.delivered:
        told = each.document
        if not isinstance(told, TerminationConfirmation) or told.ends_on is None:
            continue
        if each.customer_id == case.customer_id and each.about not in on_record:
            undone = replace(
                told, outcome="ineffective", reason="not_on_record", ends_on=None, contract_ends_on=case.ends_on
            )
            yield Owed(undone, each.about, case.customer_id)


def changes_of_details(case: Case, sent: Sent) -> Iterator[Owed]:
    """T4. One that another system has confirmed needs no letter."""
    lost = never_received(case.known)
    confirmed = {each.change for each in case.known.all(CustomerChangeConfirmed) if each.id not in lost}
    for change in case.known.all(CustomerChanged):
        if change.date >= sent.since and change.id not in confirmed:
            yield Owed(DetailsConfirmation(changed_on=change.date), change.id, holder_on(case.holders, change.date))


def plans(case: Case, sent: Sent) -> Iterator[Owed]:
    """A new holder takes a plan over with the balance, and so gets the slips for what is unpaid of it."""
    currency = currency_on(case.on)
    for plan in case.known.all(PaymentPlanAgreed):
        if plan.date < sent.since:
            continue
        parts = []
        for debt in case.ledger.debts:
            if debt.posting.fact is plan:
                _, taken_over = debt.principal_by_day[0]
                parts.append(
                    PartToPay(debt.due_on, convert_amount(taken_over, plan.currency, currency), debt.principal)
                )
        unpaid = sum((part.unpaid for part in parts), ZERO)
        if unpaid:
            document = PlanConfirmation(agreed_on=plan.date, parts=tuple(parts), amount=unpaid, currency=currency)
            yield Owed(document, plan.id, case.customer_id)


def complaint_answers(case: Case, sent: Sent) -> Iterator[Owed]:
    """T18, T19."""
    complaints = {each.id: each for each in case.known.all(ComplaintFiled)}
    for answer in case.known.all(ComplaintAnswered):
        complaint = complaints.get(answer.complaint)
        if complaint and answer.date >= sent.since:
            document = ComplaintAnswer(
                filed_on=complaint.date,
                about=complaint.about,
                invoice=complaint.invoice,
                answered_on=answer.date,
                upheld=answer.upheld,
                answer=MessageId(answer.source, answer.id),
            )
            yield Owed(document, answer.id, _holder_on(case, complaint.date))
