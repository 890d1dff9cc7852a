"""Parked and rejected messages with their bytes, and the record of those that were closed."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

from msgspec import DecodeError, Struct
from msgspec.json import Decoder
from msgspec.structs import astuple

from domain.values.phrases import Phrase
from infra.codec import encode
from infra.databases.base import Tx
from infra.words.english import Worded

State = Literal["parked", "rejected", "closed"]
Closing = Literal["retried", "mended", "assigned", "split", "dismissed", "taken_back", "matched"]
# `waits_for` is the stream of a contract or a metering point, or it starts with one of these.
FOR_MESSAGE = "message/"  # The message's key follows.
FOR_REFERENCE = "reference/"  # The digits of the payment reference follow.
FOR_PAYOUT = "payout/"  # The amount and its currency follow.
FOR_PERSON = "person"  # Nothing meets this: the entry has to be assigned or dismissed.
MONEY = ("payment.booked", "payment.reversed", "refund.returned")
_read_phrase = Decoder(Phrase).decode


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
    waits_for: str | None  # The prerequisite that it lacks. When that is met, it is offered again.
    received_at: str
    fingerprint: str  # Of state, origin and bytes, so that a redelivery is kept once.
    raw: bytes
    sent_by: str | None = None
    batch: str | None = None
    # An entry stays, as closed, when it was taken out or taken back, or its money has found its contract.
    closed_as: Closing | None = None
    closed_by: str | None = None
    closed_at: str | None = None
    note: str | None = None
    phrase: str | None = None  # Of the reason, as JSON. Formats 1 and 2 stored none.

    @property
    def worded_reason(self) -> str:
        """An import may have brought anything, so a phrase counts only if its English is the reason."""
        if self.phrase:
            with suppress(DecodeError, LookupError, ArithmeticError, RecursionError):
                worded = Worded(_read_phrase(self.phrase))
                if worded == self.reason:
                    return worded
        return self.reason

    def set_reason(self, reason: str) -> None:
        """The phrase always goes with it, so what erasure takes from one is gone from both."""
        self.reason = str(reason)
        self.phrase = encode(reason.phrase).decode() if isinstance(reason, Worded) else None

    @property
    def is_parked_money(self) -> bool:
        return self.state == "parked" and self.type in MONEY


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
    if not values:
        return []
    sql = f"SELECT {_COLUMNS if raw else _WITHOUT_BYTES} FROM inbox WHERE {by} = ANY(?) ORDER BY id"
    return [InboxRow(*row) for row in tx.rows(sql, values)]


def waiting_for_references(tx: Tx, beginnings: list[str]) -> list[InboxRow]:
    """The entries that wait for a payment reference which begins with one of these."""
    if not beginnings:
        return []
    wanted = encode({FOR_REFERENCE + each: 0 for each in beginnings}).decode()
    # A range can use the index. ":" is the character after "9".
    sql = (
        f"SELECT {_COLUMNS} FROM {{pairs in ?}} wanted CROSS JOIN inbox "
        "WHERE waits_for >= wanted.key AND waits_for < wanted.key || ':'"
    )
    return sorted((InboxRow(*row) for row in tx.rows(sql, wanted)), key=lambda row: row.id)


def by_id(tx: Tx, entry_id: int) -> InboxRow | None:
    if not 0 < entry_id < 2**63:  # The databases refuse a larger number.
        return None
    rows = find(tx, "id", [entry_id])
    return rows[0] if rows else None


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


def parked_money(tx: Tx) -> list[tuple[int, str, str, bytes]]:
    """The id, type, subject and bytes of each entry."""
    return tx.rows("SELECT id, type, subject, raw FROM inbox WHERE state = 'parked' AND type = ANY(?)", list(MONEY))


def last_change(tx: Tx) -> str | None:
    times = tx.rows("SELECT max(received_at), max(closed_at) FROM inbox")[0]
    return max((time for time in times if time), default=None)


def any_waits_for_a_message(tx: Tx) -> bool:
    # A range can use the index. "0" is the character after "/".
    return bool(tx.rows("SELECT 1 FROM inbox WHERE waits_for >= ? AND waits_for < ? LIMIT 1", FOR_MESSAGE, "message0"))


def parked_digests(tx: Tx, keys: list[str]) -> dict[str, str]:
    if not tx.rows("SELECT 1 FROM inbox WHERE state = 'parked' LIMIT 1"):
        return {}
    rows = tx.rows("SELECT message_key, digest, state FROM inbox WHERE message_key = ANY(?)", keys)
    return {key: digest for key, digest, state in rows if state == "parked"}


def counts(tx: Tx) -> dict[str, int]:
    found = tx.rows("SELECT state, count(*) FROM inbox WHERE state = ANY(?) GROUP BY state", list(OPEN))
    return {"parked": 0, "rejected": 0} | dict(found)
