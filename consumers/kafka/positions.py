"""The consumer's position in each partition. The store holds it; the broker's committed offsets only mirror it."""

import asyncio
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from hashlib import sha256
from typing import Any, NamedTuple

from aiokafka import ConsumerRebalanceListener, TopicPartition
from aiokafka.errors import KafkaError

from infra.databases.base import Tx
from infra.runtime import clock
from infra.runtime.logging import logger
from infra.runtime.threads import in_thread
from infra.store import Store
from infra.tables import positions as positions_table
from infra.tables.positions import Incident, Kind, Position

CALL_SECONDS = 15


class StoreWentBack(Exception):
    """The store no longer holds records that were read, as after a restore."""


class Move(NamedTuple):
    """A partition's position before and after a batch."""

    before: Position
    after: Position


class Positions(ConsumerRebalanceListener):  # type: ignore[misc]
    def __init__(self, store: Store, group: str, troubles: dict[str, str]) -> None:
        self._store = store
        self._group = group
        self._troubles = troubles
        self.consumer: Any = None
        # The partitions in which the client has been set to the store's position. Only their records are taken.
        self.current: dict[TopicPartition, Position] = {}
        self.incidents = 0  # How many there were that need a person.
        self._rereading_last_record: set[TopicPartition] = set()  # To see that the topic is still the same one.
        self._catching_up_to: dict[TopicPartition, int] = {}  # The offset that had been committed.
        self._too_short_last_time: set[TopicPartition] = set()

    def on_partitions_revoked(self, revoked: object) -> None:
        self.forget_all()

    def on_partitions_assigned(self, assigned: object) -> None:
        self.forget_all()

    def forget_all(self) -> None:
        """`current` becomes a new dict, so whoever kept the old one across an `await` can tell."""
        self.current = {}

    def forget(self, partition: TopicPartition) -> None:
        self.current.pop(partition, None)

    def to_seek(self) -> list[TopicPartition]:
        """The assigned partitions that are new to this consumer, or were forgotten."""
        return sorted(self.consumer.assignment() - self.current.keys())

    async def seek_to_stored(self) -> None:
        current = self.current
        consumer = self.consumer
        partitions = self.to_seek()
        if not partitions:
            return
        # The store is asked last, so that another consumer's progress meanwhile cannot pass for an incident.
        async with asyncio.timeout(CALL_SECONDS):  # A question asked during a rebalance may never be answered.
            committed = {each: await consumer.committed(each) for each in partitions}
            beginnings = await consumer.beginning_offsets(partitions)
            ends = await consumer.end_offsets(partitions)
        stored = await in_thread(self.stored)
        for partition in partitions:
            if current is not self.current:
                return  # The group has been rebalanced again.
            beginning = beginnings[partition]
            position = await self._starting_position(partition, stored.get(partition), committed[partition], beginning)
            if current is not self.current:
                return
            if position.last_offset is not None and position.last_offset >= beginning:
                offset = position.last_offset
                self._rereading_last_record.add(partition)
            else:
                offset = position.next_offset
                self._rereading_last_record.discard(partition)
            # Not past the end, so that the fetch says where a shorter topic ends. `unread` drops what was read.
            consumer.seek(partition, min(offset, ends[partition]))
            current[partition] = position

    async def _starting_position(
        self, partition: TopicPartition, stored: Position | None, committed: int | None, beginning: int
    ) -> Position:
        """The broker's offset is no guide: the store may be an older one than that which committed it."""
        if stored is None and committed is not None and beginning > 0:
            text = f"was read before, but the store has no position in it, and offsets up to {beginning - 1} are gone"
            return await self._start_over(partition, beginning, "gap", text)
        position = stored or self._position_at(partition, beginning)
        offset = position.next_offset
        if offset < beginning:
            text = f"lost offsets {offset} to {beginning - 1} before they were read"
            return await self._start_over(partition, beginning, "gap", text)
        if committed is not None and offset < committed:
            self._catching_up_to[partition] = committed
            text = f"was read to offset {committed}, but the store holds it only to {offset}"
            await self._put(position, _incident("store_behind", partition, text))
        elif stored is None:
            await self._put(position)
        return position

    def _position_at(self, partition: TopicPartition, offset: int) -> Position:
        return Position(self._group, partition.topic, partition.partition, offset)

    async def _start_over(self, partition: TopicPartition, beginning: int, kind: Kind, text: str) -> Position:
        self.incidents += 1
        position = self._position_at(partition, beginning)
        await self._put(position, _incident(kind, partition, text))
        with suppress(KafkaError, TimeoutError):  # Or the old offset would look like a store that is behind.
            await asyncio.wait_for(self.consumer.commit({partition: beginning}), CALL_SECONDS)
        return position

    async def _put(self, position: Position, incident: Incident | None = None) -> None:
        def put() -> None:
            with self._store.database.writing() as tx:
                positions_table.put(tx, [position])
                if incident:
                    positions_table.report(tx, incident)

        await in_thread(put)
        if incident:
            logger.error("incident", kind=incident.kind, detail=incident.text)

    def stored(self) -> dict[TopicPartition, Position]:
        with self._store.database.reading() as tx:
            return self._stored_in(tx)

    def _stored_in(self, tx: Tx) -> dict[TopicPartition, Position]:
        return {partition_of(each): each for each in positions_table.every(tx) if each.consumer_group == self._group}

    async def forget_all_after_a_restore(self) -> None:
        stored = await in_thread(self.stored)
        if any(_has_gone_back(stored, position) for position in self.current.values()):
            self.forget_all()

    async def unread(self, partition: TopicPartition, records: list[Any]) -> list[Any]:
        """Those of the fetched records that follow on from the store's position."""
        position = self.current.get(partition)
        if position is None:
            return []
        # A hole before them may be records that the broker has deleted, or only the markers of transactions.
        has_a_hole = records[0].offset > position.next_offset
        if has_a_hole and await self._beginning(partition) > position.next_offset:
            self.forget(partition)
            return []
        if partition in self._rereading_last_record and _last_record_differs(position, records):
            text = f"holds another record at offset {position.last_offset} than was read"
            await self._start_recreated_topic(partition, text)
            return []
        if records[-1].offset >= position.next_offset:
            self._rereading_last_record.discard(partition)
        return [record for record in records if record.offset >= position.next_offset]

    async def check_ends(self, ends: Mapping[TopicPartition, int]) -> bool:
        """False when a partition ends before its position. A new leader may say so once, so only twice counts."""
        too_short = set()
        for partition, reached in self.current.items():
            if partition in ends and ends[partition] < reached.next_offset:
                too_short.add(partition)
        for partition in too_short & self._too_short_last_time:
            position = self.current.get(partition)
            if position:
                text = f"ends at offset {ends[partition]}, but was read to {position.next_offset}"
                await self._start_recreated_topic(partition, text)
        self._too_short_last_time = too_short - self._too_short_last_time
        return not too_short

    async def _start_recreated_topic(self, partition: TopicPartition, text: str) -> None:
        self.forget(partition)
        await self._start_over(partition, await self._beginning(partition), "topic_anew", text)

    async def _beginning(self, partition: TopicPartition) -> int:
        beginnings: dict[TopicPartition, int] = await self.consumer.beginning_offsets([partition])
        return beginnings[partition]

    def store_moves(self, tx: Tx, moves: Sequence[Move]) -> None:
        """Within the transaction that stores the records of those moves."""
        stored = self._stored_in(tx)
        further = []  # Another consumer may have got ahead, and no position goes back.
        for move in moves:
            if _has_gone_back(stored, move.before):
                raise StoreWentBack
            if stored[partition_of(move.before)].next_offset < move.after.next_offset:
                further.append(move.after)
        positions_table.put(tx, further)

    def moved_to(self, positions: Iterable[Position]) -> None:
        """Once the store has them."""
        for position in positions:
            partition = partition_of(position)
            if partition in self.current:
                self.current[partition] = position
        self.report_catching_up()

    def report_catching_up(self) -> None:
        behind = []
        for partition, committed in self._catching_up_to.items():
            if partition in self.current and self.current[partition].next_offset < committed:
                behind.append(name_of(partition))
        self._troubles.pop("store_behind", None)
        if behind:
            self._troubles["store_behind"] = f"reading {', '.join(behind)} again"


def position_after(position: Position, record: Any) -> Position:
    return position._replace(next_offset=record.offset + 1, last_offset=record.offset, last_mark=_digest(record))


def partition_of(position: Position) -> TopicPartition:
    return TopicPartition(position.topic, position.part)


def name_of(partition: TopicPartition) -> str:
    return f"{partition.topic}/{partition.partition}"


def _has_gone_back(stored: Mapping[TopicPartition, Position], reached: Position) -> bool:
    in_store = stored.get(partition_of(reached))
    return in_store is None or in_store.next_offset < reached.next_offset


def _last_record_differs(position: Position, records: list[Any]) -> bool:
    for record in records:
        if record.offset == position.last_offset:
            return _digest(record) != position.last_mark
    return False


def _incident(kind: Kind, partition: TopicPartition, text: str) -> Incident:
    return Incident(kind, f"{name_of(partition)} {text}", clock.now().isoformat())


def _digest(record: Any) -> str:
    return sha256(b"%d %b" % (record.timestamp or 0, record.value or b"")).hexdigest()[:16]
