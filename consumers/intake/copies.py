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
        self._stored: dict[str, Records] = {}
        self._fresh: dict[str, list[StoredEvent]] = {}  # This batch's.
        self._scanned = 0
        self._earlier: dict[str, list[str]] = {}  # By metering point, the contracts that were ever there.

    def prepare(self, signings: Sequence[ContractSigned]) -> None:
        points = sorted({each.metering_point for each in signings} - self._earlier.keys())
        self._earlier |= {point: [] for point in points}
        streams = {Product.id_for(each.product) for each in signings}
        for contract_id, point in registry.placements(self._log.tx, "point", points):
            self._earlier[point].append(contract_id)
            streams |= {Contract.id_for(contract_id), MeteringPoint.id_for(point)}
        self._load(streams)

    def catch_up(
        self, contract_id: str, signed: ContractSigned, occupants: Sequence[Occupant], *, is_new: bool
    ) -> None:
        stream, point = Contract.id_for(contract_id), signed.metering_point
        if point not in self._earlier:
            self.prepare([signed])
        due = {
            each.fact.key: each
            for each in self._records(Product.id_for(signed.product))
            if isinstance(each.fact, Publication)
        }
        if others := sorted({*self._earlier[point], *(each.contract_id for each in occupants)} - {contract_id}):
            for source in (*map(Contract.id_for, others), MeteringPoint.id_for(point)):
                for each in self._records(source):
                    is_metered = each.point == point and isinstance(each.fact, MeterFact)
                    if is_metered and contract_id in registry.recipients(occupants, each.fact.date):
                        due.setdefault(each.fact.key, each)
        for each in () if is_new else self._records(stream):
            due.pop(each.fact.key, None)
        for each in due.values():
            self._log.record(stream, each.fact, each.provenance)

    def _load(self, streams: set[str]) -> None:
        found = event_log.records(self._log.tx, sorted(streams - self._stored.keys()))
        for stream, records in found.items():
            point = event_log.point_of(stream, records)
            self._stored[stream] = event_log.with_points(records, point)

    def _records(self, stream: str) -> Records:
        for event in self._log.events[self._scanned :]:
            self._fresh.setdefault(str(event.originator_id), []).append(event)
        self._scanned = len(self._log.events)
        if stream not in self._stored:
            self._load({stream})
        records = self._stored[stream]
        records += (decode(0, stream, x.originator_version, x.topic, x.state) for x in self._fresh.pop(stream, ()))
        return records
