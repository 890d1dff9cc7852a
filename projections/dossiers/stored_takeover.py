"""A contract's takeover from its own past, as the store keeps it."""

from collections.abc import Iterable
from datetime import date

import msgspec
from msgspec import Raw, Struct

from domain.events.facts import Fact
from domain.values.reasons import Finding
from infra.codec import Record, decoder_for, encode, topic_of
from infra.databases.base import Tx
from infra.tables import takeovers
from infra.tables.takeovers import TakeoverRow
from projections.dossiers.shared import Records

Packed = tuple[str, Raw]  # An event's topic and its record.


class NeedsWholeHistory(Exception):
    """The question cannot be answered from a contract that was taken over."""


class StoredTakeover(Struct, frozen=True, kw_only=True):
    contract_id: str
    quiet_day: date
    made_on: date  # It says nothing about an earlier day,
    last_seen: Record[Fact]  # or about a time before this event. Only its position and its time are filled in.
    versions: dict[str, int]  # Of each stream that it saw.
    events: dict[str, list[Packed]]  # By stream: what the takeover brings, and the events that it does not close.
    last_closed: int  # The position of the last event that it closes.
    last_unsent: date
    findings: list[Finding]  # Those of the past.

    def serves_sending(self, since: date | None) -> bool:
        """Whether all the invoices that it closes have gone, or are from before sending began."""
        return since is None or self.last_unsent < since

    def with_later(self, streams: Iterable[str], recent: dict[str, Records]) -> dict[str, Records]:
        """The contract's events: the takeover's, and those of `recent` that it did not see."""
        records = {}
        for stream in streams:
            seen = self.versions.get(stream, 0)
            records[stream] = [decoder_for(topic)(packed) for topic, packed in self.events.get(stream, ())]
            records[stream] += [each for each in recent[stream] if each.version > seen]
        return records

    def as_row(self, point: str) -> TakeoverRow:
        return TakeoverRow(self.contract_id, point, str(self.quiet_day), encode(self))


_read = msgspec.json.Decoder(StoredTakeover).decode


def pack(record: Record[Fact]) -> Packed:
    return topic_of(record.fact), Raw(encode(record))


def stored_takeovers(tx: Tx, contract_ids: list[str]) -> dict[str, StoredTakeover]:
    return {each.contract_id: each for each in map(_read, takeovers.find(tx, contract_ids))}
