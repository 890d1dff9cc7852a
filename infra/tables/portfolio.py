"""The portfolio view: one row a contract, recomputed when it goes stale."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from eventsourcing.persistence import Tracking
from msgspec import Struct

from infra.databases.base import Row, Tx

FOLLOWER = "portfolio"
_STALE_NOW = "ON CONFLICT (contract_id) DO UPDATE SET revision = portfolio.revision + 1, stale_on = ''"
_STRAY = "FROM portfolio WHERE NOT EXISTS (SELECT 1 FROM contracts WHERE contract_id = portfolio.contract_id)"
_MARK = "INSERT INTO portfolio (contract_id, revision, stale_on) SELECT contract_id, 1, '' FROM contracts WHERE {} "


class Selection(Struct, frozen=True, kw_only=True):
    """All the conditions that are given must hold."""

    ending_from: date | None = None
    ending_to: date | None = None
    overdue: bool = False
    status: str | None = None
    price_list: str | None = None
    findings: bool = False
    due_by: date | None = None


class ViewRow(NamedTuple):
    """Only its first four fields are set while the contract's signing lies in the future."""

    contract_id: str
    stale_on: str  # The first day on which it may be wrong, though no event has come.
    as_of: str
    announced: bytes | None
    status: str | None = None
    ends_on: str | None = None
    price_list: str | None = None
    currency: str | None = None
    findings: int = 0
    next_due_on: str | None = None
    summary: bytes | None = None
    overdue_cents: int = 0
    outstanding_cents: int = 0
    not_due_cents: int = 0
    days_1_30_cents: int = 0
    days_31_60_cents: int = 0
    days_61_90_cents: int = 0
    days_over_90_cents: int = 0


def changes(tx: Tx, after: int, through: int) -> list[Row]:
    """Each stream and topic that occurs in this part of the log."""
    sql = "SELECT DISTINCT originator_id, topic FROM stored_events WHERE {position} > ? AND {position} <= ?"
    return tx.rows(sql, after, through)


def mark_contracts(tx: Tx, contract_ids: list[str]) -> None:
    if contract_ids:
        tx.run(_MARK.format("contract_id = ANY(?)") + _STALE_NOW, contract_ids)


def mark_if_flagged(tx: Tx, contract_ids: list[str]) -> None:
    if contract_ids:
        sql = "UPDATE portfolio SET revision = revision + 1, stale_on = '' WHERE contract_id = ANY(?)"
        tx.run(sql + " AND (findings > 0 OR stale_on = '')", contract_ids)


def mark_products(tx: Tx, products: list[str]) -> None:
    if products:
        tx.run(_MARK.format("point IN (SELECT point FROM contracts WHERE product = ANY(?))") + _STALE_NOW, products)


def stray(tx: Tx) -> str | None:
    found: str | None = tx.value(f"SELECT contract_id {_STRAY} LIMIT 1")
    return found


def mark_all(tx: Tx) -> None:
    tx.run(f"DELETE {_STRAY}")
    tx.run(_MARK.format("TRUE") + _STALE_NOW)


def advance(tx: Tx, position: int) -> None:
    if position > tx.tracked(FOLLOWER):
        tx.track(Tracking(FOLLOWER, position))


def stale(tx: Tx, day: date, limit: int) -> list[str]:
    sql = "SELECT contract_id FROM portfolio WHERE stale_on <= ? ORDER BY stale_on, contract_id LIMIT ?"
    return [contract_id for (contract_id,) in tx.rows(sql, str(day), limit)]


def count_stale(tx: Tx, day: date) -> int:
    return int(tx.value("SELECT count(*) FROM portfolio WHERE stale_on <= ?", str(day)))


def states(tx: Tx, contract_ids: list[str]) -> dict[str, tuple[int, bytes | None]]:
    """Each row's revision, and what has been announced about its contract."""
    rows = tx.rows("SELECT contract_id, revision, announced FROM portfolio WHERE contract_id = ANY(?)", contract_ids)
    return {contract_id: (revision, announced) for contract_id, revision, announced in rows}


def rows(tx: Tx, contract_ids: list[str]) -> dict[str, ViewRow]:
    found = tx.rows(f"SELECT {', '.join(ViewRow._fields)} FROM portfolio WHERE contract_id = ANY(?)", contract_ids)
    return {row[0]: ViewRow._make(row) for row in found}


def replace(tx: Tx, revised: Sequence[tuple[int, ViewRow]]) -> None:
    if revised:
        tx.run("DELETE FROM portfolio WHERE contract_id = ANY(?)", [row.contract_id for _, row in revised])
        tx.insert("portfolio", ", ".join(("revision", *ViewRow._fields)), [(n, *row) for n, row in revised])


def summaries(tx: Tx, selection: Selection, after: str, limit: int) -> list[bytes]:
    conditions: dict[str, Any] = {
        "contract_id > ?": after,
        "ends_on >= ?": selection.ending_from and str(selection.ending_from),
        "ends_on <= ?": selection.ending_to and str(selection.ending_to),
        "overdue_cents > ?": 0 if selection.overdue else None,
        "status = ?": selection.status,
        "price_list = ?": selection.price_list,
        "findings > ?": 0 if selection.findings else None,
        "next_due_on <= ?": selection.due_by and str(selection.due_by),
    }
    given = {condition: value for condition, value in conditions.items() if value is not None}
    sql = f"SELECT summary FROM portfolio WHERE summary IS NOT NULL AND {' AND '.join(given)}"
    return [summary for (summary,) in tx.rows(f"{sql} ORDER BY contract_id LIMIT ?", *given.values(), limit)]


def totals(tx: Tx, day: date) -> list[Row]:
    """By status: contracts, those with a duty due by `day`, those with findings, and open principal by age."""
    aged = ", ".join(f"sum({column})" for column in ViewRow._fields[-5:])
    counts = "count(*), count(CASE WHEN next_due_on <= ? THEN 1 END), count(CASE WHEN findings > 0 THEN 1 END)"
    return tx.rows(f"SELECT status, {counts}, {aged} FROM portfolio WHERE summary IS NOT NULL GROUP BY 1", str(day))


def most_pressing(tx: Tx, limit: int) -> list[bytes]:
    sql = "SELECT summary FROM portfolio WHERE next_due_on IS NOT NULL ORDER BY next_due_on, contract_id LIMIT ?"
    return [summary for (summary,) in tx.rows(sql, limit)]


def owing(tx: Tx, cents: int, limit: int) -> list[str]:
    return [
        each
        for (each,) in tx.rows("SELECT contract_id FROM portfolio WHERE outstanding_cents = ? LIMIT ?", cents, limit)
    ]
