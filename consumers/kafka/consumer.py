"""Takes batches from Kafka. After any fault it reads on from the store's positions, so no record is passed over."""

import asyncio
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any

from aiokafka import TopicPartition
from aiokafka.consumer.fetcher import FetchResult
from aiokafka.errors import KafkaError, NoOffsetForPartitionError, OffsetOutOfRangeError, TopicAuthorizationFailedError

from consumers.kafka import connection
from consumers.kafka.decoding import decode_tolerantly
from consumers.kafka.positions import (
    CALL_SECONDS,
    Move,
    Positions,
    StoreWentBack,
    name_of,
    partition_of,
    position_after,
)
from consumers.kafka.storing import store_records
from infra.errors import StoreError
from infra.runtime.logging import logger
from infra.runtime.metrics import Metrics
from infra.runtime.retry import Retry
from infra.runtime.settings import Settings
from infra.runtime.threads import in_thread
from infra.store import Store
from infra.tables.positions import Position

WATCH_SECONDS = 2.0
WATCH_OFTEN_SECONDS = 0.2
SILENCE_SECONDS = 10  # A partition that is being read gets several answers a second, also when it is empty.


class Consumer:
    def __init__(
        self, store: Store, settings: Settings, metrics: Metrics, stop: asyncio.Event, on_batch: Callable[[], None]
    ) -> None:
        self._store = store
        self._settings = settings
        self._metrics = metrics
        self._stop = stop
        self._on_batch = on_batch
        self._store_retry = Retry("intake", stop, metrics.troubles)
        self._broker_retry = Retry("broker", stop, metrics.troubles)
        self._assignor = connection.Assignor()
        self._listening_since = 0.0  # The broker's silence counts only from then.
        self.positions = Positions(store, settings.kafka_group, metrics.troubles)
        self.states: Counter[str] = Counter()
        self.has_joined = False  # At least once.
        self.is_caught_up = False  # In the partitions that it was assigned, which may be none.

    async def run(self, *, watch_often: bool) -> None:
        """Until `stop` is set, which lets the batch in hand finish."""
        if watch_often:
            watch_interval = WATCH_OFTEN_SECONDS
        else:
            watch_interval = min(WATCH_SECONDS, self._settings.stall_seconds / 10)
        await self._broker_retry.until_done(lambda: self._session(watch_interval))

    async def _session(self, watch_interval: float) -> None:
        """One membership of the group. Some refusals leave aiokafka failing for good, so any fault starts a new one."""
        decode_tolerantly()
        self.positions.forget_all()
        self._assignor = connection.Assignor()
        async with connection.subscribed(self._settings, self.positions, self._assignor) as consumer:
            self.positions.consumer = consumer
            self.has_joined = True
            self._listening_since = time.time()
            logger.info("consuming", topics=self._settings.input_topics, group=self._settings.kafka_group)
            try:
                await self._read(watch_interval)
            finally:
                self.positions.consumer = None
                self.is_caught_up = False

    async def _read(self, watch_interval: float) -> None:
        watch_at = 0.0
        while not self._stop.is_set():
            fetched = await self._fetch()
            if fetched:
                self.is_caught_up = False
                await self._take(fetched)
            if time.monotonic() > watch_at:
                self.is_caught_up = await self._watch()
                watch_at = time.monotonic() + watch_interval

    async def _fetch(self) -> dict[TopicPartition, list[Any]]:
        positions = self.positions
        if positions.to_seek():
            await self._retry_while_store_is_away(positions.seek_to_stored)
            self._listening_since = time.time()
        session_seconds = self._settings.kafka_session_timeout_ms / 1000
        try:
            async with asyncio.timeout(2 * CALL_SECONDS + session_seconds):
                fetched = await positions.consumer.getmany(timeout_ms=100, max_records=self._settings.kafka_batch_size)
        except (OffsetOutOfRangeError, NoOffsetForPartitionError) as error:
            partitions = error.args[0] if isinstance(error, OffsetOutOfRangeError) else error.args
            for partition in partitions:
                positions.forget(partition)
            return {}
        except TopicAuthorizationFailedError:
            # The other topics go on, and this one is asked for again.
            if "broker" not in self._metrics.troubles:
                logger.error("the broker denies a topic")
            self._metrics.troubles["broker"] = "the broker denies a topic"
            await asyncio.sleep(0.05)
            return {}
        waiting = positions.consumer._fetcher._records
        for partition in fetched.keys() & waiting.keys():
            waiting.move_to_end(partition)  # Or the client drains one partition while the others seem stalled.
        unread = {partition: await positions.unread(partition, records) for partition, records in fetched.items()}
        # A rebalance meanwhile may have taken some partitions away.
        return {
            partition: records for partition, records in unread.items() if records and partition in positions.current
        }

    async def _retry_while_store_is_away(self, work: Callable[[], Awaitable[object]]) -> bool:
        """Tries `work` until the store answers, without leaving the group. False when told to stop first."""
        return await self._store_retry.until_done(work, (StoreError,))

    async def _take(self, fetched: dict[TopicPartition, list[Any]]) -> None:
        started = time.perf_counter()
        batch = []
        moves = []
        for partition, records in fetched.items():
            batch.extend(records)
            before = self.positions.current[partition]
            moves.append(Move(before, position_after(before, records[-1])))
        await self._store_and_commit(batch, moves)
        self._metrics.batch_seconds.observe(time.perf_counter() - started)
        self._on_batch()

    async def _store_and_commit(self, records: Sequence[Any], moves: list[Move]) -> None:
        started = time.time()
        try:
            is_stored = await self._retry_while_store_is_away(lambda: in_thread(self._store_records, records, moves))
            if is_stored:
                reached = [move.after for move in moves]
                self.positions.moved_to(reached)
                await self._commit(reached)
        except StoreWentBack:
            self.positions.forget_all()
        if time.time() - started > 1:  # A partition with records waiting is not fetched meanwhile.
            self._listening_since = time.time()

    def _store_records(self, records: Sequence[Any], moves: list[Move]) -> None:
        states = store_records(self._store, records, partial(self.positions.store_moves, moves=moves))
        if states:
            self.states.update(states)
            self._metrics.count_messages(states)
            logger.info("batch stored", **states)

    async def _commit(self, reached: Sequence[Position]) -> None:
        """For people's monitoring. Nothing is lost or repeated when it fails."""
        consumer = self.positions.consumer
        try:
            assigned = consumer.assignment()
            offsets = {partition_of(each): each.next_offset for each in reached if partition_of(each) in assigned}
            if offsets:
                await asyncio.wait_for(consumer.commit(offsets), CALL_SECONDS)
        except (KafkaError, TimeoutError) as error:
            logger.warning("offsets not committed", error=type(error).__name__)

    async def _watch(self) -> bool:
        """Looks for faults that raise no exception. True when every record that the broker holds for us is stored."""
        consumer = self.positions.consumer
        current = self.positions.current
        partitions = sorted(current)
        await self._retry_while_store_is_away(self.positions.forget_all_after_a_restore)
        async with asyncio.timeout(CALL_SECONDS):
            unknown_topics = await self._unknown_topics()
            end_offsets = await consumer.end_offsets(partitions) if partitions else {}
        if current is not self.positions.current:
            return False  # The positions were forgotten meanwhile, as in a rebalance.
        if current.keys() != consumer.assignment() or current.keys() != end_offsets.keys():
            return False
        async with asyncio.timeout(CALL_SECONDS):
            fetched_to = {each: await consumer.position(each) for each in partitions}
        # In seconds, and 0 for a partition that has not answered yet.
        answered_at = {each: (consumer.last_poll_timestamp(each) or 0) / 1000 for each in partitions}

        lag = {}
        ends = {}
        for partition in partitions:
            if not answered_at[partition]:
                continue  # Some brokers give the true end only with a fetch.
            # The end offset stops at an open transaction, and the high watermark does not.
            ends[partition] = max(end_offsets[partition], consumer.highwater(partition) or 0)
            lag[partition.topic, partition.partition] = max(ends[partition] - fetched_to[partition], 0)
        self._metrics.set_lag(lag)
        ends_are_sound = await self.positions.check_ends(ends)
        await self._pass_markers(current, fetched_to)
        all_answer = self._check_silence(answered_at)
        if all_answer and not unknown_topics:
            self._broker_retry.recovered()
        self.positions.report_catching_up()

        if unknown_topics or not ends_are_sound:
            return False
        return len(lag) == len(partitions) and not any(lag.values())

    async def _pass_markers(
        self, current: dict[TopicPartition, Position], fetched_to: dict[TopicPartition, int]
    ) -> None:
        """The markers of transactions take up offsets, but are never handed over as records."""
        moves = []
        for partition, position in current.items():
            if fetched_to[partition] > position.next_offset:
                moves.append(Move(position, position._replace(next_offset=fetched_to[partition])))
        if moves:
            await self._store_and_commit((), moves)

    def _check_silence(self, answered_at: dict[TopicPartition, float]) -> bool:
        """True when every partition has just answered. Raises when all are silent, or one has been for long."""
        now = time.time()
        waiting = self.positions.consumer._fetcher._records
        heard_at = dict(answered_at)
        for partition in answered_at:
            if isinstance(waiting.get(partition), FetchResult):
                heard_at[partition] = now  # A partition whose records wait to be taken is not asked for more.
        silent_for = {partition: now - max(moment, self._listening_since) for partition, moment in heard_at.items()}
        silent = [name_of(partition) for partition, seconds in silent_for.items() if seconds > SILENCE_SECONDS]
        if not silent:
            return all(now - moment < WATCH_SECONDS for moment in heard_at.values())
        trouble = f"the broker gives no records of {', '.join(silent)}"
        self._metrics.troubles["broker"] = trouble
        are_all_silent = len(silent) == len(silent_for)
        is_one_long_silent = max(silent_for.values()) > 6 * SILENCE_SECONDS
        if are_all_silent or is_one_long_silent:
            raise connection.BrokerError(trouble)
        return False

    async def _unknown_topics(self) -> list[str]:
        """By itself, the client would be slow to ask for them again."""
        consumer = self.positions.consumer
        unknown = [topic for topic in self._settings.input_topics if not consumer.partitions_for_topic(topic)]
        if unknown:
            self._metrics.troubles["broker"] = f"the broker tells of no partitions of {', '.join(unknown)}"
            await consumer._client.force_metadata_update()
        elif self._assignor.left_out_a_topic:
            raise connection.BrokerError("a topic was unknown when the group formed, so it must form again")
        return unknown
