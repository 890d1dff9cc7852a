"""Copies to a contract what its product and its metering point had recorded before it was signed."""

from collections.abc import Sequence

from eventsourcing.persistence import StoredEvent

from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.facts import MeterFact, Publication
from domain.events.streams import MeteringPoint, Product
from infra import event_log
from infra.codec import decode
from infra.store import Appender
from infra.tables import registry
from infra.tables.registry import Occupant
from projections.dossiers.shared import Records


class Copies:
    """Valid until the appender is flushed."""

    def __init__(self, appender: Appender) -> None:
        self._log = appender
        self._loaded: dict[str, Records] = {}  # By stream.
        self._unflushed: dict[str, list[StoredEvent]] = {}  # By stream, this batch's events that `_loaded` lacks.
        self._events_seen = 0  # How many of the appender's events have been put there.
        self._contracts_ever_at: dict[str, list[str]] = {}  # By metering point.

    def prepare(self, signings: Sequence[ContractSigned]) -> None:
        points = sorted({each.metering_point for each in signings} - self._contracts_ever_at.keys())
        for point in points:
            self._contracts_ever_at[point] = []
        streams = {Product.id_for(each.product) for each in signings}
        for contract_id, point in registry.placements(self._log.tx, "point", points):
            self._contracts_ever_at[point].append(contract_id)
            streams.add(Contract.id_for(contract_id))
            streams.add(MeteringPoint.id_for(point))
        self._load(streams)

    def catch_up(
        self, contract_id: str, signed: ContractSigned, occupants: Sequence[Occupant], *, is_new: bool
    ) -> None:
        if signed.metering_point not in self._contracts_ever_at:
            self.prepare([signed])
        missing = {}  # By key, since several streams may hold the same fact.
        for record in self._records(Product.id_for(signed.product)):
            if isinstance(record.fact, Publication):
                missing[record.fact.key] = record
        for record in self._meter_facts_for(contract_id, signed.metering_point, occupants):
            missing.setdefault(record.fact.key, record)
        stream = Contract.id_for(contract_id)
        if not is_new:
            for record in self._records(stream):
                missing.pop(record.fact.key, None)
        for record in missing.values():
            self._log.record(stream, record.fact, record.provenance)

    def _meter_facts_for(self, contract_id: str, point: str, occupants: Sequence[Occupant]) -> Records:
        """Those that the point or its other contracts have recorded, and that this contract would have got."""
        others = {each.contract_id for each in occupants}
        others.update(self._contracts_ever_at[point])
        others.discard(contract_id)
        if not others:
            return []
        streams = [Contract.id_for(other) for other in sorted(others)]
        streams.append(MeteringPoint.id_for(point))
        found = []
        for stream in streams:
            for record in self._records(stream):
                is_of_the_point = record.point == point and isinstance(record.fact, MeterFact)
                if is_of_the_point and contract_id in registry.recipients(occupants, record.fact.date):
                    found.append(record)
        return found

    def _load(self, streams: set[str]) -> None:
        found = event_log.records(self._log.tx, sorted(streams - self._loaded.keys()))
        for stream, records in found.items():
            point = event_log.point_of(stream, records)
            self._loaded[stream] = event_log.with_points(records, point)

    def _records(self, stream: str) -> Records:
        """The stream's stored events, followed by those of this batch."""
        for event in self._log.events[self._events_seen :]:
            self._unflushed.setdefault(str(event.originator_id), []).append(event)
        self._events_seen = len(self._log.events)
        if stream not in self._loaded:
            self._load({stream})
        records = self._loaded[stream]
        for event in self._unflushed.pop(stream, ()):
            records.append(decode(0, stream, event.originator_version, event.topic, event.state))
        return records
