"""All that a consumer does at once, and how it ends: told to stop, idle, or stalled."""

import asyncio
import time
from typing import Any

from consumers.kafka import connection
from consumers.kafka.backlogs import Backlogs
from consumers.kafka.compaction import Compaction
from consumers.kafka.consumer import Consumer
from consumers.kafka.followers import Followers
from infra.errors import Stalled
from infra.runtime.logging import logger
from infra.runtime.metrics import Metrics
from infra.runtime.settings import Settings
from infra.runtime.threads import cancel
from infra.store import Store
from projections import results

POLL_SECONDS = 0.1


class Running:
    def __init__(self, store: Store, settings: Settings, metrics: Metrics, stop: asyncio.Event) -> None:
        self._settings = settings
        self._metrics = metrics
        self._stop = stop
        self._followers = Followers(store, settings, metrics, stop)
        self._consumer = Consumer(store, settings, metrics, stop, self._followers.wake)
        self._backlogs = Backlogs(store, settings, self._consumer.positions)
        self._compaction = Compaction(store, settings)

    async def run(self, *, until_idle: bool) -> results.Ingested:
        """Until `stop` is set, which lets the batch in hand finish; or until nothing waits."""
        await connection.require_topics(self._settings)
        self._metrics.progress = self._backlogs.progress
        working = [
            asyncio.create_task(self._consumer.run(watch_often=until_idle)),
            asyncio.create_task(self._followers.run()),
        ]
        watching: list[asyncio.Task[Any]] = [
            asyncio.create_task(self._stop.wait()),
            asyncio.create_task(self._backlogs.run()),
            asyncio.create_task(self._compaction.run()),
        ]
        if until_idle:
            watching.append(asyncio.create_task(self._until_idle()))
            watching.append(asyncio.create_task(self._raise_on_a_stall()))
        try:
            ended, _ = await asyncio.wait([*working, *watching], return_when=asyncio.FIRST_COMPLETED)
            for task in ended:
                task.result()  # Raises what the task raised.
            self._stop.set()
            finished, hung = await asyncio.wait(working, timeout=self._settings.stall_seconds)
            for task in finished:
                task.result()
            if hung:
                logger.warning("stopping without the work in hand, which will be done again")
        finally:
            self._stop.set()
            await cancel([*working, *watching])
            self._metrics.progress = {}
            logger.info("stopped", **self._consumer.states)
        incidents = self._consumer.positions.incidents + len(self._compaction.topics)
        return results.Ingested.model_validate({**self._consumer.states, "incidents": incidents})

    async def _until_idle(self) -> None:
        while True:
            await asyncio.sleep(POLL_SECONDS)
            is_all_checked = self._consumer.is_caught_up and self._compaction.was_checked
            if is_all_checked and await self._backlogs.are_empty():
                return

    async def _raise_on_a_stall(self) -> None:
        """The time counts from joining the group."""
        deadline = time.monotonic() + connection.seconds_to_join(self._settings)
        while not self._consumer.has_joined and time.monotonic() < deadline:
            await asyncio.sleep(POLL_SECONDS)
        stall_seconds = self._settings.stall_seconds
        await asyncio.sleep(stall_seconds)
        every_progress = self._backlogs.progress.values()
        while True:
            moved_at = max(progress.moved_at for progress in every_progress)
            nothing_moves = time.monotonic() - moved_at > stall_seconds
            if nothing_moves or any(progress.stall() for progress in every_progress):
                break
            await asyncio.sleep(POLL_SECONDS)
        causes = [f"{name}: {text}" for name, text in self._metrics.own_troubles().items()]
        cause = "; ".join(causes) or "the broker does not confirm that all was read"
        raise Stalled(f"gave up after UGOVOR_STALL_SECONDS={stall_seconds} without progress. {cause}")
