"""Each curve's totals, by stream and day. Curves are most of the log's bytes, and no rule needs their single values."""

from collections.abc import Iterable, Sequence
from typing import cast

import msgspec

from domain.events.facts import Fact
from domain.events.metering import MeterCurve
from domain.metering.curves import DayTotals, day_totals
from domain.values.calendar import Period
from infra import event_log
from infra.codec import Record, encode
from infra.databases.base import Row, Tx
from infra.errors import StoreError

_read = msgspec.json.Decoder(list[Record[DayTotals]]).decode


def _row(curve: Record[Fact]) -> Row:
    """The totals are written like an event, so that what is asked of events can be asked of them."""
    totals = day_totals(cast(MeterCurve, curve.fact))
    like_an_event = {"recorded_at": curve.recorded_at, "position": curve.position, "point": curve.point, "fact": totals}
    return curve.stream, str(totals.date), curve.position, encode(like_an_event)


def add(tx: Tx, curves: Iterable[Record[Fact]]) -> None:
    tx.insert("curves", "stream, day, place, totals", list(map(_row, curves)))


def fill(tx: Tx) -> None:
    for some in event_log.pages_of(tx, MeterCurve):
        add(tx, some)


def streams_with_any(tx: Tx, streams: list[str]) -> set[str]:
    sql = (
        "SELECT key FROM {pairs in ?} wanted WHERE (SELECT day FROM curves WHERE stream = key ORDER BY day "
        "LIMIT 1) > ''"
    )
    return {stream for (stream,) in tx.rows(sql, event_log.as_pairs(streams))}


def totals(tx: Tx, stream: str, days: Period, through: int) -> list[Record[Fact]]:
    sql = "SELECT totals FROM curves WHERE stream = ? AND day BETWEEN ? AND ? AND place <= ?"
    rows = tx.rows(sql, stream, str(days.first), str(days.last), through)
    try:
        json_array = b"[%b]" % b",".join([each for (each,) in rows])
        return list(_read(json_array))
    except (msgspec.DecodeError, UnicodeDecodeError, TypeError) as error:
        raise StoreError(f"the totals of the curves of {stream} are damaged; run `ugovor verify`") from error


def first_differing(tx: Tx, curves: Sequence[Record[Fact]]) -> int | None:
    """The position of the first of these whose row is missing or wrong."""
    expected = [_row(curve) for curve in curves]
    streams_by_day: dict[str, list[str]] = {}
    for stream, day, *_ in expected:
        streams_by_day.setdefault(day, []).append(stream)
    sql = "SELECT stream, day, place, totals FROM curves WHERE day = ? AND stream = ANY(?)"
    stored: set[Row] = set()
    for day, streams in streams_by_day.items():
        stored.update(tx.rows(sql, day, streams))
    for curve, row in zip(curves, expected, strict=True):
        if row not in stored:
            return curve.position
    return None


def count(tx: Tx, through: int) -> int:
    return int(tx.value("SELECT count(*) FROM curves WHERE place <= ?", through))
