"""What a consumer does beside taking messages: deliver publications, refresh the views, publish what follows."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from consumers.intake.publications import deliver_some
from consumers.kafka.publisher import Publisher
from consumers.kafka.turns import turn_at
from infra.databases.base import Turn
from infra.runtime import clock
from infra.runtime.metrics import Metrics
from infra.runtime.retry import Retry, stopped_within
from infra.runtime.settings import Settings
from infra.runtime.threads import in_thread
from infra.store import Store
from projections.portfolio.views import Views

IDLE_SECONDS = 0.5


class Followers:
    def __init__(self, store: Store, settings: Settings, metrics: Metrics, stop: asyncio.Event) -> None:
        self._store = store
        self._troubles = metrics.troubles
        self._stop = stop
        self._views = Views(store)
        self._publishers = {
            "publishing events": Publisher(store, settings, "events", settings.kafka_events_topic),
            "publishing rejected": Publisher(store, settings, "rejected", settings.kafka_rejected_topic),
        }
        # Each job goes at its own pace, so that one which fails holds up no other. It says whether it found work.
        self._jobs: dict[str, Callable[[Turn], Awaitable[bool]]] = {"followers": self._refresh}
        for job, publisher in self._publishers.items():
            self._jobs[job] = publisher.publish_some
        self._woken = {job: asyncio.Event() for job in self._jobs}

    def wake(self) -> None:
        for woken in self._woken.values():
            woken.set()

    async def run(self) -> None:
        try:
            await asyncio.gather(*map(self._keep_doing, self._jobs))
        finally:
            await asyncio.gather(*(each.disconnect() for each in self._publishers.values()))

    async def _keep_doing(self, job: str) -> None:
        retry = Retry(job, self._stop, self._troubles)
        woken = self._woken[job]
        while not self._stop.is_set():
            woken.clear()
            await retry.until_done(partial(self._round, job))
            await stopped_within(woken, IDLE_SECONDS)  # Waits until it is woken, at most that long.

    async def _round(self, job: str) -> None:
        async with turn_at(self._store.database, job) as turn:
            if turn and await self._jobs[job](turn):
                self._woken[job].set()  # There may be more.
                await in_thread(turn.renew)  # So that a turn which was lost meanwhile is reported.

    async def _refresh(self, _: Turn) -> bool:
        delivered = await in_thread(deliver_some, self._store)
        refreshed = await in_thread(self._views.step, clock.today())
        if refreshed:
            for job in self._publishers:
                self._woken[job].set()
        return delivered or refreshed
