"""What a consumer does beside taking messages: deliver publications, refresh the views, publish what follows."""

import asyncio
from collections.abc import Awaitable
from contextlib import ExitStack, suppress
from itertools import zip_longest

from faststream.kafka import KafkaBroker

from consumers.intake.publications import deliver_some
from infra.runtime import clock
from infra.runtime.metrics import Metrics
from infra.runtime.retry import Retry
from infra.runtime.settings import Settings
from infra.store import Store
from infra.tables import outbox
from projections.portfolio.views import Views

IDLE_SECONDS = 0.5
EVENTS_AT_ONCE = 10_000
_HEADERS = {"content-type": "application/cloudevents+json; charset=UTF-8"}


class Followers:
    def __init__(
        self, store: Store, settings: Settings, broker: KafkaBroker, metrics: Metrics, stop: asyncio.Event
    ) -> None:
        self._store, self._broker, self._stop = store, broker, stop
        self._views, self._retry = Views(store), Retry("followers", stop, metrics.troubles)
        self._topics = {"events": settings.kafka_events_topic, "rejected": settings.kafka_rejected_topic}
        self._news = asyncio.Event()
        self._idle = False

    def wake(self) -> None:
        self._news.set()

    @property
    def caught_up(self) -> bool:
        return self._idle and not self._news.is_set()

    async def run(self) -> None:
        while not self._stop.is_set():
            self._news.clear()
            self._idle = False
            await self._retry.until_done(self._round)
            if self._idle:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._news.wait(), IDLE_SECONDS)

    async def _round(self) -> None:
        with ExitStack() as stack:
            if not await asyncio.to_thread(stack.enter_context, self._store.database.turn("followers")):
                self._idle = True
                return
            delivered = await asyncio.to_thread(deliver_some, self._store)
            refreshed = await asyncio.to_thread(self._views.step, clock.today())
            published = await self._publish()
        self._idle = not (delivered or refreshed or published)

    async def _publish(self) -> bool:
        """Oldest first, and removed only once the broker has them: at least once, and in order per contract."""
        waiting = await asyncio.to_thread(self._oldest)
        by_subject: dict[str, list[outbox.Outgoing]] = {}
        for each in waiting.values():
            by_subject.setdefault(each.subject, []).append(each)
        # One event a subject at a time: were two in flight, the second might land and the first fail.
        for wave in zip_longest(*by_subject.values()):
            await asyncio.gather(*[await self._send(each) for each in wave if each])
        if waiting:
            await asyncio.to_thread(self._remove, list(waiting))
        return bool(waiting)

    async def _send(self, each: outbox.Outgoing) -> Awaitable[object]:
        topic, key = self._topics[each.channel], each.subject.encode()
        return await self._broker.publish(each.event, topic, key=key, headers=_HEADERS, no_confirm=True)

    def _oldest(self) -> dict[int, outbox.Outgoing]:
        with self._store.database.reading() as tx:
            return outbox.oldest(tx, EVENTS_AT_ONCE)

    def _remove(self, ids: list[int]) -> None:
        with self._store.database.writing("views") as tx:
            outbox.remove(tx, ids)
