"""Where each Kafka partition is to be read on from, and what was found wrong with those places."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from infra.databases.base import Tx

Kind = Literal["gap", "topic_anew", "store_behind", "compaction"]


class Position(NamedTuple):
    consumer_group: str
    topic: str
    part: int
    next_offset: int
    # The last record that was read, by which a topic that was made anew can be told from the old one.
    last_offset: int | None = None
    last_mark: str | None = None


class Incident(NamedTuple):
    kind: Kind
    text: str
    noticed_at: str


_POSITION_COLUMNS = ", ".join(Position._fields)
_INCIDENT_COLUMNS = ", ".join(Incident._fields)


def every(tx: Tx) -> list[Position]:
    rows = tx.rows(f"SELECT {_POSITION_COLUMNS} FROM positions ORDER BY consumer_group, topic, part")
    return [Position(*row) for row in rows]


def put(tx: Tx, positions: Sequence[Position]) -> None:
    partitions = [(each.consumer_group, each.topic, each.part) for each in positions]
    tx.run_many("DELETE FROM positions WHERE consumer_group = ? AND topic = ? AND part = ?", partitions)
    tx.insert("positions", _POSITION_COLUMNS, positions)


def report(tx: Tx, incident: Incident) -> None:
    tx.insert("incidents", _INCIDENT_COLUMNS, [incident])


def incidents(tx: Tx) -> list[Incident]:
    rows = tx.rows(f"SELECT {_INCIDENT_COLUMNS} FROM incidents ORDER BY noticed_at")
    return [Incident(*row) for row in rows]


def acknowledge(tx: Tx) -> None:
    tx.run("DELETE FROM incidents")
