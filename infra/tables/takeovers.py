"""Each contract's takeover from its own past, written under the log's lock. Losing one costs only time."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from domain.events.facts import Fact
from infra.codec import Record
from infra.databases.base import Tx
from infra.release import release


class TakeoverRow(NamedTuple):
    contract_id: str
    point: str
    quiet_day: str
    takeover: bytes


def find(tx: Tx, contract_ids: list[str]) -> list[bytes]:
    """What another release's rules have made is of no use."""
    sql = "SELECT made_by, takeover FROM takeovers WHERE contract_id = ANY(?)"
    return [takeover for made_by, takeover in tx.rows(sql, contract_ids) if made_by == release()]


def add(tx: Tx, rows: Sequence[TakeoverRow]) -> None:
    if rows:
        tx.insert("takeovers", f"{', '.join(TakeoverRow._fields)}, made_by", [(*row, release()) for row in rows])


def remove(tx: Tx, contract_ids: list[str]) -> None:
    if contract_ids:
        tx.run("DELETE FROM takeovers WHERE contract_id = ANY(?)", contract_ids)


def remove_all(tx: Tx) -> None:
    tx.run("DELETE FROM takeovers")


def remove_those_reached(tx: Tx, curves: Sequence[Record[Fact]]) -> None:
    """Other events are held against a takeover when it is loaded. Curves are not loaded, so it is done as they come."""
    if not curves:
        return
    reaches: dict[str, date] = {}  # By metering point.
    for curve in curves:
        reaches[curve.point] = min(curve.fact.reaches_back_to(()), reaches.get(curve.point, date.max))
    rows = tx.rows("SELECT contract_id, point, quiet_day FROM takeovers WHERE point = ANY(?)", sorted(reaches))
    remove(tx, [contract_id for contract_id, point, quiet_day in rows if str(reaches[point]) <= quiet_day])
