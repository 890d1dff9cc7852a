"""Batches, and the documents that each holds until a person confirms or cancels it. Nothing here is personal."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from infra.databases.base import Tx

BatchWay = Literal["post", "operator", "bank"]
# A run is `writing` it. Then it is `open`, until it is `cancelled` or, by way of `confirming`, `sent`.
State = Literal["writing", "open", "confirming", "sent", "cancelled"]
LEFT_OPEN_AFTER_DAYS = 3


class BatchRow(NamedTuple):
    name: str
    way: BatchWay
    number: int
    mark: str  # Unlike its name, it is not used again after a restore from backup.
    state: State
    folder: str
    written_on: str
    written_by: str
    documents: int = 0
    amount: str | None = None  # What a bank batch pays out.
    closed_on: str | None = None
    closed_by: str | None = None

    def is_left_open(self, today: date) -> bool:
        days = (today - date.fromisoformat(self.written_on)).days
        return self.state in ("open", "confirming") and days >= LEFT_OPEN_AFTER_DAYS


class BatchedRow(NamedTuple):
    identity: str
    batch: str
    contract_id: str
    parcel: bytes


_COLUMNS = ", ".join(BatchRow._fields)
_BATCHED = ", ".join(BatchedRow._fields)


def put(tx: Tx, row: BatchRow) -> None:
    remove(tx, row.name)
    tx.insert("batches", _COLUMNS, [row])


def remove(tx: Tx, name: str) -> None:
    tx.run("DELETE FROM batches WHERE name = ?", name)


def named(tx: Tx, name: str) -> BatchRow | None:
    rows = tx.rows(f"SELECT {_COLUMNS} FROM batches WHERE name = ?", name)
    return BatchRow._make(rows[0]) if rows else None


def in_states(tx: Tx, *states: State) -> list[BatchRow]:
    """Oldest first."""
    sql = f"SELECT {_COLUMNS} FROM batches WHERE state = ANY(?) ORDER BY written_on, way, number"
    return list(map(BatchRow._make, tx.rows(sql, list(states))))


def unfinished(tx: Tx) -> list[BatchRow]:
    """Those that wait for a person."""
    return in_states(tx, "open", "confirming")


def last_number(tx: Tx, way: BatchWay) -> int:
    return tx.value("SELECT max(number) FROM batches WHERE way = ?", way) or 0


def hold(tx: Tx, rows: Sequence[BatchedRow]) -> None:
    tx.insert("batched", _BATCHED, rows)


def held_for(tx: Tx, contract_ids: list[str]) -> list[BatchedRow]:
    rows = tx.rows(f"SELECT {_BATCHED} FROM batched WHERE contract_id = ANY(?) ORDER BY 3, 1", contract_ids)
    return list(map(BatchedRow._make, rows))


def contracts_in(tx: Tx, name: str, after: str, limit: int) -> list[str]:
    sql = "SELECT DISTINCT contract_id FROM batched WHERE batch = ? AND contract_id > ? ORDER BY 1 LIMIT ?"
    return [contract_id for (contract_id,) in tx.rows(sql, name, after, limit)]


def free(tx: Tx, identities: list[str]) -> set[str]:
    """Returns those that were still held."""
    rows = tx.rows("DELETE FROM batched WHERE identity = ANY(?) RETURNING identity", identities)
    return {identity for (identity,) in rows}


def free_all(tx: Tx, name: str) -> list[str]:
    """Returns their contracts."""
    rows = tx.rows("DELETE FROM batched WHERE batch = ? RETURNING contract_id", name)
    return sorted({contract_id for (contract_id,) in rows})


def page_held(tx: Tx, after: str, limit: int) -> list[BatchedRow]:
    rows = tx.rows(f"SELECT {_BATCHED} FROM batched WHERE identity > ? ORDER BY 1 LIMIT ?", after, limit)
    return list(map(BatchedRow._make, rows))
