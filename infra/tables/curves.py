"""An index of the log: each stream's curves by day. They are most of its bytes, and few answers need them."""

from collections.abc import Iterable
from datetime import date
from itertools import starmap

from domain.events.facts import Fact
from domain.values.calendar import Period
from infra.codec import Record, decode, encode
from infra.databases.base import Tx


def add(tx: Tx, streams_days_and_positions: Iterable[tuple[str, date, int]]) -> None:
    tx.insert("curves", "stream, day, place", [(x, str(day), place) for x, day, place in streams_days_and_positions])


def streams_with_any(tx: Tx, streams: list[str]) -> set[str]:
    sql = (
        "SELECT key FROM {pairs in ?} wanted WHERE (SELECT day FROM curves WHERE stream = key ORDER BY day "
        "LIMIT 1) > ''"
    )
    return {each for (each,) in tx.rows(sql, encode(dict.fromkeys(streams, 0)).decode())}


def records(tx: Tx, stream: str, days: Period, through: int) -> list[Record[Fact]]:
    sql = (
        "SELECT place, stream, originator_version, topic, state FROM curves JOIN stored_events e "
        "ON e.{position} = place WHERE stream = ? AND day BETWEEN ? AND ? AND place <= ?"
    )
    return list(starmap(decode, tx.rows(sql, stream, str(days.first), str(days.last), through)))
