"""What waits for the intake, the views and the outbox, and how far they are, whichever process does the work."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from typing import Any, get_args

from aiokafka import TopicPartition

from consumers.kafka import connection
from consumers.kafka.positions import CALL_SECONDS, Positions, name_of
from infra import event_log
from infra.databases.base import Tx
from infra.runtime import clock
from infra.runtime.logging import describe, logger
from infra.runtime.progress import Backlog, Progress
from infra.runtime.settings import Settings
from infra.runtime.threads import in_thread
from infra.store import Store
from infra.tables import outbox, registry, sleep

Found = dict[str, list[Backlog]]  # By the kind of work.


class Backlogs:
    def __init__(self, store: Store, settings: Settings, positions: Positions) -> None:
        self._store = store
        self._settings = settings
        self._positions = positions
        self._connection = AsyncExitStack()
        self._offsets_client: Any = None
        self.progress = {work: Progress(settings.stall_seconds) for work in ("intake", "views", "outbox")}
        # Apart, so that a broker which hangs does not hide the state of the views.
        self._intake_watcher = _Watcher(self._intake_backlogs, self.progress, "intake")
        self._follower_watcher = _Watcher(self._follower_backlogs, self.progress, "views", "outbox")

    async def run(self) -> None:
        pause = min(self._settings.stall_seconds / 10, 1)
        try:
            await asyncio.gather(self._intake_watcher.repeat(pause), self._follower_watcher.repeat(pause))
        finally:
            await self._connection.aclose()

    async def are_empty(self) -> bool:
        """In the order in which work flows, so that none slips between the two looks."""
        return await self._intake_watcher.finds_nothing() and await self._follower_watcher.finds_nothing()

    async def _intake_backlogs(self) -> Found:
        """Every partition against this store's position, also those that other members of the group read."""
        try:
            async with asyncio.timeout(CALL_SECONDS):
                beginnings, ends = await self._offsets()
        except Exception:
            self._offsets_client = None
            await self._connection.aclose()
            raise
        stored = await in_thread(self._positions.stored)
        backlogs = []
        for partition, end in ends.items():
            position = stored.get(partition)
            reached = position.next_offset if position else beginnings[partition]
            backlogs.append(self._backlog_of_partition(partition, reached, end))
        return {"intake": backlogs}

    async def _offsets(self) -> tuple[dict[TopicPartition, int], dict[TopicPartition, int]]:
        if self._offsets_client is None:
            self._offsets_client = await self._connection.enter_async_context(connection.offsets_client(self._settings))
        partitions = await connection.input_partitions(self._offsets_client, self._settings)
        beginnings = await self._offsets_client.beginning_offsets(partitions)
        ends = await self._offsets_client.end_offsets(partitions)
        if len(beginnings) < len(partitions) or len(ends) < len(partitions):
            raise connection.BrokerError("the broker does not tell the offsets of every partition")
        return beginnings, ends

    def _backlog_of_partition(self, partition: TopicPartition, reached: int, end: int) -> Backlog:
        member = self._positions.consumer
        cause = ""
        if member is None:
            cause = "this consumer is not in the group"
        elif partition not in member.assignment():
            cause = "another member of the group has it, and is stuck or writes to another store"
        elif partition in self._positions.current:
            end = max(end, member.highwater(partition) or 0)  # Some brokers give the true end only with a fetch.
            if member.last_stable_offset(partition) == reached:
                cause = "a producer's open transaction holds them back"
        return Backlog(f"records of {name_of(partition)}", max(end - reached, 0), (reached,), cause)

    async def _follower_backlogs(self) -> Found:
        return await in_thread(self._in_the_store)

    def _in_the_store(self) -> Found:
        with self._store.database.reading() as tx:
            channels = [_backlog_of_channel(tx, channel) for channel in get_args(outbox.Channel)]
            return {"views": [_backlog_of_views(tx)], "outbox": channels}


def _backlog_of_views(tx: Tx) -> Backlog:
    last = event_log.last_position(tx)
    followed_to = sleep.followed_to(tx, "portfolio")
    deliveries = registry.deliveries(tx)
    awake = sleep.count_awake(tx, "portfolio", clock.today())
    waiting = last - followed_to + len(deliveries) + awake
    if last and not sleep.is_of_this_release(tx, "portfolio"):
        waiting += 1  # Every contract is yet to be woken.
    delivered_to = sum(each.delivered_to for each in deliveries)
    # It must grow as work is done, so the counts that shrink are negated.
    reached = (followed_to, -len(deliveries), delivered_to, -awake)
    return Backlog("events and contracts to refresh", waiting, reached)


def _backlog_of_channel(tx: Tx, channel: outbox.Channel) -> Backlog:
    waiting, first_number = outbox.count_and_first(tx, channel)
    return Backlog(f"{channel} to publish", waiting, (first_number,))


class _Watcher:
    """Looks at the backlogs of some kinds of work, and tells the `Progress` of each what it found."""

    def __init__(self, find: Callable[[], Awaitable[Found]], progress: dict[str, Progress], *works: str) -> None:
        self._find = find
        self._progress = {work: progress[work] for work in works}
        self._one_at_a_time = asyncio.Lock()

    async def repeat(self, pause: float) -> None:
        while True:
            await self.finds_nothing()
            await asyncio.sleep(pause)

    async def finds_nothing(self) -> bool:
        """Looks once. False also when it could not look."""
        async with self._one_at_a_time:
            began_at = time.monotonic()
            try:
                found = await self._find()
            except Exception as error:
                for work, progress in self._progress.items():
                    if not progress.failure:
                        logger.warning("cannot see what waits", work=work, **describe(error))
                    progress.failure = type(error).__name__
                return False
            for work, progress in self._progress.items():
                progress.saw(found[work], began_at)
            return not any(progress.waiting for progress in self._progress.values())
