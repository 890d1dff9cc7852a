"""The one e-mail address that signs a customer in: the last that they gave, on any of their contracts."""

from collections.abc import Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from domain.case import Case
from domain.events.customers import CustomerChanged
from domain.events.facts import Fact
from domain.lifecycle.transfers import holder_on
from infra.databases.base import Tx
from infra.mail.addresses import mailable
from infra.tables import people, search
from infra.tables.people import PersonRow
from projections.dossiers.dossier import Dossier
from projections.dossiers.holders import holder_when_recorded
from projections.dossiers.loading import Dossiers

MOST_CONTRACTS = 50  # An address that is on more is a placeholder, or an office's.


class PresentAddress(NamedTuple):
    customer_id: str
    address: str
    given_by: list[str]  # The keys of the messages that gave it since they last had another, latest first.
    contract_ids: list[str]


class _Given(NamedTuple):
    order: tuple[date, bool, int]  # By day; a change comes after a signing; then as they were recorded.
    key: str
    address: str | None  # None for one that ends the address before it, and signs nobody in itself.


def customers_at(tx: Tx, dossiers: Dossiers, typed: str, today: date) -> list[PresentAddress]:
    """Those whose present address this is."""
    address = mailable(typed.strip())
    if address is None:
        return []
    contract_ids = search.with_id(tx, typed, MOST_CONTRACTS + 1)
    if len(contract_ids) > MOST_CONTRACTS:
        return []
    customer_ids = {row.customer_id for row in people.find(tx, "contract_id", contract_ids) if row.customer_id}
    found = []
    for customer_id in sorted(customer_ids):
        present = present_address(tx, dossiers, customer_id, today)
        if present and _same(present.address, address):
            found.append(present)
    return found


def present_address(tx: Tx, dossiers: Dossiers, customer_id: str, today: date) -> PresentAddress | None:
    contract_ids = sorted({row.contract_id for row in people.find(tx, "customer_id", [customer_id])})
    rows = people.find(tx, "contract_id", contract_ids)
    given: list[_Given] = []
    held = []
    for dossier in dossiers.each(tx, contract_ids):
        case = dossier.case_on_any_day(today)
        if case.known.is_void or case.signed.date > today:
            continue
        if _naming_them(case, customer_id):
            held.append(dossier.contract_id)
        on_this_contract = sorted(_given_on(dossier, case, rows, customer_id), key=attrgetter("order"))
        given += _without_repeats(on_this_contract)
    given.sort(key=attrgetter("order"), reverse=True)
    address = given[0].address if given else None
    if address is None:
        return None
    keys = []
    for each in given:
        if not _same(each.address, address):
            break
        keys.append(each.key)
    return PresentAddress(customer_id, address, keys, held)


def _naming_them(case: Case, customer_id: str) -> list[Fact]:
    """The signing and the transfers that have made them the holder by now."""
    last_day = min(case.on, case.span.last)
    return [fact for first_day, fact in case.holders if fact.customer_id == customer_id and first_day <= last_day]


def _given_on(dossier: Dossier, case: Case, rows: Sequence[PersonRow], customer_id: str) -> Iterator[_Given]:
    emails = {row.message_key: row.email for row in rows if row.contract_id == case.contract_id}
    naming_them = {fact.key for fact in _naming_them(case, customer_id)}
    changes = {fact.key for fact in case.known.all(CustomerChanged)}
    for record in dossier.own:
        fact = record.fact
        email = emails.get(fact.key)
        if not (email and fact.DESCRIBES_A_PERSON):
            continue
        order = (fact.date, fact.key in changes, record.position)
        if fact.key in naming_them:
            yield _Given(order, fact.key, mailable(email))
        elif fact.key in changes and holder_when_recorded(dossier, record) == customer_id:
            # A transfer may since have moved it into another's days. Then nobody knows whose address it is.
            is_still_theirs = naming_them and holder_on(case.holders, fact.date) == customer_id
            yield _Given(order, fact.key, mailable(email) if is_still_theirs else None)


def _without_repeats(given: list[_Given]) -> list[_Given]:
    """A change of phone that repeats an old contract's address does not make that address the latest."""
    new: list[_Given] = []
    for each in given:
        if not (new and _same(new[-1].address, each.address)):
            new.append(each)
    return new


def _same(one: str | None, other: str | None) -> bool:
    return one is not None and other is not None and one.lower() == other.lower()
