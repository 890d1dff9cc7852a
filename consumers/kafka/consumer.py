"""Takes batches from Kafka. An offset is committed only after its batch is stored, and no batch is ever passed over."""

import asyncio
import time
from collections import Counter
from collections.abc import Sequence
from typing import Any

from aiokafka import TopicPartition
from aiokafka.errors import KafkaError
from faststream import AckPolicy
from faststream.message import StreamMessage

from consumers.intake.batch import store_batch
from consumers.intake.ingestion import batches
from consumers.intake.items import Item
from consumers.kafka import connection
from consumers.kafka.followers import Followers
from consumers.kafka.records import incoming
from consumers.messages.incoming import in_one_batch, new_batch
from infra.runtime.logging import logger
from infra.runtime.metrics import Metrics
from infra.runtime.retry import Retry, stopped_within
from infra.runtime.settings import Settings
from infra.store import Store


async def _unparsed(records: Sequence[Any]) -> StreamMessage[Any]:
    # FastStream's own parser decodes headers, and would drop a whole batch over one bad byte.
    return StreamMessage(raw_message=records, body=b"")


async def _records(message: StreamMessage[Any]) -> Any:
    return message.raw_message


class Consumer:
    def __init__(self, store: Store, settings: Settings, metrics: Metrics, stop: asyncio.Event) -> None:
        self._store, self._settings, self._metrics, self._stop = store, settings, metrics, stop
        self._broker = connection.broker(settings)
        self._followers = Followers(store, settings, self._broker, metrics, stop)
        self._retry = Retry("intake", stop, metrics.troubles)
        self._busy = self._abandoned = False
        self.states: Counter[str] = Counter()
        self._subscriber = self._broker.subscriber(
            *settings.input_topics,
            group_id=settings.kafka_group,
            batch=True,
            max_records=settings.kafka_batch_size,
            batch_timeout_ms=100,
            ack_policy=AckPolicy.MANUAL,
            auto_offset_reset="earliest",
            isolation_level="read_committed",
            session_timeout_ms=settings.kafka_session_timeout_ms,
            heartbeat_interval_ms=min(settings.kafka_session_timeout_ms // 3, 1_000),
            max_partition_fetch_bytes=4 * 2**20,
            fetch_max_wait_ms=200,
            parser=_unparsed,
            decoder=_records,
            no_reply=True,
        )
        self._subscriber(self._take)

    async def run(self, *, until_idle: bool = False) -> None:
        """Until `stop` is set, which lets the batch in hand finish; or until all that was there is done."""
        await connection.require_topics(self._settings)
        following = None
        try:
            await self._broker.start()
            logger.info("consuming", topics=self._settings.input_topics, group=self._settings.kafka_group)
            following = asyncio.create_task(self._followers.run())
            while not self._stop.is_set():
                caught_up = await self._watch_lag()
                if until_idle and caught_up and self._followers.caught_up:
                    break
                await stopped_within(self._stop, 0.2 if until_idle else 2)
        except KafkaError as error:
            raise connection.BrokerError(f"the Kafka broker refused the consumer: {error}") from error
        finally:
            self._stop.set()
            await self._subscriber.stop()
            if following:
                await following
            await self._broker.stop()
            logger.info("stopped", **self.states)

    async def _take(self, records: Any) -> None:
        """FastStream moves on after an exception, so none may leave here while the batch is not stored."""
        if self._abandoned:
            return
        self._busy, started, stored = True, time.perf_counter(), set[int]()
        if await self._retry.until_done(lambda: asyncio.to_thread(self._store_records, records, stored)):
            self._metrics.batch_seconds.observe(time.perf_counter() - started)
            self._followers.wake()
            await self._commit(records)
        else:
            self._abandoned = True  # A later commit would cover these records too.
        self._busy = False

    def _store_records(self, records: Sequence[Any], stored: set[int]) -> None:
        for number, items in enumerate(batches(in_one_batch(map(incoming, records), new_batch()))):
            if number not in stored:
                store_batch(self._store, items)
                stored.add(number)
                self._count(items)

    def _count(self, items: list[Item]) -> None:
        states = Counter[str](item.state for item in items)
        self.states.update(states)
        self._metrics.count_messages(states)
        logger.info("batch stored", **states)

    async def _commit(self, records: Sequence[Any]) -> None:
        offsets = {TopicPartition(each.topic, each.partition): each.offset + 1 for each in records}
        consumer: Any = self._subscriber.consumer
        try:
            if ours := {partition: offsets[partition] for partition in consumer.assignment() & offsets.keys()}:
                await asyncio.wait_for(consumer.commit(ours), 30)
        except (KafkaError, TimeoutError) as error:
            # The group has moved on. Whoever has the partitions now reads the records again, as duplicates.
            logger.warning("offsets not committed", error=type(error).__name__)

    async def _watch_lag(self) -> bool:
        """Whether every record that the broker holds for this consumer is stored."""
        consumer: Any = self._subscriber.consumer
        partitions = list(consumer.assignment())
        try:
            async with asyncio.timeout(10):
                ends = await consumer.end_offsets(partitions) if partitions else {}
                lag = {each: max(end - await consumer.position(each), 0) for each, end in ends.items()}
        except (KafkaError, TimeoutError, AssertionError) as error:
            if set(partitions) == consumer.assignment():  # A rebalance is no fault.
                self._metrics.troubles["broker"] = "the Kafka broker does not answer"
                logger.warning("the Kafka broker does not answer", error=type(error).__name__)
            return False
        self._metrics.troubles.pop("broker", None)
        self._metrics.set_lag({(each.topic, each.partition): behind for each, behind in lag.items()})
        return bool(partitions) and not any(lag.values()) and not self._busy
