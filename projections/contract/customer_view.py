"""N50: a customer sees their own supply, and nothing of whoever came before or after."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, Self

from msgspec.structs import replace

from domain.account.issued import Issued
from domain.events.contracts import ContractSigned, UsageBroughtForward
from domain.events.customers import ContractTransferred
from domain.events.facts import Fact, MeterFact, message_key
from domain.events.invoices import InvoiceIssued
from domain.events.mistakes import TakeBack
from domain.events.sending import DocumentSent
from domain.lifecycle.transfers import holder_on, spell_on
from domain.values.calendar import DAY, FOREVER, Period
from domain.values.money import ZERO
from infra.codec import Record
from infra.errors import NotFound, UnknownContract
from infra.words.english import Worded, say
from projections import results
from projections.answer import invoice_fields
from projections.balance import day_of_entry
from projections.contract.chart import Chart
from projections.contract.contract_view import ContractView
from projections.contract.customer_collection import collection_fields, without_others_follow_ups
from projections.contract.customer_mail import others_mail
from projections.contract.explanations import explain
from projections.contract.history import within_supply
from projections.contract.printed_invoice import PrintedInvoice, at_issue
from projections.contract.run_documents import PrintedSlip, slip_payer
from projections.contract.sent_documents import no_such_document
from projections.contract.slips import Slip
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer

_PASSED_ON = say("contract_passed_on")
_ALWAYS = Period(date.min, date.max)  # The days held by a contract's only holder.


def _days_held(dossier: Dossier, customer_id: str) -> Period:
    """Their latest spell as holder. Another's contract is as unknown to them as one that does not exist."""
    case = dossier.case(FOREVER)
    signer, *later = case.holders
    # A transfer after the contract's end passes nothing on.
    holders = [signer, *((first, transfer) for first, transfer in later if first <= case.span.last)]
    for first, _ in reversed(holders):
        holder, days = spell_on(holders, first)
        if holder == customer_id:
            return days
    raise UnknownContract(say("contract_is_not_known", contract=dossier.contract_id))


