"""A document on its way."""

from collections.abc import Iterator
from datetime import date, datetime
from hashlib import sha256
from typing import NamedTuple

import msgspec

from domain.documents.sent import Owed
from domain.events.sending import DocumentSent, Way
from domain.values.addresses import postcode
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import batches
from projections import results


class Parcel(msgspec.Struct, frozen=True, kw_only=True):
    """An open batch stores it, so its fields are part of the stored format."""

    contract_id: str
    owed: Owed
    identity: str  # An e-mail's Message-ID is made of it.
    way: Way
    written_on: date
    known_at: datetime
    address_from: str | None = None  # The key of the message that gave the e-mail address.

    @classmethod
    def that_went(cls, contract_id: str, sent: DocumentSent) -> "Parcel":
        return cls(
            contract_id=contract_id,
            owed=Owed(sent.document, sent.about, sent.customer_id),
            identity=sent.email or "",
            way=sent.way,
            written_on=sent.written_on,
            known_at=sent.known_at,
            address_from=sent.address_from,
        )


class Entry(NamedTuple):
    """A parcel's place in its batch."""

    envelope: str  # The same for all that goes in one letter. Envelopes sort by postcode.
    contract_id: str
    identity: str


def envelope_for(customer: results.Person) -> str:
    """Those without a postcode come last."""
    address = customer.postal_address
    digest = sha256(repr((customer.customer_id, customer.name, address)).encode()).hexdigest()
    return f"{postcode(address) or 'none'} {digest[:20]}"


_read_parcel = msgspec.json.Decoder(Parcel).decode


def held_parcels(tx: Tx, contract_ids: list[str], batch: str | None = None) -> dict[str, list[Parcel]]:
    """By contract, those in this batch, or in any."""
    found: dict[str, list[Parcel]] = {contract_id: [] for contract_id in contract_ids}
    for row in batches.held_for(tx, contract_ids):
        if batch in (None, row.batch):
            found[row.contract_id].append(_read_parcel(row.parcel))
    return found


def contracts_in_batch(store: Store, batch: str) -> Iterator[list[str]]:
    """A page at a time."""
    after = ""
    while True:
        with store.database.reading() as tx:
            contract_ids = batches.contracts_in(tx, batch, after, 2_000)
        if not contract_ids:
            return
        yield contract_ids
        after = contract_ids[-1]
