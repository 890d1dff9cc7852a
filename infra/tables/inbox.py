"""Parked and rejected messages with their bytes, and the record of those that were taken out by hand."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct
from msgspec.structs import astuple

from infra.databases.base import Tx

State = Literal["parked", "rejected", "closed"]
Closing = Literal["retried", "mended", "assigned", "split", "dismissed", "taken_back", "matched"]
# An entry that waits for another message waits for this and its key.
FOR_MESSAGE = "message/"
MONEY = ("payment.booked", "payment.reversed")


class InboxRow(Struct):
    id: int
    state: State
    origin: str
    reason: str
    field: str | None
    type: str | None
    subject: str | None
    message_key: str | None
    digest: str | None
    waits_for: str | None  # News of this contract, metering point or reference offers the message again.
    received_at: str
    fingerprint: str  # Of origin and bytes, so that a redelivery is kept once.
    raw: bytes
    sent_by: str | None = None
    batch: str | None = None
    # An entry that someone took out stays, as closed.
    closed_as: Closing | None = None
    closed_by: str | None = None
    closed_at: str | None = None
    note: str | None = None


OPEN: tuple[State, ...] = ("parked", "rejected")
EVERY: tuple[State, ...] = (*OPEN, "closed")
_COLUMNS = ", ".join(InboxRow.__struct_fields__)
_WITHOUT_BYTES = _COLUMNS.replace("raw", "substr(raw, 1, 0)")


def add(tx: Tx, rows: Sequence[InboxRow]) -> None:
    tx.insert("inbox", _COLUMNS, [astuple(row) for row in rows])


def remove(tx: Tx, ids: list[int]) -> None:
    if ids:
        tx.run("DELETE FROM inbox WHERE id = ANY(?)", ids)


def find(
    tx: Tx,
    by: Literal["id", "waits_for", "fingerprint", "message_key"],
    values: list[int] | list[str],
    *,
    raw: bool = True,
) -> list[InboxRow]:
    sql = f"SELECT {_COLUMNS if raw else _WITHOUT_BYTES} FROM inbox WHERE {by} = ANY(?) ORDER BY id"
    return [InboxRow(*row) for row in tx.rows(sql, values)] if values else []


def page(tx: Tx, states: Sequence[State], after: int, limit: int, *, raw: bool = False) -> list[InboxRow]:
    sql = f"SELECT {_COLUMNS if raw else _WITHOUT_BYTES} FROM inbox WHERE id > ? AND state = ANY(?) ORDER BY id LIMIT ?"
    return [InboxRow(*row) for row in tx.rows(sql, after, list(states), limit)]


def money(tx: Tx, after: int, limit: int) -> list[InboxRow]:
    """What is parked or once was. An entry that names a field at fault was rejected."""
    sql = (
        f"SELECT {_COLUMNS} FROM inbox WHERE id > ? AND state <> 'rejected' AND field IS NULL AND type = ANY(?) "
        "ORDER BY id LIMIT ?"
    )
    return [InboxRow(*row) for row in tx.rows(sql, after, list(MONEY), limit)]


def last_change(tx: Tx) -> str | None:
    return max(filter(None, tx.rows("SELECT max(received_at), max(closed_at) FROM inbox")[0]), default=None)


def any_waits_for_a_message(tx: Tx) -> bool:
    return bool(tx.rows("SELECT 1 FROM inbox WHERE waits_for >= ? AND waits_for < ? LIMIT 1", FOR_MESSAGE, "message0"))


def parked_digests(tx: Tx, keys: list[str]) -> dict[str, str]:
    if not tx.rows("SELECT 1 FROM inbox WHERE state = 'parked' LIMIT 1"):
        return {}
    rows = tx.rows("SELECT message_key, digest, state FROM inbox WHERE message_key = ANY(?)", keys)
    return {key: digest for key, digest, state in rows if state == "parked"}


def counts(tx: Tx) -> dict[str, int]:
    found = tx.rows("SELECT state, count(*) FROM inbox WHERE state = ANY(?) GROUP BY state", list(OPEN))
    return {"parked": 0, "rejected": 0} | dict(found)
