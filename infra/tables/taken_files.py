"""The files that were taken, by the batch that their messages share."""

from typing import NamedTuple

from infra.databases.base import Tx


class TakenFileRow(NamedTuple):
    batch: str
    name: str
    taken_at: str
    taken_by: str
    # The counts are missing until the file has been read to its end.
    applied: int | None = None
    duplicate: int | None = None
    parked: int | None = None
    rejected: int | None = None
    taken_back_at: str | None = None
    taken_back_by: str | None = None


_COLUMNS = ", ".join(TakenFileRow._fields)


def put(tx: Tx, row: TakenFileRow) -> None:
    tx.run("DELETE FROM taken_files WHERE batch = ?", row.batch)
    tx.insert("taken_files", _COLUMNS, [row])


def find(tx: Tx, batch: str) -> TakenFileRow | None:
    rows = tx.rows(f"SELECT {_COLUMNS} FROM taken_files WHERE batch = ?", batch)
    return TakenFileRow._make(rows[0]) if rows else None


def newest(tx: Tx, skip: int, limit: int) -> list[TakenFileRow]:
    sql = f"SELECT {_COLUMNS} FROM taken_files ORDER BY taken_at DESC, batch LIMIT ? OFFSET ?"
    return list(map(TakenFileRow._make, tx.rows(sql, limit, skip)))


def every(tx: Tx) -> list[TakenFileRow]:
    return list(map(TakenFileRow._make, tx.rows(f"SELECT {_COLUMNS} FROM taken_files ORDER BY batch")))


def mark_taken_back(tx: Tx, batch: str, at: str, by: str) -> None:
    sql = "UPDATE taken_files SET taken_back_at = ?, taken_back_by = ? WHERE batch = ? AND taken_back_at IS NULL"
    tx.run(sql, at, by, batch)