class HoldersView(ContractView):
    """Later days are hidden by leaving their facts out of the dossier; earlier ones, by trimming each answer.

    An invoice is addressed to the holder of its last day, whenever it was issued.
    """

    def __init__(self, whole: ContractView, customer_id: str) -> None:
        self._customer_id = customer_id
        self._whole = whole
        # By what is known now: asking about an earlier moment must not bring a successor's readings back.
        self.days = _days_held(whole.dossier, customer_id)
        super().__init__(_own_part(whole.dossier, customer_id, self.days), whole.people, {})

    def known_at(self, moment: datetime | None) -> Self:
        earlier = super().known_at(moment)
        earlier._whole = self._whole.known_at(moment)
        return earlier

    def show(self, on: date) -> results.ContractAnswer:
        answer = super().show(self._day(on))
        if self.days == _ALWAYS:
            return answer
        requests = []
        for request in answer.termination.requests:
            if request.date >= self.days.first or request.outcome != "ineffective":
                requests.append(request)
        update: dict[str, Any] = {
            "on": on,
            "invoices": self._invoices(on),
            "termination": answer.termination.model_copy(update={"requests": requests}),
            # Duties and findings may be another holder's.
            "findings": [],
            "deadlines": [],
        }
        update |= collection_fields(self._whole.dossier, self.days, on)
        if on > self.days.last:
            update |= _after_leaving(answer, self.days.last)
        return answer.model_copy(update=update)

    def _invoices(self, on: date) -> list[results.Invoice]:
        """Those for any of their days, and those that came to them with the balance."""
        days = self.days
        issued = self._whole.dossier.issued
        taken_over = self._open_when_they_came()
        shown = []
        for invoice in issued.by_number.values():
            is_theirs = invoice.period.meets(days) or invoice.date in days or invoice.id in taken_over
            if is_theirs and invoice.date <= on:
                whole = results.Invoice.model_validate(invoice_fields(invoice, issued))
                shown.append(_invoice_within(whole, days, issued))
        return shown

    def _open_when_they_came(self) -> set[str]:
        """The numbers of the invoices that an earlier holder left unpaid."""
        dossier = self._whole.dossier
        if self.days.first <= dossier.signed.date:
            return set()
        debts = dossier.case(self.days.first - DAY).ledger.debts
        return {debt.posting.fact.id for debt in debts if debt.principal}

    def history(self, *, everything: bool = False) -> results.History:
        history = _history_within(super().history(), self.days, self._whole.dossier.issued)
        # Others' mail stays in the dossier, since a reminder that bounced can take a cut's costs off the balance.
        hidden = others_mail(self._whole.dossier, self._customer_id)
        events = [each for each in history.events if message_key(each.source, each.id) not in hidden]
        return history.model_copy(update={"events": events})

    def slip(self, on: date) -> Slip:
        slip = super().slip(self._day(on))
        if on > self.days.last:
            return replace(slip, amount=ZERO, due_at_once=ZERO, due_on=None)
        return slip

    def statement(self, first_day: date | None, last_day: date) -> results.Statement:
        last_day = self._day(last_day)
        since = self.days.first
        is_first_holder = since == date.min
        if not is_first_holder and (first_day is None or first_day < since):
            first_day = since
        if first_day is not None:
            first_day = min(first_day, last_day)
        return super().statement(first_day, last_day)

    def explain(self, about: str | None, on: date) -> results.Explanation:
        since = self.days.first
        if about and about.isdecimal():
            invoice = self.invoice(about, on)
            if _is_within(invoice, self.days):
                return self._explain_invoice(invoice, on)
            text = say("invoice_has_anothers_days", due_on=invoice.due_on)
            conclusion = say(
                "invoice_comes_to", number=invoice.number, amount=invoice.amount, currency=invoice.currency
            )
            return self._in_short(on, conclusion, text, "N50")
        if on > self.days.last:
            return self._in_short(on, say("your_supply_ended_on", day=self.days.last), _PASSED_ON, "T4")
        case = self.dossier.case(self._day(on))
        return _explanation_since(explain(self.dossier, case, about, None, since), since)

    def _explain_invoice(self, invoice: results.Invoice, on: date) -> results.Explanation:
        """Without the steps that tell of an invoice with another holder's days."""
        dossier = self._whole.dossier
        explanation = explain(dossier, dossier.case(on), invoice.number, None, self.days.first)
        stored = dossier.issued.by_number[invoice.number]
        anothers = _with_anothers_days([*stored.deducts, *stored.restores], self.days, dossier.issued)
        if not anothers:
            return explanation
        (section,) = explanation.sections
        _reason, *steps = section.steps
        own = [step for step in steps if anothers.isdisjoint(step.events)]
        own.append(results.Step(text=say("anothers_deductions_not_shown"), article="N50"))
        return explanation.model_copy(update={"sections": [section.model_copy(update={"steps": own})]})

    def _in_short(self, on: date, conclusion: str, text: str, article: str) -> results.Explanation:
        section = results.Derivation(conclusion=conclusion, steps=[results.Step(text=text, article=article)])
        return results.Explanation(contract_id=self.dossier.contract_id, on=on, sections=[section])

    def printed_invoice(self, number: str, today: date, issuer: Issuer) -> PrintedInvoice:
        if not self.may_print(self.invoice(number, today)):
            raise NotFound(say("invoice_is_anothers", number=number))
        return self._whole.printed_invoice(number, today, issuer)

    def may_print(self, invoice: results.Invoice) -> bool:
        if invoice.last_day not in self.days:
            return False
        if self.days.first == date.min:
            return True
        # One that was issued before the transfer was known has the former holder's name, use and debt.
        _, then = at_issue(self._whole.dossier, invoice.number)
        return holder_on(then.holders, invoice.last_day) == self._customer_id

    def printed_slip(self, number: str, issuer: Issuer) -> PrintedSlip:
        if not self.has_slip(number):
            raise self._no_slip(number)
        return self._whole.printed_slip(number, issuer)

    def has_slip(self, number: str) -> bool:
        return slip_payer(self._whole.dossier, number) == self._customer_id

    def documents(self) -> list[results.SentDocument]:
        """Those that were addressed to them, also after they left."""
        return [x for x in self._whole.documents() if x.printable and x.customer_id == self._customer_id]

    def sending(self, document_id: str) -> tuple[Dossier, Record[DocumentSent]]:
        if all(each.id != document_id for each in self.documents()):
            raise no_such_document(self.dossier, document_id)
        return self._whole.sending(document_id)

    def chart(self, on: date) -> Chart:
        return super().chart(self._day(on)).since(self.days.first)

    def customer(self, on: date) -> results.Person:
        person = super().customer(self._day(on))
        if person.customer_id == self._customer_id:
            return person
        return results.Person(customer_id=person.customer_id)

    def listed(self, on: date) -> results.Listed:
        listed = super().listed(self._day(on))
        if self.days == _ALWAYS:
            return listed
        update: dict[str, Any] = {"findings": []}
        if on > self.days.last:
            update |= {"status": "ended", "ends_on": self.days.last, "ground": "transfer"}
            update |= {"outstanding": ZERO, "overdue": ZERO, "aged": dict.fromkeys(listed.aged, ZERO)}
        return listed.model_copy(update=update)

    def require_begun(self, on: date) -> None:
        """Before their first day it is another's contract."""
        if on < self.days.first:
            raise UnknownContract(say("contract_is_not_known", contract=self.dossier.contract_id))

    def _day(self, on: date) -> date:
        self.require_begun(on)
        return min(on, self.days.last)


