"""The portfolio view: one row a contract, worked out again when it wakes. See `sleep.py`."""

from datetime import date
from typing import NamedTuple

from msgspec import Struct

from infra.databases.base import Row, Tx


class Selection(Struct, frozen=True, kw_only=True):
    """All the conditions that are given must hold."""

    ending_from: date | None = None
    ending_to: date | None = None
    overdue: bool = False
    status: str | None = None
    price_list: str | None = None
    findings: bool = False
    due_by: date | None = None
    cut: bool = False  # It may be cut, a cut was asked for, or it is cut.


class ViewRow(NamedTuple):
    """All is empty while the contract's signing lies in the future."""

    status: str | None = None
    product: str | None = None
    tariff_model: str | None = None
    solar: str | None = None
    ends_on: str | None = None
    price_list: str | None = None
    currency: str | None = None
    findings: int = 0
    next_due_on: str | None = None
    cut: str | None = None
    summary: bytes | None = None
    overdue_cents: int = 0
    outstanding_cents: int = 0
    not_due_cents: int = 0
    days_1_30_cents: int = 0
    days_31_60_cents: int = 0
    days_61_90_cents: int = 0
    days_over_90_cents: int = 0


COLUMNS = ("announced", *ViewRow._fields)
_BY_AGE = ("not_due_cents", "days_1_30_cents", "days_31_60_cents", "days_61_90_cents", "days_over_90_cents")


def announced(tx: Tx, contract_ids: list[str]) -> dict[str, bytes | None]:
    """What has been published about each contract."""
    return dict(tx.rows("SELECT contract_id, announced FROM portfolio WHERE contract_id = ANY(?)", contract_ids))


def rows(tx: Tx, contract_ids: list[str]) -> dict[str, ViewRow]:
    sql = f"SELECT contract_id, {', '.join(ViewRow._fields)} FROM portfolio WHERE contract_id = ANY(?)"
    return {row[0]: ViewRow._make(row[1:]) for row in tx.rows(sql, contract_ids)}


def summaries(tx: Tx, selection: Selection, after: str, limit: int) -> list[bytes]:
    conditions = {"contract_id > ?": after, **_conditions(selection)}
    where = " AND ".join(conditions)
    sql = f"SELECT summary FROM portfolio WHERE summary IS NOT NULL AND {where} ORDER BY contract_id LIMIT ?"
    return [summary for (summary,) in tx.rows(sql, *conditions.values(), limit)]


def _conditions(selection: Selection) -> dict[str, str | int]:
    """In SQL, each with the value for its `?`."""
    conditions: dict[str, str | int] = {}
    if selection.ending_from:
        conditions["ends_on >= ?"] = str(selection.ending_from)
    if selection.ending_to:
        conditions["ends_on <= ?"] = str(selection.ending_to)
    if selection.overdue:
        conditions["overdue_cents > ?"] = 0
    if selection.status is not None:
        conditions["status = ?"] = selection.status
    if selection.price_list is not None:
        conditions["price_list = ?"] = selection.price_list
    if selection.findings:
        conditions["findings > ?"] = 0
    if selection.cut:
        conditions["cut > ?"] = ""
    if selection.due_by:
        conditions["next_due_on <= ?"] = str(selection.due_by)
    return conditions


def totals(tx: Tx, day: date) -> list[Row]:
    """By status: contracts, those with a duty due by `day`, those with findings, and open principal by age."""
    aged = ", ".join(f"sum({column})" for column in _BY_AGE)
    counts = "count(*), count(CASE WHEN next_due_on <= ? THEN 1 END), count(CASE WHEN findings > 0 THEN 1 END)"
    return tx.rows(f"SELECT status, {counts}, {aged} FROM portfolio WHERE summary IS NOT NULL GROUP BY 1", str(day))


def supplies(tx: Tx) -> list[Row]:
    """Each product, tariff model and solar scheme of the contracts that have not ended, with their number."""
    running = "status IN ('pending', 'active', 'suspended')"
    return tx.rows(f"SELECT product, tariff_model, solar, count(*) FROM portfolio WHERE {running} GROUP BY 1, 2, 3")


def most_pressing(tx: Tx, limit: int) -> list[bytes]:
    sql = "SELECT summary FROM portfolio WHERE next_due_on IS NOT NULL ORDER BY next_due_on, contract_id LIMIT ?"
    return [summary for (summary,) in tx.rows(sql, limit)]


def owing(tx: Tx, cents: int, limit: int) -> list[str]:
    rows = tx.rows("SELECT contract_id FROM portfolio WHERE outstanding_cents = ? LIMIT ?", cents, limit)
    return [contract_id for (contract_id,) in rows]
