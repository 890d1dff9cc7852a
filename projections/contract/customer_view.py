"""N50: a customer sees their own supply, and nothing of whoever came before or after."""

import re
from datetime import date

from domain.events.contracts import ContractSigned
from domain.events.customers import ContractTransferred
from domain.events.facts import Fact, MeterFact
from domain.events.mistakes import TakeBack
from domain.values.calendar import DAY, FOREVER, Period
from infra.codec import Record
from infra.errors import UnknownContract
from projections import results
from projections.contract.chart import Chart
from projections.contract.contract_view import ContractView
from projections.contract.explanations import explain
from projections.contract.history import within_supply
from projections.contract.printed_invoice import PrintedInvoice
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer


def _days_held(dossier: Dossier, customer_id: str) -> Period:
    """Their latest spell as holder. Another's contract is as unknown to them as one that does not exist."""
    holders = dossier.case(FOREVER).holders
    spell = None
    for (first, fact), (following, _) in zip(holders, [*holders[1:], (None, None)], strict=True):
        if fact.customer_id == customer_id:
            unbroken = spell and spell.last + DAY == first
            spell = Period(spell.first if spell and unbroken else first, following - DAY if following else date.max)
    if not spell:
        raise UnknownContract(f"no contract {dossier.contract_id} is known")
    return spell


class HoldersView(ContractView):
    """Later days are hidden by leaving their facts out of the dossier; earlier ones, by trimming each answer."""

    def __init__(self, whole: ContractView, customer_id: str) -> None:
        # By what is known now: asking about an earlier moment must not bring a successor's readings back.
        self._customer_id, self._days = customer_id, _days_held(whole.dossier, customer_id)
        super().__init__(_own_part(whole.dossier, customer_id, self._days), whole.people, {})

    def show(self, on: date) -> results.ContractAnswer:
        return _answer_since(super().show(self._day(on)), self._days.first)

    def history(self, *, everything: bool = False) -> results.History:
        return _history_since(super().history(), self._days.first)

    def statement(self, first_day: date | None, last_day: date) -> results.Statement:
        since, last_day = self._days.first, self._day(last_day)
        first_day = first_day if since == date.min else max(first_day or since, since)
        return super().statement(first_day and min(first_day, last_day), last_day)

    def explain(self, about: str | None, on: date) -> results.Explanation:
        if about and about.isdecimal():
            self.invoice(about, on)  # Raises unless it is theirs.
        return _explanation_since(
            explain(self.dossier, self.dossier.case(self._day(on)), about, None), self._days.first
        )

    def printed_invoice(self, number: str, today: date, issuer: Issuer) -> PrintedInvoice:
        self.invoice(number, today)  # Raises unless it is theirs.
        return super().printed_invoice(number, today, issuer)

    def chart(self, on: date) -> Chart:
        return super().chart(self._day(on)).since(self._days.first)

    def customer(self, on: date) -> results.Person:
        person = super().customer(self._day(on))
        return person if person.customer_id == self._customer_id else results.Person(customer_id=person.customer_id)

    def listed(self, on: date) -> results.Listed:
        return super().listed(self._day(on))

    def _day(self, on: date) -> date:
        if on < self._days.first:
            raise UnknownContract(f"no contract {self.dossier.contract_id} is known")
        return min(on, self._days.last)


def _own_part(dossier: Dossier, customer_id: str, held: Period) -> Dossier:
    case, signing = dossier.case(FOREVER), dossier.own[0]

    def theirs(record: Record[Fact]) -> bool:
        fact = record.fact
        if isinstance(fact, TakeBack | ContractSigned) and (
            record.stream == signing.stream or isinstance(fact, TakeBack)
        ):
            return True
        if isinstance(fact, MeterFact) and (fact.key in dossier.standing.fallen or not dossier.is_at_its_point(record)):
            return False  # It may be a neighbour's.
        if isinstance(fact, ContractTransferred) and fact.customer_id != customer_id:
            return False
        return fact.date <= held.last and (not isinstance(fact, MeterFact) or within_supply(case, fact))

    return dossier.only(theirs)


def _answer_since(answer: results.ContractAnswer, since: date) -> results.ContractAnswer:
    if since == date.min:
        return answer
    # An invoice issued to them is theirs to pay, whatever its period. Duties and findings may be an earlier holder's.
    invoices = [each for each in answer.invoices if each.issued_on >= since]
    return answer.model_copy(update={"invoices": invoices, "findings": [], "deadlines": []})


def _history_since(history: results.History, since: date) -> results.History:
    def theirs(event: results.Event) -> bool:
        return max(event.date, date.fromisoformat(event.data.get("consent_on", str(event.date)))) >= since

    def trimmed(event: results.Event) -> results.Event:
        # Where a message came from, and who held the contract before, are the supplier's business.
        return event.model_copy(
            update={"origin": "", "by": "", "batch": "", "changes": [x for x in event.changes if x.what != "customer"]}
        )

    events = [
        trimmed(each)
        for each in history.events
        if theirs(each) and not (each.taken_back or each.type.startswith("message."))
    ]
    return history.model_copy(update={"events": events, "left_out": 0})


def _explanation_since(explanation: results.Explanation, since: date) -> results.Explanation:
    def theirs(step: results.Step) -> bool:
        return not re.match(r"\d{4}-\d\d-\d\d: ", step.text) or step.text >= str(since)

    sections = [each.model_copy(update={"steps": list(filter(theirs, each.steps))}) for each in explanation.sections]
    return explanation.model_copy(update={"sections": sections})
