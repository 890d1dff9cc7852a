"""Reading the log. A row is position, stream, version, topic and state."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import starmap

from domain.events.facts import Fact, MeterFact
from domain.events.metering import MeterCurve
from domain.events.streams import subject_of
from domain.values.calendar import Period, business_day
from infra.codec import Record, decode, encode, topic_of
from infra.databases.base import Row, Tx

_PAGE = 10_000
_ROWS = "SELECT {position}, originator_id, originator_version, topic, state FROM stored_events"
# Only the index that leaves curves out has the expression `originator_id || ''`.
BUT_CURVES = (
    "SELECT e.{position}, originator_id, originator_version, topic, state FROM {pairs in ?} wanted "
    f"CROSS JOIN stored_events e WHERE originator_id || '' = key AND topic <> '{topic_of(MeterCurve)}'"
)


def as_pairs(streams: Iterable[str]) -> str:
    """For `{pairs in ?}`, where only the keys are used."""
    return encode(dict.fromkeys(streams, 0)).decode()


def last_position(tx: Tx) -> int:
    return tx.value("SELECT max({position}) FROM stored_events") or 0


def last_event(tx: Tx) -> tuple[int, datetime | None]:
    rows = tx.rows(f"{_ROWS} ORDER BY 1 DESC LIMIT 1")
    return (rows[0][0], decode(*rows[0]).recorded_at) if rows else (0, None)


def changes(tx: Tx, after: int, through: int, ignored: Sequence[type[Fact]]) -> list[Row]:
    """Each stream and topic that occurs in this part of the log; for curves, with their earliest day."""
    sql = (
        "SELECT originator_id, topic, min(CASE WHEN topic = ? THEN {state.fact.date} END) FROM stored_events "
        "WHERE {position} > ? AND {position} <= ? AND NOT topic = ANY(?) GROUP BY 1, 2"
    )
    return tx.rows(sql, topic_of(MeterCurve), after, through, list(map(topic_of, ignored)))


def row_at(tx: Tx, position: int) -> Row:
    return tx.rows(_ROWS + " WHERE {position} = ?", position)[0]


def rows_after(tx: Tx, position: int, limit: int) -> list[Row]:
    return tx.rows(_ROWS + " WHERE {position} > ? ORDER BY 1 LIMIT ?", position, limit)


def linked_rows_after(tx: Tx, position: int, limit: int) -> list[Row]:
    """Each row followed by the position, and the start of the state, of the event before it in its stream."""
    return tx.rows(
        "SELECT e.{position}, e.originator_id, e.originator_version, e.topic, e.state, "
        "b.{position}, substr(b.state, 1, 80) FROM stored_events e LEFT JOIN stored_events b "
        "ON b.originator_id = e.originator_id AND b.originator_version = e.originator_version - 1 "
        "WHERE e.{position} > ? ORDER BY 1 LIMIT ?",
        position,
        limit,
    )


def stream_rows(tx: Tx, streams: list[str]) -> list[Row]:
    """In order of stream, then version."""
    return tx.rows(f"{_ROWS} WHERE originator_id = ANY(?) ORDER BY 2, 3", streams) if streams else []


def streams_of(tx: Tx, prefix: str) -> list[str]:
    """The names that start with it. The index is asked once a stream, and not read through."""
    streams = []
    sql = "SELECT min(originator_id) FROM stored_events WHERE originator_id > ?"
    stream = tx.value(sql, prefix)
    while stream and stream.startswith(prefix):
        streams.append(stream)
        stream = tx.value(sql, stream)
    return streams


def records(tx: Tx, streams: list[str]) -> dict[str, list[Record[Fact]]]:
    return _by_stream(streams, stream_rows(tx, streams))


def records_but_curves(tx: Tx, streams: list[str]) -> dict[str, list[Record[Fact]]]:
    rows = tx.rows(BUT_CURVES, as_pairs(streams))
    return _by_stream(streams, sorted(rows))


def records_since(tx: Tx, versions: dict[str, int]) -> dict[str, list[Record[Fact]]]:
    """Each stream's events after the version given for it, without the curves."""
    rows = tx.rows(BUT_CURVES + " AND originator_version > wanted.value", encode(versions).decode())
    return _by_stream(versions, sorted(rows))


def _by_stream(streams: Iterable[str], rows: list[Row]) -> dict[str, list[Record[Fact]]]:
    found: dict[str, list[Record[Fact]]] = {stream: [] for stream in streams}
    for record in starmap(decode, rows):
        found[record.stream].append(record)
    return found


def records_of(tx: Tx, stream: str, kinds: Sequence[type[Fact]]) -> list[Record[Fact]]:
    sql = f"{_ROWS} WHERE originator_id = ? AND topic = ANY(?) ORDER BY 3"
    return list(starmap(decode, tx.rows(sql, stream, list(map(topic_of, kinds)))))


def records_of_each(tx: Tx, streams: list[str], kinds: Sequence[type[Fact]]) -> dict[str, list[Record[Fact]]]:
    """In one query. The kinds cannot include curves."""
    sql = BUT_CURVES + " AND topic = ANY(?)"
    rows = tx.rows(sql, as_pairs(streams), list(map(topic_of, kinds)))
    return _by_stream(streams, sorted(rows))


def first_record(tx: Tx, stream: str) -> Record[Fact]:
    return decode(*tx.rows(f"{_ROWS} WHERE originator_id = ? AND originator_version = 1", stream)[0])


def records_holding(tx: Tx, text: bytes) -> Iterator[Record[Fact]]:
    """Those whose stored JSON holds these bytes."""
    for page in _pages_where(tx, "{state holds ?}", text):
        yield from page


def pages_of(tx: Tx, kind: type[Fact]) -> Iterator[list[Record[Fact]]]:
    return _pages_where(tx, "topic = ?", topic_of(kind))


def _pages_where(tx: Tx, condition: str, value: object) -> Iterator[list[Record[Fact]]]:
    """It reads the whole log, a part at a time."""
    sql = _ROWS + " WHERE {position} > ? AND {position} <= ? AND " + condition + " ORDER BY 1"
    for after in range(0, last_position(tx), _PAGE):
        yield list(starmap(decode, tx.rows(sql, after, after + _PAGE, value)))


def has_one_dated(tx: Tx, kind: type[Fact], days: Period) -> bool:
    """Whether a fact of these days stands. It reads from the log's end, back to where those days began."""
    sql = (
        "SELECT 1 FROM stored_events e WHERE e.{position} > ? AND e.{position} <= ? AND topic = ? "
        "AND {state.fact.date} BETWEEN ? AND ? AND NOT EXISTS (SELECT 1 FROM messages WHERE is_taken_back = 1 "
        "AND message_key = {state.fact.source} || '\n' || {state.fact.id}) LIMIT 1"
    )
    for through in range(last_position(tx), 0, -_PAGE):
        if business_day(decode(*row_at(tx, through)).recorded_at) < days.first:
            break
        if tx.rows(sql, through - _PAGE, through, topic_of(kind), str(days.first), str(days.last)):
            return True
    return False


def point_of(stream: str, records: list[Record[Fact]]) -> str:
    """The metering point that a contract was first signed for, or that a point's stream is about.

    `records` are the stream's. Only its first event is looked at.
    """
    if records and (point := getattr(records[0].fact, "metering_point", None)):
        return str(point)
    return subject_of(stream)


def with_points(records: list[Record[Fact]], point: str) -> list[Record[Fact]]:
    """Fills in the point of meter facts from format 1, which did not name it. It was always that of their stream."""
    for each in records:
        if not each.point and isinstance(each.fact, MeterFact):
            each.point = point
    return records
