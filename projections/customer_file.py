"""One customer across their contracts."""

from collections.abc import Sequence
from datetime import date

from domain.events.customers import CustomerErased, LegalHoldReleased, LegalHoldSet
from domain.events.streams import Customer
from domain.lifecycle.transfers import spell_on
from domain.values.calendar import FOREVER
from infra import event_log
from infra.databases.base import Tx
from infra.errors import NotFound
from infra.tables import people
from infra.tables.people import PersonRow
from infra.words.english import say
from projections import results
from projections.customers import person
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers


def customer_file(tx: Tx, dossiers: Dossiers, customer_id: str, today: date) -> results.CustomerFile:
    own_rows = []
    if "\0" not in customer_id:  # PostgreSQL refuses a text with one.
        own_rows = people.find(tx, "customer_id", [customer_id])
    if not own_rows:
        raise NotFound(say("desk_no_customer", customer=customer_id))
    contract_ids = sorted({row.contract_id for row in own_rows})
    rows = people.find(tx, "contract_id", contract_ids)
    contracts = []
    for dossier in dossiers.each(tx, contract_ids):
        if held := _held_contract(dossier, rows, customer_id, today):
            contracts.append(held)
    if contracts:
        latest = max(contracts, key=lambda each: (each.holder == "present", each.first_day))
        details = latest.person
    else:  # Their transfer has no consent, or was taken back.
        details = results.Person.model_validate({"customer_id": customer_id, **own_rows[-1].given()})
    erasures = event_log.records_of(tx, Customer.id_for(customer_id), [CustomerErased])
    return results.CustomerFile(
        person=details,
        contracts=contracts,
        held_since=held_since(tx, customer_id),
        erased_on=[each.fact.date for each in erasures],
    )


def held_since(tx: Tx, customer_id: str) -> date | None:
    """The day of the legal hold, if one is set."""
    holds = event_log.records_of(tx, Customer.id_for(customer_id), [LegalHoldSet, LegalHoldReleased])
    if holds and isinstance(holds[-1].fact, LegalHoldSet):
        return holds[-1].fact.date
    return None


def _held_contract(
    dossier: Dossier, rows: Sequence[PersonRow], customer_id: str, today: date
) -> results.HeldContract | None:
    """By their present spell as holder, or else their latest."""
    all_time = dossier.case(FOREVER)
    span = all_time.span
    every_spell = [spell_on(all_time.holders, first) for first, _ in all_time.holders]
    spells = [days for holder, days in every_spell if holder == customer_id and days.first <= span.last]
    if not spells:
        return None
    days = next((each for each in spells if today in each), spells[-1])
    last_day = min(days.last, span.last)
    held = results.HeldContract(
        contract_id=dossier.contract_id,
        metering_point=dossier.signed.metering_point,
        holder="coming" if days.first > today else "former",
        first_day=max(days.first, span.first),
        last_day=last_day if last_day < FOREVER else None,
        person=person(dossier.case(max(today, dossier.signed.date, days.first)), rows, customer_id),
    )
    now = dossier.case(max(today, dossier.signed.date))
    if now.customer_id != customer_id:
        return held
    ledger = now.ledger
    sums = {"currency": ledger.currency, "outstanding": ledger.outstanding, "overdue": ledger.overdue}
    return held.model_copy(update={"holder": "present", "status": now.status, **sums})
