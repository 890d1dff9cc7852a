"""What parked messages wait for, and which messages bring it."""

from domain.contract import Contract
from domain.events.account import RefundPaid
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.streams import MeteringPoint
from domain.events.supply import TariffModelChanged
from domain.values.references import beginnings, first_part
from infra.databases.base import Tx
from infra.tables import inbox, payouts, registry
from infra.tables.inbox import FOR_PAYOUT, FOR_REFERENCE, InboxRow

# No entry is stored as waiting for this. It wakes those that wait for a reference which begins so.
_FOR_FIRST_PART = "first part/"


def prerequisites_met_by(subject: str, fact: Fact) -> tuple[str, ...]:
    """A contract, a metering point, a reference or a payout."""
    if type(fact) is ContractSigned:
        digits = registry.reference_of(subject, fact)
        references = prerequisites_of_reference(digits, first_part(fact.payment_reference or ""))
        return Contract.id_for(subject), MeteringPoint.id_for(fact.metering_point), *references
    if type(fact) is TariffModelChanged:
        return (MeteringPoint.id_for(subject),)
    if type(fact) is RefundPaid:
        return (FOR_PAYOUT + payouts.money_of(fact.amount, fact.currency),)
    return ()


def prerequisites_of_reference(digits: str, its_first_part: str) -> tuple[str, ...]:
    if its_first_part:
        return FOR_REFERENCE + digits, _FOR_FIRST_PART + its_first_part
    return (FOR_REFERENCE + digits,)


def prerequisites_that_wake(waits_for: str) -> list[str]:
    if not waits_for.startswith(FOR_REFERENCE):
        return [waits_for]
    digits = waits_for.removeprefix(FOR_REFERENCE)
    return [waits_for, *(_FOR_FIRST_PART + each for each in beginnings(digits))]


def is_for_money(prerequisite: str) -> bool:
    """A reference or a payout, which a later message may bring for another contract too."""
    return prerequisite.startswith((FOR_REFERENCE, _FOR_FIRST_PART, FOR_PAYOUT))


def entries_waiting_for(tx: Tx, prerequisites: set[str]) -> list[InboxRow]:
    exact = []
    first_parts = []
    for prerequisite in sorted(prerequisites):
        if prerequisite.startswith(_FOR_FIRST_PART):
            first_parts.append(prerequisite.removeprefix(_FOR_FIRST_PART))
        else:
            exact.append(prerequisite)
    rows = inbox.find(tx, "waits_for", exact) + inbox.waiting_for_references(tx, first_parts)
    by_id = {row.id: row for row in rows}  # Both queries may find the same entry.
    return list(by_id.values())
