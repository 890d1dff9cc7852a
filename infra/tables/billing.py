"""What the last billing run knew of each contract. It only saves work, and can be dropped at any time."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from domain.events.metering import MeterCurve
from infra.codec import topic_of
from infra.databases.base import Row, Tx


class Rest(NamedTuple):
    contract_id: str
    checked_on: str
    wake_on: str  # The first day on which a run may issue something, though no event has come.
    curves_to: str  # A new curve up to this day drops the row. A later one bears on nothing that was billed.
    readings_left_out: int
    seen: int  # The position in the log up to which the memo knows the events.
    memo: bytes


def changes(tx: Tx, after: int, through: int, ignored: list[str]) -> list[Row]:
    """Each stream and topic that occurs in this part of the log; for curves, with their earliest day."""
    return tx.rows(
        "SELECT originator_id, topic, min(CASE WHEN topic = ? THEN {state.fact.date} END) FROM stored_events "
        "WHERE {position} > ? AND {position} <= ? AND NOT topic = ANY(?) GROUP BY 1, 2",
        *(topic_of(MeterCurve), after, through, ignored),
    )


def forget(tx: Tx, contract_ids: list[str]) -> None:
    tx.run("DELETE FROM billing WHERE contract_id = ANY(?)", contract_ids)


def forget_all(tx: Tx) -> None:
    tx.run("DELETE FROM billing")


def wake(tx: Tx, contract_ids: list[str]) -> None:
    tx.run("UPDATE billing SET wake_on = '' WHERE contract_id = ANY(?)", contract_ids)


def wake_all(tx: Tx) -> None:
    tx.run("UPDATE billing SET wake_on = '' WHERE wake_on <> ''")


def woken(tx: Tx, contract_ids: list[str]) -> list[str]:
    sql = "SELECT contract_id FROM billing WHERE contract_id = ANY(?) AND wake_on = ''"
    return [each for (each,) in tx.rows(sql, contract_ids)] if contract_ids else []


def memos(tx: Tx, contract_ids: list[str], on: date) -> list[tuple[str, int, bytes]]:
    return tx.rows(
        "SELECT contract_id, seen, memo FROM billing WHERE contract_id = ANY(?) AND checked_on <= ?",
        contract_ids,
        str(on),
    )


def curves_to(tx: Tx, contract_ids: list[str]) -> dict[str, str]:
    return dict(tx.rows("SELECT contract_id, curves_to FROM billing WHERE contract_id = ANY(?)", contract_ids))


def add(tx: Tx, rows: Sequence[Rest]) -> None:
    tx.insert("billing", ", ".join(Rest._fields), rows)


def at_rest(tx: Tx, on: date, first: str, last: str) -> dict[str, int]:
    """Between two contracts: those that a run on this day need not look at, with their readings left out."""
    sql = (
        "SELECT contract_id, readings_left_out FROM billing WHERE contract_id BETWEEN ? AND ? AND checked_on <= "
        "? AND wake_on > ?"
    )
    return dict(tx.rows(sql, first, last, str(on), str(on)))
