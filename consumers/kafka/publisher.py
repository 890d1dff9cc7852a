"""Publishes one channel of the outbox: at least once, and in order for each subject."""

import asyncio
import time
from contextlib import AsyncExitStack

from faststream.kafka import KafkaBroker

from consumers.kafka import connection
from infra.databases.base import Turn
from infra.runtime.settings import Settings
from infra.runtime.threads import in_thread
from infra.store import Store
from infra.tables import outbox

EVENTS_AT_ONCE = 10_000
ROUND_SECONDS = 60
SEND_SECONDS = 0.5  # Then what was confirmed leaves the outbox, so that progress shows.
_HEADERS = {"content-type": "application/cloudevents+json; charset=UTF-8"}
Events = dict[int, outbox.Outgoing]  # By their number in the outbox.


def _rounds(waiting: Events) -> list[Events]:
    """A round has at most one event of a subject: were two in flight, the second might land and the first fail."""
    by_subject: dict[str, list[int]] = {}
    for number, outgoing in waiting.items():
        by_subject.setdefault(outgoing.subject, []).append(number)
    rounds: list[Events] = []
    for numbers in by_subject.values():
        for index, number in enumerate(numbers):
            if index == len(rounds):
                rounds.append({})
            rounds[index][number] = waiting[number]
    return rounds


class Publisher:
    def __init__(self, store: Store, settings: Settings, channel: outbox.Channel, topic: str) -> None:
        self._store = store
        self._settings = settings
        self._channel = channel
        self._topic = topic
        self._connection = AsyncExitStack()
        self._broker: KafkaBroker | None = None

    async def disconnect(self) -> None:
        self._broker = None
        await self._connection.aclose()

    async def publish_some(self, turn: Turn) -> bool:
        """What the broker has confirmed leaves the outbox, also when the rest fails. False when none was waiting."""
        waiting = await in_thread(self._oldest)
        confirmed: Events = {}
        deadline = time.monotonic() + SEND_SECONDS
        try:
            for events in _rounds(waiting):
                async with asyncio.timeout(ROUND_SECONDS):
                    broker = await self._connected()
                    await in_thread(turn.renew)
                    await self._send(broker, events, confirmed)
                if time.monotonic() > deadline:
                    break
        except Exception:
            await self.disconnect()
            raise
        finally:
            if confirmed:
                await in_thread(self._remove, confirmed)
        return bool(waiting)

    async def _connected(self) -> KafkaBroker:
        if self._broker is None:
            self._broker = await self._connection.enter_async_context(connection.connected(self._settings))
        return self._broker

    async def _send(self, broker: KafkaBroker, events: Events, confirmed: Events) -> None:
        """Adds those that the broker takes to `confirmed`, and then raises if it did not take all."""
        in_flight = []
        for outgoing in events.values():
            key = outgoing.subject.encode()
            sent = await broker.publish(outgoing.event, self._topic, key=key, headers=_HEADERS, no_confirm=True)
            in_flight.append(sent)
        outcomes = await asyncio.gather(*in_flight, return_exceptions=True)
        errors = []
        for number, outcome in zip(events, outcomes, strict=True):
            if isinstance(outcome, BaseException):
                errors.append(type(outcome).__name__)
            else:
                confirmed[number] = events[number]
        if errors:
            raise connection.BrokerError(f"the broker did not take an event for {self._topic}: {errors[0]}")

    def _oldest(self) -> Events:
        with self._store.database.reading() as tx:
            return outbox.oldest(tx, EVENTS_AT_ONCE, self._channel)

    def _remove(self, confirmed: Events) -> None:
        with self._store.database.writing("views") as tx:
            outbox.remove(tx, confirmed)
