"""What a consumer does beside taking messages: deliver publications, refresh the views, publish what follows."""

import asyncio
from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial

from consumers.intake.publications import deliver_some
from consumers.kafka.publisher import Publisher
from infra.runtime import clock
from infra.runtime.metrics import Metrics
from infra.runtime.retry import Retry, stopped_within
from infra.runtime.settings import Settings
from infra.store import Store
from infra.tables import outbox
from projections.portfolio.views import Views

IDLE_SECONDS = 0.5


class Followers:
    def __init__(self, store: Store, settings: Settings, metrics: Metrics, stop: asyncio.Event) -> None:
        self._store, self._troubles, self._stop, self._views = store, metrics.troubles, stop, Views(store)
        topics: dict[outbox.Channel, str] = {
            "events": settings.kafka_events_topic,
            "rejected": settings.kafka_rejected_topic,
        }
        self._publishers = {f"publishing {x}": Publisher(store, settings, x, topic) for x, topic in topics.items()}
        # Each job goes at its own pace, so that one which fails holds up no other.
        self._jobs = {"followers": self._refresh} | {job: each.publish_some for job, each in self._publishers.items()}
        self._news = {job: asyncio.Event() for job in self._jobs}
        self._idle: set[str] = set()

    def wake(self, jobs: Iterable[str] | None = None) -> None:
        for job in jobs or self._jobs:
            self._news[job].set()

    @property
    def caught_up(self) -> bool:
        return len(self._idle) == len(self._jobs) and not any(each.is_set() for each in self._news.values())

    async def run(self) -> None:
        try:
            await asyncio.gather(*map(self._keep_doing, self._jobs))
        finally:
            await asyncio.gather(*(each.disconnect() for each in self._publishers.values()))

    async def _keep_doing(self, job: str) -> None:
        retry, news = Retry(job, self._stop, self._troubles), self._news[job]
        while not self._stop.is_set():
            news.clear()
            self._idle.discard(job)
            await retry.until_done(partial(self._round, job))
            if job in self._idle:
                await stopped_within(news, IDLE_SECONDS)

    async def _round(self, job: str) -> None:
        with ExitStack() as stack:
            is_our_turn = await asyncio.to_thread(stack.enter_context, self._store.database.turn(job))
            if not (is_our_turn and await self._jobs[job]()):
                self._idle.add(job)

    async def _refresh(self) -> bool:
        delivered = await asyncio.to_thread(deliver_some, self._store)
        refreshed = await asyncio.to_thread(self._views.step, clock.today())
        if refreshed:
            self.wake(self._publishers)
        return delivered or refreshed
