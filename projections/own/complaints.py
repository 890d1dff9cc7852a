"""A customer's complaints, and what they may complain of."""

from datetime import date
from decimal import Decimal

from domain.case import Case
from domain.duties.complaints import complaint_deadlines
from domain.events.complaints import ComplaintAnswered, ComplaintFiled
from domain.lifecycle.transfers import holder_on
from domain.values.calendar import Period
from domain.values.money import convert_amount, currency_on
from infra.errors import Refused
from infra.words.english import say
from projections.contract.contract_view import ContractView
from projections.contract.customer_view import HoldersView
from projections.dossiers.holders import holder_when_recorded
from projections.results.own import OwnComplaint

SOURCE = "customer-pages"  # Of the messages that customers send themselves.


def may_complain(case: Case, held: Period) -> bool:
    """A complaint belongs to whoever holds the contract on its day, who gets the answer. A former holder must write."""
    return case.on in held


def own_complaints(whole: ContractView, case: Case, customer_id: str) -> list[OwnComplaint]:
    records = {each.fact.key: each for each in whole.dossier.own}
    due_days = {each.about: each.due_on for each in complaint_deadlines(case) if each.code == "complaint_answer"}
    shown = []
    for complaint in case.known.all(ComplaintFiled):
        # A transfer that is reported late must not hand one person's complaint to another.
        if holder_when_recorded(whole.dossier, records[complaint.key]) != customer_id:
            continue
        is_in_their_words = complaint.source == SOURCE
        if not is_in_their_words and holder_on(case.holders, complaint.date) != customer_id:
            continue
        answer = next((each for each in case.known.all(ComplaintAnswered) if each.complaint == complaint.id), None)
        shown.append(
            OwnComplaint(
                filed_on=complaint.date,
                about=complaint.about,
                invoice=complaint.invoice,
                disputed_amount=complaint.disputed_amount,
                currency=currency_on(complaint.date),
                text=whole.notes.get(complaint.key) if is_in_their_words else None,
                answer_due_on=due_days.get(complaint.id),
                answered_on=answer.date if answer else None,
                upheld=answer.upheld if answer else None,
                answer=whole.notes.get(answer.key) if answer else None,
            )
        )
    return shown


def check_complaint(view: HoldersView, case: Case, complaint: ComplaintFiled, today: date) -> None:
    """Raises `Refused`."""
    if not may_complain(case, view.days):
        raise Refused(say("own_complaint_not_holder"))
    if complaint.about != "invoice":
        return
    invoice = next((each for each in view.show(today).invoices if each.number == complaint.invoice), None)
    if invoice is None:
        raise Refused(say("own_complaint_needs_invoice"))
    # What is disputed holds off a cut, so one small invoice must not cover every debt.
    currency = currency_on(today)
    most = convert_amount(max(abs(invoice.amount), invoice.total), currency_on(invoice.issued_on), currency)
    if (complaint.disputed_amount or Decimal(0)) > most:
        raise Refused(say("own_complaint_above_invoice", most=most, currency=currency))