def _own_part(dossier: Dossier, customer_id: str, held: Period) -> Dossier:
    case = dossier.case(FOREVER)
    own_stream = dossier.own[0].stream
    # They bear on the balance: a cut after a reminder to an earlier holder costs nothing.
    earlier_transfers = {fact.key for first_day, fact in case.holders if first_day < held.first}

    def is_theirs(record: Record[Fact]) -> bool:
        fact = record.fact
        if isinstance(fact, TakeBack):
            return True
        if isinstance(fact, ContractSigned) and record.stream == own_stream:
            return True
        if fact.date > held.last:
            return False
        if isinstance(fact, ContractTransferred):
            return fact.customer_id == customer_id or fact.key in earlier_transfers
        if isinstance(fact, MeterFact):
            if fact.key in dossier.standing.superseded or not dossier.is_at_its_point(record):
                return False  # It may be a neighbour's.
            return within_supply(case, fact)
        return True

    return dossier.only(is_theirs)


def _after_leaving(answer: results.ContractAnswer, last: date) -> dict[str, Any]:
    why = [results.Step(text=_PASSED_ON, article="T4", events=[])]
    nothing = {name: ZERO for name, value in answer.balance if isinstance(value, Decimal)}
    return {
        "status": "ended",
        "termination": answer.termination.model_copy(update={"ends_on": last, "ground": "transfer", "why": why}),
        "balance": answer.balance.model_copy(update={**nothing, "why": why}),
    }


def _is_within(invoice: results.Invoice, held: Period) -> bool:
    return invoice.first_day in held and invoice.last_day in held


def _with_anothers_days(numbers: list[str], held: Period, issued: Issued) -> set[str]:
    periods = {number: issued.by_number[number].period for number in numbers}
    return {number for number, period in periods.items() if not period.lies_within(held)}


def _invoice_within(invoice: results.Invoice, held: Period, issued: Issued) -> results.Invoice:
    """Of one with someone else's days there is the number, the amount and the due day."""
    hidden: dict[str, Any] = {}
    if invoice.issued_on not in held:  # Its sum was asked of another holder.
        hidden |= {"to_pay": None, "due_at_once": None}
    if anothers := _with_anothers_days([*invoice.deducts, *invoice.restores], held, issued):
        hidden["deducts"] = [number for number in invoice.deducts if number not in anothers]
        hidden["restores"] = [number for number in invoice.restores if number not in anothers]
        if invoice.corrects:  # Its reason tells of the days or the kWh of what it corrects.
            hidden["reason"] = ""
    if not _is_within(invoice, held):
        hidden |= {"lines": [], "usage": [], "bought": [], "reason": ""}
        hidden |= {"deducts": [], "restores": [], "deducted": ZERO}
        hidden |= {"total": invoice.amount, "net": invoice.net_amount, "vat": invoice.vat_amount}
        hidden |= {"buy_back": ZERO, "buy_back_amount": ZERO}
    return invoice.model_copy(update=hidden)


def _history_within(history: results.History, held: Period, issued: Issued) -> results.History:
    events = [_trimmed(event, held, issued) for event in history.events if _is_shown(event, held)]
    if held.first > date.min:
        events = without_others_follow_ups(events)
    return history.model_copy(update={"events": events, "left_out": 0})


def _is_shown(event: results.Event, held: Period) -> bool:
    if event.taken_back or event.type.startswith("message."):
        return False
    if event.type == InvoiceIssued.TYPE:
        return date.fromisoformat(event.data["last_day"]) in held
    if event.type == UsageBroughtForward.TYPE:  # Whenever it was reported, it tells what was used on its own days.
        return all(date.fromisoformat(event.data[name]) in held for name in ("first_day", "last_day"))
    if event.date >= held.first:
        return True
    # The transfer that brought them may be dated before the consent with which their days start.
    return "consent_on" in event.data and date.fromisoformat(event.data["consent_on"]) >= held.first


def _trimmed(event: results.Event, held: Period, issued: Issued) -> results.Event:
    """Where a message came from, and who held the contract before, are the supplier's business."""
    changes = [change for change in event.changes if change.what != "customer"]
    hidden: dict[str, Any] = {"origin": "", "by": "", "batch": "", "changes": changes}
    if event.type == InvoiceIssued.TYPE:
        invoice = results.Invoice.model_validate(event.data)
        hidden["data"] = _invoice_within(invoice, held, issued).model_dump(mode="json")
    return event.model_copy(update=hidden)


def _explanation_since(explanation: results.Explanation, since: date) -> results.Explanation:
    sections = []
    for section in explanation.sections:
        steps = [step for step in section.steps if not _is_dated_before(step, since)]
        sections.append(section.model_copy(update={"steps": steps}))
    return explanation.model_copy(update={"sections": sections})


def _is_dated_before(step: results.Step, day: date) -> bool:
    its_day = day_of_entry(step.text.phrase) if isinstance(step.text, Worded) else None
    return its_day is not None and its_day < day
