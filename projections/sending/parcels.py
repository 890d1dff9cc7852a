"""A document on its way."""

from collections.abc import Iterator
from datetime import date, datetime

import msgspec

from domain.documents.sent import Owed
from domain.events.sending import DocumentSent, Way
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import batches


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
