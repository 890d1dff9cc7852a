"""Who the customers are: the log says who held a contract when, and the people table says what they are called."""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec.structs import asdict

from domain.case import Case
from domain.duties.eligibility import grounds_to_refuse
from domain.events.customers import CustomerChanged
from domain.events.facts import Fact
from domain.lifecycle.transfers import holder_on
from domain.values.text import fold
from infra.databases.base import Tx
from infra.tables import people
from infra.tables.people import PersonRow
from projections import results
from projections.dossiers.loading import Dossiers


def keys_about(case: Case, customer_id: str) -> list[str]:
    """Of the contract's messages that describe this customer, oldest first."""
    facts: list[Fact] = [fact for _, fact in case.holders if fact.customer_id == customer_id]
    for change in sorted(case.known.all(CustomerChanged), key=lambda each: each.recency):
        if holder_on(case.holders, change.date) == customer_id:
            facts.append(change)
    facts.sort(key=lambda fact: fact.date)
    return [fact.key for fact in facts]


def rows_about(case: Case, rows: Sequence[PersonRow], customer_id: str) -> list[PersonRow]:
    """Those of a contract's rows that describe this customer, oldest first."""
    by_key = {row.message_key: row for row in rows if row.contract_id == case.contract_id}
    return [by_key[key] for key in keys_about(case, customer_id) if key in by_key]


def person(case: Case, rows: Sequence[PersonRow], customer_id: str) -> results.Person:
    """Each detail is the latest that was given. A new address ends an older mailing address, which may be stale."""
    details: dict[str, str] = {}
    for row in rows_about(case, rows, customer_id):
        if row.address and fold(row.address) != fold(details.get("address", "")):
            details.pop("mailing_address", None)
        details |= row.given()
    in_force = {name: value for name, value in details.items() if value != people.CLEARED}
    return results.Person.model_validate({"customer_id": customer_id, **in_force})


def email_row(case: Case, rows: Sequence[PersonRow], customer_id: str) -> PersonRow | None:
    """The row that gave the e-mail address now in force. One that only repeats the address gives nothing."""
    giver = None
    in_force = ""
    for row in rows_about(case, rows, customer_id):
        if row.email and row.email.lower() != in_force:
            giver = row
            in_force = row.email.lower()
    return giver


def as_in_a_message(row: PersonRow) -> dict[str, str | bool | None]:
    """The `customer` of the message that gave this row."""
    customer: dict[str, str | bool | None] = dict.fromkeys(("name", "oib", "address", "email"))
    customer |= row.given()
    if row.mailing_address == people.CLEARED:
        del customer["mailing_address"]
        customer["clear_mailing_address"] = True
    return customer


def eligibility(tx: Tx, dossiers: Dossiers, oib: str, on: date) -> results.Eligibility:
    held = list(_held_by(tx, dossiers, oib, on))
    grounds = []
    for case, customer_id in held:
        for code, step in grounds_to_refuse(case, customer_id):
            fields = {"code": code, "contract_id": case.contract_id, **asdict(step)}
            grounds.append(results.RefusalGround.model_validate(fields))
    contracts = sorted({case.contract_id for case, _ in held})
    return results.Eligibility(on=on, may_refuse=bool(grounds), grounds=grounds, contracts=contracts)


def _held_by(tx: Tx, dossiers: Dossiers, oib: str, on: date) -> Iterator[tuple[Case, str]]:
    contract_ids = sorted({row.contract_id for row in people.find(tx, "oib", [oib])})
    rows = people.find(tx, "contract_id", contract_ids)
    for dossier in dossiers.load(tx, contract_ids):
        if dossier.signed.date <= on:
            case = dossier.case(on)
            for customer_id in sorted({fact.customer_id for _, fact in case.holders}):
                if person(case, rows, customer_id).oib == oib:
                    yield case, customer_id
