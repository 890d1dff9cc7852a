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
from consumers.kafka.followers import Followers
from consumers.kafka.positions import CALL_SECONDS, Places, StoreWentBack, after, name
from consumers.kafka.storing import store_records
from infra.errors import StoreError
from infra.runtime.logging import logger
from infra.runtime.metrics import Metrics
from infra.runtime.retry import Retry
from infra.runtime.settings import Settings
from infra.store import Store
from infra.tables.positions import Position

WATCH_SECONDS = 2.0
SILENCE_SECONDS = 10  # A partition that is being read gets several answers a second, also when it is empty.


class Consumer:
    def __init__(self, store: Store, settings: Settings, metrics: Metrics, stop: asyncio.Event) -> None:
        self._store, self._settings, self._metrics, self._stop = store, settings, metrics, stop
        self._followers = Followers(store, settings, metrics, stop)
        self._storing, self._reading = (Retry(job, stop, metrics.troubles) for job in ("intake", "broker"))
        self.places = Places(store, settings.kafka_group, metrics.troubles)
        self.states: Counter[str] = Counter()
        self._listening_since, self._assignor = 0.0, connection.Assignor()

    async def run(self, *, until_idle: bool = False) -> None:
        """Until `stop` is set, which lets the batch in hand finish; or until all that was there is done."""
        await connection.require_topics(self._settings)
        following = asyncio.create_task(self._followers.run())
        try:
            await asyncio.create_task(self._reading.until_done(lambda: self._session(until_idle)))
        finally:
            self._stop.set()
            await following
            logger.info("stopped", **self.states)

    async def _session(self, until_idle: bool) -> None:
        """One membership of the group. Some refusals leave aiokafka failing for good, so any fault starts a new one."""
        decode_tolerantly()
        self.places.aligned, self._assignor, watch_at = {}, connection.Assignor(), 0.0
        async with connection.subscribed(self._settings, self.places, self._assignor) as consumer:
            self.places.consumer, self._listening_since = consumer, time.time()
            logger.info("consuming", topics=self._settings.input_topics, group=self._settings.kafka_group)
            while not self._stop.is_set():
                await self._take(await self._fetch())
                if time.monotonic() > watch_at:
                    caught_up = await self._watch()
                    if until_idle and caught_up and self._followers.caught_up:
                        return
                    watch_at = time.monotonic() + (0.2 if until_idle else WATCH_SECONDS)

    async def _fetch(self) -> dict[TopicPartition, list[Any]]:
        places = self.places
        if places.consumer.assignment() - places.aligned.keys():
            await self._with_the_store(places.align)
            self._listening_since = time.time()
        try:
            async with asyncio.timeout(2 * CALL_SECONDS + self._settings.kafka_session_timeout_ms / 1000):
                fetched = await places.consumer.getmany(timeout_ms=100, max_records=self._settings.kafka_batch_size)
        except (OffsetOutOfRangeError, NoOffsetForPartitionError) as error:
            for partition in error.args[0] if isinstance(error, OffsetOutOfRangeError) else error.args:
                places.aligned.pop(partition, None)
            return {}
        except TopicAuthorizationFailedError:
            # The other topics go on, and this one is asked for again.
            if "broker" not in self._metrics.troubles:
                logger.error("the broker denies a topic")
            self._metrics.troubles["broker"] = "the broker denies a topic"
            await asyncio.sleep(0.05)
            return {}
        usable = {partition: await places.usable(partition, records) for partition, records in fetched.items()}
        return {partition: records for partition, records in usable.items() if records and partition in places.aligned}

    async def _with_the_store(self, work: Callable[[], Awaitable[object]]) -> bool:
        """A store that is away is waited for, without leaving the group."""
        return await self._storing.until_done(work, (StoreError,))

    async def _take(self, fetched: dict[TopicPartition, list[Any]]) -> None:
        if fetched:
            started, aligned = time.perf_counter(), self.places.aligned
            moves = [(aligned[partition], after(aligned[partition], each[-1])) for partition, each in fetched.items()]
            await self._advance([record for each in fetched.values() for record in each], moves)
            self._metrics.batch_seconds.observe(time.perf_counter() - started)
            self._followers.wake()

    async def _advance(self, records: Sequence[Any], moves: list[tuple[Position, Position]]) -> None:
        started = time.time()
        try:
            if await self._with_the_store(lambda: asyncio.to_thread(self._store_records, records, moves)):
                self.places.moved(place for _, place in moves)
                await self._commit([place for _, place in moves])
        except StoreWentBack:
            self.places.aligned = {}
        if time.time() - started > 1:  # A partition with records waiting is not fetched meanwhile.
            self._listening_since = time.time()

    def _store_records(self, records: Sequence[Any], moves: list[tuple[Position, Position]]) -> None:
        states = store_records(self._store, records, partial(self.places.move, moves=moves))
        if states:
            self.states.update(states)
            self._metrics.count_messages(states)
            logger.info("batch stored", **states)

    async def _commit(self, places: Sequence[Position]) -> None:
        """For people's monitoring. Nothing is lost or repeated when it fails."""
        consumer, offsets = self.places.consumer, {TopicPartition(x.topic, x.part): x.next_offset for x in places}
        try:
            if ours := {partition: offsets[partition] for partition in consumer.assignment() & offsets.keys()}:
                await asyncio.wait_for(consumer.commit(ours), CALL_SECONDS)
        except (KafkaError, TimeoutError) as error:
            logger.warning("offsets not committed", error=type(error).__name__)

    async def _watch(self) -> bool:
        """Looks for what no exception tells of. True when every record that the broker holds for us is stored."""
        places, consumer = self.places, self.places.consumer
        aligned, partitions = places.aligned, sorted(places.aligned)
        await self._with_the_store(self._realign_after_a_restore)
        async with asyncio.timeout(CALL_SECONDS):
            unknown = await self._unknown_topics()
            ends = await consumer.end_offsets(partitions) if partitions else {}
        if aligned is not places.aligned or aligned.keys() != consumer.assignment() or aligned.keys() != ends.keys():
            return False
        async with asyncio.timeout(CALL_SECONDS):
            read = {each: await consumer.position(each) for each in partitions}
        answered = {each: (consumer.last_poll_timestamp(each) or 0) / 1000 for each in partitions}
        # Some brokers give the true end only with a fetch.
        ends = {x: max(ends[x], consumer.last_stable_offset(x) or 0) for x in partitions if answered[x]}
        lag = {each: max(end - read[each], 0) for each, end in ends.items()}
        self._metrics.set_lag({(each.topic, each.partition): behind for each, behind in lag.items()})
        is_whole = await places.check_ends(
            {each: max(end, consumer.highwater(each) or 0) for each, end in ends.items()}
        )
        # Markers of transactions take up offsets too.
        if markers := [
            (x, x._replace(next_offset=read[each])) for each, x in aligned.items() if read[each] > x.next_offset
        ]:
            await self._advance((), markers)
        now, waiting = time.time(), consumer._fetcher._records
        # A partition whose records wait to be taken is not asked for more.
        heard = {x: now if isinstance(waiting.get(x), FetchResult) else answered[x] for x in partitions}
        if silent := [x for x in partitions if now - max(heard[x], self._listening_since) > SILENCE_SECONDS]:
            self._metrics.troubles["broker"] = f"the broker gives no records of {', '.join(map(name, silent))}"
            if (
                len(silent) == len(partitions)
                or now - max(min(heard.values()), self._listening_since) > 6 * SILENCE_SECONDS
            ):
                raise connection.BrokerError(self._metrics.troubles["broker"])
        elif not unknown and all(now - each < WATCH_SECONDS for each in heard.values()):
            self._reading.recovered()
        places.moved(())
        return bool(partitions) and is_whole and not unknown and len(lag) == len(partitions) and not any(lag.values())

    async def _unknown_topics(self) -> list[str]:
        """By itself, the client would ask for them again only after five minutes."""
        consumer = self.places.consumer
        if unknown := [each for each in self._settings.input_topics if not consumer.partitions_for_topic(each)]:
            self._metrics.troubles["broker"] = f"the broker tells of no partitions of {', '.join(unknown)}"
            await consumer._client.force_metadata_update()
        elif self._assignor.left_out_a_topic:
            raise connection.BrokerError("a topic was unknown when the group formed, so it must form again")
        return unknown

    async def _realign_after_a_restore(self) -> None:
        stored = await asyncio.to_thread(self.places.stored)
        if any(
            x not in stored or stored[x].next_offset < place.next_offset for x, place in self.places.aligned.items()
        ):
            self.places.aligned = {}
