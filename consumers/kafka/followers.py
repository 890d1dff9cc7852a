"""What a consumer does beside taking messages: deliver publications, refresh the views, publish what follows."""

import asyncio
import time
from contextlib import ExitStack, suppress

from faststream.kafka import KafkaBroker

from consumers.delivery import deliver_some
from consumers.patience import Patience
from infra import clock, outbox
from infra.metrics import Metrics
from infra.settings import Settings
from infra.store import Store
from projections.views import Views

IDLE_SECONDS = 0.5
PUBLISHING_SECONDS = 2  # At a stretch, so that a backlog does not keep the views waiting.
EVENTS_AT_ONCE = 1_000
_HEADERS = {"content-type": "application/cloudevents+json; charset=UTF-8"}


class Followers:
    def __init__(
        self, store: Store, settings: Settings, broker: KafkaBroker, metrics: Metrics, stop: asyncio.Event
    ) -> None:
        self._store, self._broker, self._stop = store, broker, stop
        self._views, self._patience = Views(store), Patience("followers", metrics, stop)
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
            await self._patience.until_done(self._round)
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
        published, until = False, time.monotonic() + PUBLISHING_SECONDS
        while time.monotonic() < until and (waiting := await asyncio.to_thread(self._oldest)):
            sent = [
                await self._broker.publish(
                    each.event, self._topics[each.channel], key=each.subject.encode(), headers=_HEADERS, no_confirm=True
                )
                for each in waiting.values()
            ]
            await asyncio.gather(*sent)
            await asyncio.to_thread(self._remove, list(waiting))
            published = True
        return published

    def _oldest(self) -> dict[int, outbox.Outgoing]:
        """One event a subject: were two in flight, the second might land and the first fail."""
        with self._store.database.reading() as tx:
            waiting = outbox.oldest(tx, EVENTS_AT_ONCE)
        firsts = {(each.channel, each.subject): number for number, each in reversed(waiting.items())}
        return {number: waiting[number] for number in sorted(firsts.values())}

    def _remove(self, ids: list[int]) -> None:
        with self._store.database.writing("views") as tx:
            outbox.remove(tx, ids)
