"""CloudEvents that wait to be published. They are added in the transaction that gives rise to them."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from infra.codec import encode
from infra.databases.base import Tx
from infra.tables.counters import take_numbers

Channel = Literal["events", "rejected"]


class Outgoing(NamedTuple):
    channel: Channel
    subject: str
    event: bytes


def cloud_event(channel: Channel, event_id: str, kind: str, subject: str, data: dict[str, Any]) -> Outgoing:
    envelope = {"specversion": "1.0", "id": event_id, "source": "ugovor", "type": kind, "subject": subject}
    return Outgoing(channel, subject, encode({**envelope, "datacontenttype": "application/json", "data": data}))


def add(tx: Tx, events: Sequence[Outgoing]) -> None:
    if events:
        numbers = take_numbers(tx, "outbox", len(events))
        rows = [(number, *event) for number, event in zip(numbers, events, strict=True)]
        tx.insert("outbox", "id, channel, subject, event", rows)


def oldest(tx: Tx, limit: int, channel: Channel = "events") -> dict[int, Outgoing]:
    rows = tx.rows(
        "SELECT id, channel, subject, event FROM outbox WHERE channel = ? ORDER BY id LIMIT ?", channel, limit
    )
    return {number: Outgoing(*columns) for number, *columns in rows}


def remove(tx: Tx, sent: Mapping[int, Outgoing]) -> None:
    """After a restore a number may belong to another event, which stays."""
    rows = tx.rows("SELECT id, event FROM outbox WHERE id = ANY(?)", list(sent))
    unchanged = [number for number, event in rows if event == sent[number].event]
    tx.run("DELETE FROM outbox WHERE id = ANY(?)", unchanged)


def count(tx: Tx) -> int:
    return int(tx.value("SELECT count(*) FROM outbox"))


def count_and_first(tx: Tx, channel: Channel) -> tuple[int, int]:
    """How many wait, and the number of the oldest."""
    ((waiting, first),) = tx.rows("SELECT count(*), coalesce(min(id), 0) FROM outbox WHERE channel = ?", channel)
    return waiting, first
