"""Where each Kafka partition is to be read on from, and what was found wrong with those places."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from infra.databases.base import Tx

Kind = Literal["gap", "topic_anew", "store_behind"]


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


def every(tx: Tx) -> list[Position]:
    return list(map(Position._make, tx.rows(f"SELECT {', '.join(Position._fields)} FROM positions ORDER BY 1, 2, 3")))


def put(tx: Tx, positions: Sequence[Position]) -> None:
    tx.run_many("DELETE FROM positions WHERE consumer_group = ? AND topic = ? AND part = ?", [x[:3] for x in positions])
    tx.insert("positions", ", ".join(Position._fields), positions)


def report(tx: Tx, incident: Incident) -> None:
    tx.insert("incidents", ", ".join(Incident._fields), [incident])


def incidents(tx: Tx) -> list[Incident]:
    return list(map(Incident._make, tx.rows(f"SELECT {', '.join(Incident._fields)} FROM incidents ORDER BY 3")))


def acknowledge(tx: Tx) -> None:
    tx.run("DELETE FROM incidents")
