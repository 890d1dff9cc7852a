"""Publishes one channel of the outbox: at least once, and in order for each subject."""

import asyncio
from contextlib import AsyncExitStack
from itertools import zip_longest

from faststream.kafka import KafkaBroker

from consumers.kafka import connection
from infra.runtime.settings import Settings
from infra.store import Store
from infra.tables import outbox

EVENTS_AT_ONCE = 10_000
WAVE_SECONDS = 60
_HEADERS = {"content-type": "application/cloudevents+json; charset=UTF-8"}


class Publisher:
    def __init__(self, store: Store, settings: Settings, channel: outbox.Channel, topic: str) -> None:
        self._store, self._settings, self._channel, self._topic = store, settings, channel, topic
        self._connection = AsyncExitStack()
        self._broker: KafkaBroker | None = None

    async def disconnect(self) -> None:
        self._broker = None
        await self._connection.aclose()

    async def publish_some(self) -> bool:
        """What the broker has confirmed leaves the outbox, also when the rest fails. False when none was waiting."""
        waiting, confirmed = await asyncio.to_thread(self._oldest), dict[int, outbox.Outgoing]()
        by_subject: dict[str, list[int]] = {}
        for number, each in waiting.items():
            by_subject.setdefault(each.subject, []).append(number)
        try:
            # One event a subject at a time: were two in flight, the second might land and the first fail.
            for wave in zip_longest(*by_subject.values()):
                async with asyncio.timeout(WAVE_SECONDS):
                    await self._send({number: waiting[number] for number in wave if number}, confirmed)
        except Exception:
            await self.disconnect()
            raise
        finally:
            if confirmed:
                await asyncio.to_thread(self._remove, confirmed)
        return bool(waiting)

    async def _send(self, wave: dict[int, outbox.Outgoing], confirmed: dict[int, outbox.Outgoing]) -> None:
        broker = self._broker = self._broker or await self._connection.enter_async_context(
            connection.connected(self._settings)
        )
        sent = [
            await broker.publish(x.event, self._topic, key=x.subject.encode(), headers=_HEADERS, no_confirm=True)
            for x in wave.values()
        ]
        outcomes = await asyncio.gather(*sent, return_exceptions=True)
        confirmed |= {
            number: wave[number] for number, x in zip(wave, outcomes, strict=True) if not isinstance(x, BaseException)
        }
        for each in outcomes:
            if isinstance(each, BaseException):
                raise connection.BrokerError(
                    f"the broker did not take an event for {self._topic}: {type(each).__name__}"
                )

    def _oldest(self) -> dict[int, outbox.Outgoing]:
        with self._store.database.reading() as tx:
            return outbox.oldest(tx, EVENTS_AT_ONCE, self._channel)

    def _remove(self, confirmed: dict[int, outbox.Outgoing]) -> None:
        with self._store.database.writing("views") as tx:
            outbox.remove(tx, confirmed)
