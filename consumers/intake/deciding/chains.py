"""A message in the log with all that replace or retract it, and recording one more that does."""

from typing import cast

from domain.events.facts import Fact, MeterFact
from domain.events.mistakes import MessageReplaced, MessageRetracted, MessageWithheld, TakeBack
from domain.events.prices import RatePublished
from domain.events.standing import Standing
from domain.events.streams import MeteringPoint, Provenance, subject_of
from domain.values.once import once
from infra import event_log
from infra.codec import Record, decode
from infra.databases.base import Tx
from infra.store import Appender
from infra.tables import registry
from projections.dossiers.shared import Records


class Chain:
    """The chain of the message with this key, which must be in the log."""

    def __init__(self, tx: Tx, key: str) -> None:
        self._tx = tx
        self.member = first_event(tx, key)  # Any message of the chain, and not always the original.
        stream = stream_about(tx, self.member)
        self._take_backs_in_stream = event_log.records_of(tx, stream, (MessageRetracted, MessageReplaced))
        self.standing = Standing(cast(TakeBack, each.fact) for each in self._take_backs_in_stream)

    @property
    def type(self) -> str | None:
        fact = self.member.fact
        return fact.type if isinstance(fact, MessageWithheld) else fact.TYPE

    @property
    def keys(self) -> set[str]:
        """Those of the original, and of all that replace or retract it."""
        key = self.member.fact.key
        keys = {each.key for each in self.standing.chain(key)}
        keys.add(self.standing.original(key))
        return keys

    @property
    def take_backs(self) -> Records:
        keys = self.keys
        return [each for each in self._take_backs_in_stream if each.fact.key in keys]

    @property
    def is_retracted(self) -> bool:
        """Whether it was taken back, and nothing stands in its place."""
        key = self.member.fact.key
        return key in self.standing.superseded and self.standing.replacement(key) is None

    @once
    def streams(self) -> list[str]:
        """Those that the original and its replacements are about."""
        keys = [self.standing.original(self.member.fact.key)]
        keys += [each.fact.key for each in self.take_backs if isinstance(each.fact, MessageReplaced)]
        streams = []
        for key in keys:
            stream = stream_about(self._tx, first_event(self._tx, key))
            if stream not in streams:
                streams.append(stream)
        return streams

    def record(
        self, log: Appender, take_back: TakeBack, provenance: Provenance, replacement_stream: str | None
    ) -> list[str]:
        """Records it on each stream of the chain, and returns those. A stream new to the chain gets all of it."""
        streams = list(self.streams)
        if replacement_stream and replacement_stream not in streams:
            streams.append(replacement_stream)
            for earlier in self.take_backs:
                log.record(replacement_stream, earlier.fact, earlier.provenance)
        for stream in streams:
            log.record(stream, take_back, provenance)
        registry.mark_taken_back(self._tx, [take_back.replaces.key])
        return streams


def first_event(tx: Tx, key: str) -> Record[Fact]:
    """Of the message with this key. One message can be recorded on several streams."""
    position = registry.messages(tx, [key])[key].position
    return decode(*event_log.row_at(tx, position))


def stream_about(tx: Tx, first: Record[Fact]) -> str:
    """The stream that a message is about. For a meter fact that is its point's, even if only contracts recorded it."""
    if not isinstance(first.fact, MeterFact):
        return first.stream
    point = first.point
    if not point:  # In format 1 a meter fact did not name its point.
        point = event_log.point_of(first.stream, [event_log.first_record(tx, first.stream)])
    return MeteringPoint.id_for(point)


def subject_in(tx: Tx, first: Record[Fact]) -> str:
    """The subject of the message whose first event this is."""
    fact = first.fact
    if isinstance(fact, MessageWithheld):
        return fact.subject or ""
    if isinstance(fact, RatePublished):
        return fact.name
    return subject_of(stream_about(tx, first))
