"""For each job and contract, until when the job may skip it.

A job's table has a row for each contract, with the columns of `Sleep` beside the job's own. Waking a row raises its
revision, so that work which began before the waking cannot put it back to sleep.
"""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from eventsourcing.persistence import Tracking

from infra.databases.base import Row, Tx
from infra.release import release
from infra.tables.counters import counter, set_counter

Table = Literal["billing", "sending", "portfolio"]
AWAKE = ""  # As a day, it sorts before all others.


class Sleep(NamedTuple):
    contract_id: str
    revision: int
    checked_on: str  # The day for which the job last looked at it.
    wake_on: str  # The first day on which the job has work again, though no event has come.
    curves_to: str  # A new curve of a later day than this changes nothing yet.


def followed_to(tx: Tx, table: Table) -> int:
    """The position in the log up to which events have woken their contracts."""
    return tx.tracked(table)


def advance(tx: Tx, table: Table, position: int) -> None:
    if position > followed_to(tx, table):
        tx.track(Tracking(table, position))


def is_of_this_release(tx: Tx, table: Table) -> bool:
    """What another release's rules put to sleep must be looked at again."""
    return counter(tx, f"{table} release") == release()


def start_anew(tx: Tx, table: Table) -> None:
    tx.run(f"DELETE FROM {table} WHERE {_is_stray(table)}")
    wake_all(tx, table)
    set_counter(tx, f"{table} release", release())


def stray(tx: Tx, table: Table) -> str | None:
    """A contract that has a row, and that the log does not know."""
    found: str | None = tx.value(f"SELECT contract_id FROM {table} WHERE {_is_stray(table)} LIMIT 1")
    return found


def _is_stray(table: Table) -> str:
    return f"NOT EXISTS (SELECT 1 FROM contracts WHERE contract_id = {table}.contract_id)"


def wake(tx: Tx, table: Table, contract_ids: list[str]) -> None:
    if contract_ids:
        tx.run(_waking(table, "contract_id = ANY(?)"), contract_ids)


def wake_all(tx: Tx, table: Table) -> None:
    tx.run(_waking(table, "TRUE"))


def wake_products(tx: Tx, table: Table, products: list[str]) -> None:
    """Their contracts, and the others at those contracts' metering points."""
    if products:
        tx.run(_waking(table, "point IN (SELECT point FROM contracts WHERE product = ANY(?))"), products)


def _waking(table: Table, condition: str) -> str:
    return (
        f"INSERT INTO {table} (contract_id, revision, wake_on) SELECT contract_id, 1, '' FROM contracts "
        f"WHERE {condition} ON CONFLICT (contract_id) DO UPDATE SET revision = {table}.revision + 1, wake_on = ''"
    )


def find(tx: Tx, table: Table, contract_ids: list[str]) -> dict[str, Sleep]:
    rows = tx.rows(f"SELECT {', '.join(Sleep._fields)} FROM {table} WHERE contract_id = ANY(?)", contract_ids)
    return {row[0]: Sleep._make(row) for row in rows}


def replace(tx: Tx, table: Table, own_columns: Sequence[str], rows: Sequence[Row]) -> None:
    """Each row is a `Sleep`, followed by the job's own columns."""
    if rows:
        tx.run(f"DELETE FROM {table} WHERE contract_id = ANY(?)", [row[0] for row in rows])
        tx.insert(table, ", ".join((*Sleep._fields, *own_columns)), rows)


def awake(tx: Tx, table: Table, day: date, limit: int) -> list[str]:
    sql = f"SELECT contract_id FROM {table} WHERE wake_on <= ? ORDER BY wake_on, contract_id LIMIT ?"
    return [contract_id for (contract_id,) in tx.rows(sql, str(day), limit)]


def asleep(tx: Tx, table: Table, on: date, first: str, last: str, own_columns: Sequence[str] = ()) -> dict[str, Row]:
    """Between two contracts: those that a run on this day need not look at, each with the job's own columns."""
    sql = (
        f"SELECT {', '.join(('contract_id', *own_columns))} FROM {table} "
        "WHERE contract_id BETWEEN ? AND ? AND checked_on <= ? AND wake_on > ?"
    )
    return {row[0]: row[1:] for row in tx.rows(sql, first, last, str(on), str(on))}


def count_awake(tx: Tx, table: Table, day: date) -> int:
    return int(tx.value(f"SELECT count(*) FROM {table} WHERE wake_on <= ?", str(day)))
