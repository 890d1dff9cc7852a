"""Who holds a contract. A transfer takes effect only with the supplier's written consent (T4)."""

from collections.abc import Iterator
from datetime import date

from domain.events.contracts import ContractSigned
from domain.events.customers import ContractTransferred
from domain.events.known import Known
from domain.values.calendar import DAY, Period
from domain.values.phrases import phrase
from domain.values.reasons import Finding

Holder = tuple[date, ContractSigned | ContractTransferred]


def holders(known: Known) -> list[Holder]:
    """Each holder with their first day, which for the last may still be ahead."""
    agreed = [(max(x.date, x.consent_on), x) for x in known.all(ContractTransferred) if x.consent_on]
    return [(date.min, known.signed), *sorted(agreed, key=lambda holder: holder[0])]


def holder_on(holders: list[Holder], day: date) -> str:
    return next(fact.customer_id for first_day, fact in reversed(holders) if first_day <= day)


def transfer_findings(known: Known) -> Iterator[Finding]:
    transfers = known.all(ContractTransferred)
    for each in transfers:
        if not any(x.consent_on and x.customer_id == each.customer_id and x.date >= each.date for x in transfers):
            yield Finding.of(phrase("transfer_without_consent", day=each.date), "T4", each.id)


def spell_on(holders: list[Holder], day: date) -> tuple[str, Period]:
    """Who holds it on that day, and their unbroken days."""
    customer_id = holder_on(holders, day)
    others = [first for first, fact in holders if fact.customer_id != customer_id]
    since = max((each for each in others if each <= day), default=date.min)
    first = min(first for first, fact in holders if fact.customer_id == customer_id and first >= since)
    last = min((each - DAY for each in others if each > day), default=date.max)
    return customer_id, Period(first, last)
