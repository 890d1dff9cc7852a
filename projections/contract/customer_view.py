"""N50: a customer sees their own supply, and nothing of whoever came before or after."""

import re
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Self

from msgspec.structs import replace

from domain.events.contracts import ContractSigned
from domain.events.customers import ContractTransferred
from domain.events.facts import Fact, MeterFact
from domain.events.invoices import InvoiceIssued
from domain.events.mistakes import TakeBack
from domain.lifecycle.transfers import spell_on
from domain.values.calendar import DAY, FOREVER, Period
from domain.values.money import ZERO
from infra.codec import Record
from infra.errors import NotFound, UnknownContract
from projections import results
from projections.answer import invoice_fields
from projections.contract.chart import Chart
from projections.contract.contract_view import ContractView
from projections.contract.explanations import explain
from projections.contract.history import within_supply
from projections.contract.printed_invoice import PrintedInvoice, Slip
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer

_PASSED_ON = "the contract passed to another customer, with its balance"


def _days_held(dossier: Dossier, customer_id: str) -> Period:
    """Their latest spell as holder. Another's contract is as unknown to them as one that does not exist."""
    holders = dossier.case(FOREVER).holders
    for first, _ in reversed(holders):
        holder, days = spell_on(holders, first)
        if holder == customer_id:
            return days
    raise UnknownContract(f"no contract {dossier.contract_id} is known")


class HoldersView(ContractView):
    """Later days are hidden by leaving their facts out of the dossier; earlier ones, by trimming each answer.

    An invoice is addressed to the holder of its last day, whenever it was issued.
    """

    def __init__(self, whole: ContractView, customer_id: str) -> None:
        # By what is known now: asking about an earlier moment must not bring a successor's readings back.
        self._customer_id, self.days, self._whole = customer_id, _days_held(whole.dossier, customer_id), whole
        super().__init__(_own_part(whole.dossier, customer_id, self.days), whole.people, {})

    def known_at(self, moment: datetime | None) -> Self:
        earlier = super().known_at(moment)
        earlier._whole = self._whole.known_at(moment)
        return earlier

    def show(self, on: date) -> results.ContractAnswer:
        answer, days = super().show(self._day(on)), self.days
        if days == Period(date.min, date.max):
            return answer
        requests = [x for x in answer.termination.requests if x.date >= days.first or x.outcome != "ineffective"]
        # Duties and findings may be another holder's.
        own = {"on": on, "invoices": self._invoices(on), "findings": [], "deadlines": []}
        own |= {"termination": answer.termination.model_copy(update={"requests": requests})}
        return answer.model_copy(update=own | (_after_leaving(answer, days.last) if on > days.last else {}))

    def _invoices(self, on: date) -> list[results.Invoice]:
        """Those for any of their days, and those that came to them with the balance."""
        dossier, days = self._whole.dossier, self.days
        debts = dossier.case(days.first - DAY).ledger.debts if days.first > dossier.signed.date else ()
        owed, issued = {each.posting.fact.id for each in debts if each.principal}, dossier.issued
        theirs = (x for x in issued.by_number.values() if x.period.meets(days) or x.date in days or x.id in owed)
        return [
            _invoice_within(results.Invoice.model_validate(invoice_fields(x, issued)), days)
            for x in theirs
            if x.date <= on
        ]

    def history(self, *, everything: bool = False) -> results.History:
        return _history_within(super().history(), self.days)

    def slip(self, on: date) -> Slip:
        slip = super().slip(self._day(on))
        return replace(slip, amount=ZERO, due_on=None) if on > self.days.last else slip

    def statement(self, first_day: date | None, last_day: date) -> results.Statement:
        since, last_day = self.days.first, self._day(last_day)
        first_day = first_day if since == date.min else max(first_day or since, since)
        return super().statement(first_day and min(first_day, last_day), last_day)

    def explain(self, about: str | None, on: date) -> results.Explanation:
        since = self.days.first
        if about and about.isdecimal():
            if _is_within(invoice := self.invoice(about, on), self.days):
                return explain(self._whole.dossier, self._whole.dossier.case(on), about, None, since)
            text = f"it is due on {invoice.due_on}; its details are not shown, since it has another customer's days"
            return self._in_short(
                on, f"Invoice {invoice.number} comes to {invoice.amount} {invoice.currency}", text, "N50"
            )
        if on > self.days.last:
            return self._in_short(on, f"Your supply ended on {self.days.last}", _PASSED_ON, "T4")
        return _explanation_since(explain(self.dossier, self.dossier.case(self._day(on)), about, None, since), since)

    def _in_short(self, on: date, conclusion: str, text: str, article: str) -> results.Explanation:
        section = results.Derivation(conclusion=conclusion, steps=[results.Step(text=text, article=article)])
        return results.Explanation(contract_id=self.dossier.contract_id, on=on, sections=[section])

    def printed_invoice(self, number: str, today: date, issuer: Issuer) -> PrintedInvoice:
        if self.invoice(number, today).last_day not in self.days:
            raise NotFound(f"invoice {number} is addressed to another customer")
        return self._whole.printed_invoice(number, today, issuer)

    def chart(self, on: date) -> Chart:
        return super().chart(self._day(on)).since(self.days.first)

    def customer(self, on: date) -> results.Person:
        person = super().customer(self._day(on))
        return person if person.customer_id == self._customer_id else results.Person(customer_id=person.customer_id)

    def listed(self, on: date) -> results.Listed:
        listed, last = super().listed(self._day(on)), self.days.last
        if on > last:
            nothing = {"outstanding": ZERO, "overdue": ZERO, "aged": dict.fromkeys(listed.aged, ZERO)}
            listed = listed.model_copy(update={"status": "ended", "ends_on": last, "ground": "transfer", **nothing})
        return listed if self.days == Period(date.min, date.max) else listed.model_copy(update={"findings": []})

    def _day(self, on: date) -> date:
        if on < self.days.first:
            raise UnknownContract(f"no contract {self.dossier.contract_id} is known")
        return min(on, self.days.last)


