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
    agreed = [each for each in transfers if each.consent_on]
    for transfer in transfers:
        if not any(each.customer_id == transfer.customer_id and each.date >= transfer.date for each in agreed):
            yield Finding.of(phrase("transfer_without_consent", day=transfer.date), "T4", transfer.id)


def spell_on(holders: list[Holder], day: date) -> tuple[str, Period]:
    """Who holds it on that day, and their unbroken days."""
    customer_id = holder_on(holders, day)
    own_starts = [start for start, fact in holders if fact.customer_id == customer_id]
    others_starts = [start for start, fact in holders if fact.customer_id != customer_id]
    predecessors_start = max((start for start in others_starts if start <= day), default=date.min)
    first = min(start for start in own_starts if start >= predecessors_start)
    last = min((start - DAY for start in others_starts if start > day), default=date.max)
    return customer_id, Period(first, last)
