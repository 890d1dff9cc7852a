"""A message in the log with all that have taken it back, and recording one more that does."""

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


class Family:
    def __init__(self, tx: Tx, key: str) -> None:
        self._tx = tx
        self.member = located(tx, key)
        self._take_backs = event_log.records_of(tx, home_of(tx, self.member), (MessageRetracted, MessageReplaced))
        self.standing = Standing(cast(TakeBack, each.fact) for each in self._take_backs)

    @property
    def type(self) -> str | None:
        fact = self.member.fact
        return fact.type if isinstance(fact, MessageWithheld) else fact.TYPE

    @property
    def take_backs(self) -> Records:
        keys = {each.key for each in self.standing.chain(self.member.fact.key)}
        return [each for each in self._take_backs if each.fact.key in keys]

    @property
    def is_retracted(self) -> bool:
        """Whether it was taken back, and nothing stands in its place."""
        key = self.member.fact.key
        return key in self.standing.superseded and self.standing.replacement(key) is None

    @once
    def homes(self) -> list[str]:
        replacements = (each.fact.key for each in self.take_backs if isinstance(each.fact, MessageReplaced))
        keys = (self.standing.original(self.member.fact.key), *replacements)
        return list(dict.fromkeys(home_of(self._tx, located(self._tx, key)) for key in keys))

    def record(self, log: Appender, take_back: TakeBack, provenance: Provenance, home: str | None = None) -> list[str]:
        """`home` is that of a replacement. Returns all homes, each of which now knows the whole family."""
        homes = self.homes
        if home and home not in homes:
            homes = [*homes, home]
            for each in self.take_backs:
                log.record(home, each.fact, each.provenance)
        for each_home in homes:
            log.record(each_home, take_back, provenance)
        registry.mark_taken_back(self._tx, [take_back.replaces.key])
        return homes


def located(tx: Tx, key: str) -> Record[Fact]:
    return decode(*event_log.row_at(tx, registry.messages(tx, [key])[key].position))


def home_of(tx: Tx, first: Record[Fact]) -> str:
    if not isinstance(first.fact, MeterFact):
        return first.stream
    point = first.point
    if not point:  # In format 1 a meter fact did not name its point.
        point = event_log.point_of(first.stream, [event_log.first_record(tx, first.stream)])
    return MeteringPoint.id_for(point)


def subject_in(tx: Tx, first: Record[Fact]) -> str:
    """Of the message whose first event this is."""
    fact = first.fact
    if isinstance(fact, MessageWithheld):
        return fact.subject or ""
    return fact.name if isinstance(fact, RatePublished) else subject_of(home_of(tx, first))
