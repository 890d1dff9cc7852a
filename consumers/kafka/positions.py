"""Where the consumer stands in each partition. The store says so; the broker's committed offsets only mirror it."""

import asyncio
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from hashlib import sha256
from typing import Any

from aiokafka import ConsumerRebalanceListener, TopicPartition
from aiokafka.errors import KafkaError

from infra.databases.base import Tx
from infra.runtime import clock
from infra.runtime.logging import logger
from infra.store import Store
from infra.tables import positions
from infra.tables.positions import Incident, Position

CALL_SECONDS = 15


class StoreWentBack(Exception):
    """The store no longer holds records that were read, as after a restore."""


class Places(ConsumerRebalanceListener):  # type: ignore[misc]
    def __init__(self, store: Store, group: str, troubles: dict[str, str]) -> None:
        self._store, self._group, self._troubles = store, group, troubles
        self.consumer: Any = None
        self.aligned: dict[TopicPartition, Position] = {}  # The partitions whose records may be taken.
        self.incidents = 0  # Those that need a person.
        self._unchecked: set[TopicPartition] = set()  # Their last record is being read again, to compare.
        self._catching_up: dict[TopicPartition, int] = {}  # To the offset that had been committed.
        self._too_short: set[TopicPartition] = set()
        self._seen: set[TopicPartition] = set()  # They have had a position in the store.

    def on_partitions_revoked(self, revoked: object) -> None:
        self.aligned = {}

    def on_partitions_assigned(self, assigned: object) -> None:
        self.aligned = {}

    async def align(self) -> None:
        """Seeks each partition that is new to this consumer, or in doubt, to where the store stands."""
        aligned, consumer = self.aligned, self.consumer
        if not (partitions := sorted(consumer.assignment() - aligned.keys())):
            return
        # The store is asked last, so that another consumer's progress meanwhile cannot pass for an incident.
        async with asyncio.timeout(CALL_SECONDS):  # A question asked during a rebalance may never be answered.
            committed = {each: await consumer.committed(each) for each in partitions}
            firsts = await consumer.beginning_offsets(partitions)
            ends = await consumer.end_offsets(partitions)
        stored = await asyncio.to_thread(self.stored)
        for each in partitions:
            if aligned is not self.aligned:
                return  # The group has been rebalanced again.
            place = await self._checked(each, stored.get(each), committed[each], firsts[each])
            if aligned is self.aligned:
                self._unchecked.discard(each)
                start = place.next_offset
                if place.last_offset is not None and place.last_offset >= firsts[each]:
                    start = place.last_offset
                    self._unchecked.add(each)
                # Not past the end, so that the fetch says where a shorter topic ends. `usable` drops what was read.
                consumer.seek(each, min(start, ends[each]))
                aligned[each] = place

    async def _checked(
        self, partition: TopicPartition, stored: Position | None, committed: int | None, first: int
    ) -> Position:
        # A position that has vanished went with a restore, and then the broker's is no guide.
        start = committed if committed is not None and partition not in self._seen else first
        place = stored or Position(self._group, partition.topic, partition.partition, start)
        self._seen.add(partition)
        if place.next_offset < first:
            return await self._start_over(
                partition, first, "gap", f"lost offsets {place.next_offset} to {first - 1} before they were read"
            )
        if committed is not None and place.next_offset < committed:
            self._catching_up[partition] = committed
            text = f"was read to offset {committed}, but the store holds it only to {place.next_offset}"
            await self._put(place, Incident("store_behind", f"{name(partition)} {text}", clock.now().isoformat()))
        elif stored is None:
            if place.next_offset > first:
                logger.warning("starting from the broker's offset", partition=name(partition), offset=place.next_offset)
            await self._put(place)
        return place

    async def _start_over(self, partition: TopicPartition, first: int, kind: positions.Kind, text: str) -> Position:
        place, self.incidents = Position(self._group, partition.topic, partition.partition, first), self.incidents + 1
        await self._put(place, Incident(kind, f"{name(partition)} {text}", clock.now().isoformat()))
        with suppress(KafkaError, TimeoutError):  # Or the old offset would look like a store that is behind.
            await asyncio.wait_for(self.consumer.commit({partition: first}), CALL_SECONDS)
        return place

    async def _put(self, place: Position, incident: Incident | None = None) -> None:
        def put() -> None:
            with self._store.database.writing() as tx:
                positions.put(tx, [place])
                if incident:
                    positions.report(tx, incident)

        await asyncio.to_thread(put)
        if incident:
            logger.error("incident", kind=incident.kind, detail=incident.text)

    def stored(self) -> dict[TopicPartition, Position]:
        with self._store.database.reading() as tx:
            return self._in(tx)

    def _in(self, tx: Tx) -> dict[TopicPartition, Position]:
        return {TopicPartition(x.topic, x.part): x for x in positions.every(tx) if x.consumer_group == self._group}

    async def usable(self, partition: TopicPartition, records: list[Any]) -> list[Any]:
        """Those that follow on from the store's position."""
        place = self.aligned.get(partition)
        if place is None:
            return []
        if records[0].offset > place.next_offset:  # Markers of transactions leave such holes too.
            first = (await self.consumer.beginning_offsets([partition]))[partition]
            if first > place.next_offset:
                self.aligned.pop(partition, None)
                return []
        again = [each for each in records if each.offset == place.last_offset] if partition in self._unchecked else []
        if again and _mark(again[0]) != place.last_mark:
            await self._made_anew(partition, f"holds another record at offset {place.last_offset} than was read")
            return []
        if records[-1].offset >= place.next_offset:
            self._unchecked.discard(partition)
        return [each for each in records if each.offset >= place.next_offset]

    async def check_ends(self, ends: Mapping[TopicPartition, int]) -> bool:
        """False when a partition ends before its position. A new leader may say so once, so it takes twice."""
        short = {each for each, place in self.aligned.items() if ends.get(each, place.next_offset) < place.next_offset}
        for each in short & self._too_short:
            if place := self.aligned.get(each):
                await self._made_anew(each, f"ends at offset {ends[each]}, but was read to {place.next_offset}")
        self._too_short = short - self._too_short
        return not short

    async def _made_anew(self, partition: TopicPartition, text: str) -> None:
        self.aligned.pop(partition, None)
        first = (await self.consumer.beginning_offsets([partition]))[partition]
        await self._start_over(partition, first, "topic_anew", text)

    def move(self, tx: Tx, moves: Sequence[tuple[Position, Position]]) -> None:
        """From and to, within the transaction that stores the records between them."""
        stored, ahead = self._in(tx), []
        for before, after in moves:
            now = stored.get(TopicPartition(before.topic, before.part))
            if now is None or now.next_offset < before.next_offset:
                raise StoreWentBack
            if now.next_offset < after.next_offset:
                ahead.append(after)
        positions.put(tx, ahead)

    def moved(self, places: Iterable[Position]) -> None:
        for each in places:
            if (partition := TopicPartition(each.topic, each.part)) in self.aligned:
                self.aligned[partition] = each
        behind = [x for x, to in self._catching_up.items() if x in self.aligned and self.aligned[x].next_offset < to]
        self._troubles.pop("store_behind", None)
        if behind:
            self._troubles["store_behind"] = f"reading {', '.join(map(name, behind))} again"


def after(place: Position, record: Any) -> Position:
    return place._replace(next_offset=record.offset + 1, last_offset=record.offset, last_mark=_mark(record))


def name(partition: TopicPartition) -> str:
    return f"{partition.topic}/{partition.partition}"


def _mark(record: Any) -> str:
    return sha256(b"%d %b" % (record.timestamp or 0, record.value or b"")).hexdigest()[:16]
