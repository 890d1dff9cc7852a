"""What a row has only when it is read: the person's name and phone, and the open batch that holds its document."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Literal
from urllib.parse import quote

import msgspec

from infra.databases.base import Tx
from infra.tables import batches, people
from infra.tables.matters import MatterRow
from projections import results
from projections.sending.parcels import held_parcels
from projections.today.sources import Description, ParkedRow

# By a row's code, the kind of document that deals with it.
_DOCUMENTS = {
    "suspension_withdrawal": "suspension_withdrawal",
    "request_taken_back": "suspension_withdrawal",
    "resumption": "resumption_request",
    "refund": "payout",
}
_read_keys = msgspec.json.Decoder(list[str]).decode


def key_of(row: MatterRow) -> str:
    return "/".join(quote(part, safe="") for part in (row.contract_id, row.about, row.source))


def details(tx: Tx, rows: Sequence[MatterRow], detail: Literal["name", "phone"]) -> list[str | None]:
    """For each row, the latest that was given of its person."""
    given = people.given(tx, detail, sorted({row.contract_id for row in rows if row.customer_id}))
    found = []
    for row in rows:
        latest = None
        if isinstance(row, ParkedRow) and detail == "name":
            latest = row.payer
        for key in _read_keys(row.described_by):
            latest = given.get((row.contract_id, key), latest)
        found.append(latest or None)
    return found


def holding_batches(tx: Tx, rows: Sequence[MatterRow]) -> list[str | None]:
    contract_ids = sorted({row.contract_id for row in rows if row.code in _DOCUMENTS})
    if not contract_ids:
        return [None] * len(rows)
    batch_of = {held.identity: held.batch for held in batches.held_for(tx, contract_ids)}
    parcels = held_parcels(tx, contract_ids)
    found = []
    for row in rows:
        batch = None
        for parcel in parcels.get(row.contract_id, ()):
            # Any payout on its way pays the same credit, whichever request it answers.
            is_about_it = row.code == "refund" or parcel.owed.about == row.about
            if parcel.owed.document.kind == _DOCUMENTS.get(row.code) and is_about_it:
                batch = batch_of[parcel.identity]
        found.append(batch)
    return found


def stage_of(row: MatterRow, batch: str | None) -> str:
    return "in_batch" if batch else row.stage


def described(tx: Tx, description: Description, rows: Sequence[MatterRow]) -> list[results.Matter]:
    names = details(tx, rows, "name")
    phones = details(tx, rows, "phone")
    found = []
    for row, name, phone, batch in zip(rows, names, phones, holding_batches(tx, rows), strict=True):
        can_be_ticked = False
        if description.can_be_ticked and not batch:
            can_be_ticked = description.can_be_ticked(row)
        fields = row._asdict() | {
            "key": key_of(row),
            "contract_id": row.contract_id or None,
            "customer_id": row.customer_id or None,
            "amount": None if row.hundredths is None else in_units(description, row.hundredths),
            "stage": stage_of(row, batch) or None,
            "batch": batch,
            "name": name,
            "phone": phone,
            "can_be_ticked": can_be_ticked,
        }
        found.append(results.Matter.model_validate(fields))
    return found


def in_units(description: Description, hundredths: int) -> Decimal:
    """Money keeps its cents. The only other unit is kWh, which are whole."""
    if description.unit:
        return Decimal(hundredths // 100)
    return Decimal(hundredths).scaleb(-2)