def _own_part(dossier: Dossier, customer_id: str, held: Period) -> Dossier:
    case, signing = dossier.case(FOREVER), dossier.own[0]

    def theirs(record: Record[Fact]) -> bool:
        fact = record.fact
        if isinstance(fact, TakeBack | ContractSigned) and (
            record.stream == signing.stream or isinstance(fact, TakeBack)
        ):
            return True
        if isinstance(fact, MeterFact) and (
            fact.key in dossier.standing.superseded or not dossier.is_at_its_point(record)
        ):
            return False  # It may be a neighbour's.
        if isinstance(fact, ContractTransferred) and fact.customer_id != customer_id:
            return False
        return fact.date <= held.last and (not isinstance(fact, MeterFact) or within_supply(case, fact))

    return dossier.only(theirs)


def _after_leaving(answer: results.ContractAnswer, last: date) -> dict[str, Any]:
    why = [results.Step(text=_PASSED_ON, article="T4", events=[])]
    nothing = {name: ZERO for name, value in answer.balance if isinstance(value, Decimal)}
    return {
        "status": "ended",
        "termination": answer.termination.model_copy(update={"ends_on": last, "ground": "transfer", "why": why}),
        "balance": answer.balance.model_copy(update={**nothing, "why": why}),
        "suspension_permitted": False,
    }


def _is_within(invoice: results.Invoice, held: Period) -> bool:
    return invoice.first_day in held and invoice.last_day in held


def _invoice_within(invoice: results.Invoice, held: Period) -> results.Invoice:
    """Of one with someone else's days there is the number, the amount and the due day."""
    hidden: dict[str, Any] = {"to_pay": None} if invoice.issued_on > held.last else {}
    if not _is_within(invoice, held):
        hidden |= {"lines": [], "usage": [], "bought": [], "deducts": [], "reason": "", "deducted": ZERO}
        hidden |= {"total": invoice.amount, "net": invoice.net_amount, "vat": invoice.vat_amount}
        hidden |= {"buy_back": ZERO, "buy_back_amount": ZERO}
    return invoice.model_copy(update=hidden)


def _history_within(history: results.History, held: Period) -> results.History:
    def theirs(event: results.Event) -> bool:
        if event.type == InvoiceIssued.TYPE:
            return date.fromisoformat(event.data["last_day"]) in held
        return max(event.date, date.fromisoformat(event.data.get("consent_on", str(event.date)))) >= held.first

    def trimmed(event: results.Event) -> results.Event:
        # Where a message came from, and who held the contract before, are the supplier's business.
        hidden: dict[str, Any] = {
            "origin": "",
            "by": "",
            "batch": "",
            "changes": [x for x in event.changes if x.what != "customer"],
        }
        if event.type == InvoiceIssued.TYPE:
            hidden["data"] = _invoice_within(results.Invoice.model_validate(event.data), held).model_dump(mode="json")
        return event.model_copy(update=hidden)

    events = [trimmed(x) for x in history.events if theirs(x) and not (x.taken_back or x.type.startswith("message."))]
    return history.model_copy(update={"events": events, "left_out": 0})


def _explanation_since(explanation: results.Explanation, since: date) -> results.Explanation:
    def theirs(step: results.Step) -> bool:
        return not re.match(r"\d{4}-\d\d-\d\d: ", step.text) or step.text >= str(since)

    sections = [each.model_copy(update={"steps": list(filter(theirs, each.steps))}) for each in explanation.sections]
    return explanation.model_copy(update={"sections": sections})
