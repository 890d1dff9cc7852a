"""CloudEvents that wait to be published. They are added in the transaction that gives rise to them."""

from collections.abc import Sequence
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
        tx.insert("outbox", "id, channel, subject, event", [(n, *x) for n, x in zip(numbers, events, strict=True)])


def oldest(tx: Tx, limit: int) -> dict[int, Outgoing]:
    rows = tx.rows("SELECT id, channel, subject, event FROM outbox ORDER BY id LIMIT ?", limit)
    return {row[0]: Outgoing(*row[1:]) for row in rows}


def remove(tx: Tx, ids: list[int]) -> None:
    tx.run("DELETE FROM outbox WHERE id = ANY(?)", ids)


def count(tx: Tx) -> int:
    return int(tx.value("SELECT count(*) FROM outbox"))
