"""N50: a customer sees their own supply, and nothing of whoever came before or after."""

import re
from datetime import date

from domain.events.customers import ContractTransferred
from domain.events.facts import Fact, MeterFact
from domain.values.calendar import DAY, FOREVER, Period
from infra.codec import Record
from infra.errors import UnknownContract
from projections import results
from projections.contract.history import within_supply
from projections.dossier import Dossier


def days_held(dossier: Dossier, customer_id: str) -> Period:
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


def own_part(dossier: Dossier, customer_id: str) -> Dossier:
    case, held, signing = dossier.case(FOREVER), days_held(dossier, customer_id), dossier.own[0]

    def theirs(record: Record[Fact]) -> bool:
        fact = record.fact
        if isinstance(fact, ContractTransferred) and fact.customer_id != customer_id:
            return False
        return record is signing or (
            fact.date <= held.last and (not isinstance(fact, MeterFact) or within_supply(case, fact))
        )

    return dossier.only(theirs)


def answer_since(answer: results.ContractAnswer, since: date) -> results.ContractAnswer:
    if since == date.min:
        return answer
    # An invoice issued to them is theirs to pay, whatever its period. Duties and findings may be an earlier holder's.
    invoices = [each for each in answer.invoices if each.issued_on >= since]
    return answer.model_copy(update={"invoices": invoices, "findings": [], "deadlines": []})


def history_since(history: results.History, since: date) -> results.History:
    def theirs(event: results.Event) -> bool:
        return max(event.date, date.fromisoformat(event.data.get("consent_on", str(event.date)))) >= since

    def trimmed(event: results.Event) -> results.Event:
        # Where a message came from, and who held the contract before, are the supplier's business.
        return event.model_copy(update={"origin": "", "changes": [x for x in event.changes if x.what != "customer"]})

    events = [trimmed(each) for each in history.events if theirs(each)]
    return history.model_copy(update={"events": events, "left_out": 0})


def explanation_since(explanation: results.Explanation, since: date) -> results.Explanation:
    def theirs(step: results.Step) -> bool:
        return not re.match(r"\d{4}-\d\d-\d\d: ", step.text) or step.text >= str(since)

    sections = [each.model_copy(update={"steps": list(filter(theirs, each.steps))}) for each in explanation.sections]
    return explanation.model_copy(update={"sections": sections})
