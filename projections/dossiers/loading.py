"""Loading dossiers from the store."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from weakref import WeakKeyDictionary

from msgspec import Struct

from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.streams import PARAMETERS, RATES, MeteringPoint, Product, subject_of
from infra import event_log
from infra.codec import Record
from infra.databases.base import Tx
from infra.errors import UnknownContract
from infra.store import Store
from infra.tables import registry
from projections.dossiers.curves import Reading, Snapshot, StoredCurves
from projections.dossiers.dossier import Dossier
from projections.dossiers.shared import Records, Shared

WHOLE_AT_ONCE = 50


class Excerpt(Struct, frozen=True, array_like=True, gc=False):
    """Of a contract's own stream: the events after a version, and those at these positions."""

    after: int = 0
    also: list[int] = []

    def of(self, records: Records) -> Records:
        return [each for each in records if each.version > self.after or each.position in self.also]


class Dossiers:
    """Loads dossiers in a fixed number of queries, and keeps what they share until it changes."""

    def __init__(self, supposed: Sequence[Record[Fact]] = ()) -> None:
        """`supposed` events are added to those of the store, for asking "what if"."""
        self._kept: dict[str, tuple[object, Shared]] = {}
        self._supposed: dict[str, Records] = {}
        for each in supposed:
            self._supposed.setdefault(each.stream, []).append(each)
        self._placements = {
            (subject_of(x.stream), x.fact.metering_point) for x in supposed if isinstance(x.fact, ContractSigned)
        }

    @classmethod
    def of(cls, store: Store) -> "Dossiers":
        return _BY_STORE.setdefault(store.workers, cls())  # A store shares its workers with its copies.

    def one(self, tx: Tx, contract_id: str, later: Reading | None = None) -> Dossier:
        loaded = self.load(tx, [contract_id], later=later) if "\0" not in contract_id else []
        if not loaded:
            raise UnknownContract(f"no contract {contract_id} is known")
        return loaded[0]

    def streams(self, tx: Tx, contract_ids: list[str]) -> dict[str, list[str]]:
        """For each contract that is known: the streams of its metering points, and of all contracts at them."""
        wanted = set(contract_ids)
        own = [*registry.placements(tx, "contract_id", contract_ids), *(x for x in self._placements if x[0] in wanted)]
        at_point = {point: {MeteringPoint.id_for(point)} for _, point in own}
        for contract_id, point in (*registry.placements(tx, "point", sorted(at_point)), *self._placements):
            at_point.get(point, set()).add(Contract.id_for(contract_id))
        found: dict[str, set[str]] = {}
        for contract_id, point in own:
            found.setdefault(contract_id, set()).update(at_point[point])
        return {each: sorted(found[each]) for each in contract_ids if each in found}

    def each(self, tx: Tx, contract_ids: list[str], excerpts: Mapping[str, Excerpt] = {}) -> Iterator[Dossier]:
        """A few at a time, since whole histories of many years take much memory."""
        at_once = max(len(excerpts), WHOLE_AT_ONCE)
        for first in range(0, len(contract_ids), at_once):
            yield from self.load(tx, contract_ids[first : first + at_once], excerpts=excerpts)

    def load(
        self, tx: Tx, contract_ids: list[str], *, excerpts: Mapping[str, Excerpt] = {}, later: Reading | None = None
    ) -> list[Dossier]:
        """Curves are read when they are needed: in `tx`, or by way of `later` if the dossiers outlive it."""
        names, shared = self.streams(tx, contract_ids), dict[str, Shared]()
        records = self._records(tx, names, excerpts)
        snapshot = Snapshot(later or (lambda: nullcontext(tx)), event_log.last_position(tx), list(records))
        dossiers = []
        for contract_id, streams in names.items():
            its = {each: records[each] for each in streams}
            if _has_neighbours(streams):
                its = {stream: event_log.with_points(stream, each, each) for stream, each in its.items()}
                if contract_id in excerpts:
                    own = Contract.id_for(contract_id)
                    its[own] = excerpts[contract_id].of(its[own])
            products = {x.fact.product for each in its.values() for x in each if type(x.fact) is ContractSigned}
            for product in products - shared.keys():
                shared[product] = self.shared(tx, product)
            dossiers.append(Dossier(contract_id, its, {x: shared[x] for x in products}, StoredCurves(snapshot, its)))
        return dossiers

    def _records(self, tx: Tx, names: dict[str, list[str]], excerpts: Mapping[str, Excerpt]) -> dict[str, Records]:
        """Neighbours read each other's streams, and so those come whole."""
        since, also = {stream: 0 for each in names.values() for stream in each}, []
        whole = {stream for each in names.values() if _has_neighbours(each) for stream in each}
        for contract_id in excerpts.keys() & names.keys():
            if (stream := Contract.id_for(contract_id)) not in whole:
                since[stream] = excerpts[contract_id].after
                also += excerpts[contract_id].also
        records = event_log.records_but_curves(tx, since, also)
        for stream in records.keys() & self._supposed.keys():
            records[stream] += self._supposed[stream]
        return records

    def shared(self, tx: Tx, product: str) -> Shared:
        streams = [PARAMETERS, RATES, Product.id_for(product)]
        heads, kept = sorted(tx.heads(streams)), self._kept.get(product)
        if kept is None or kept[0] != heads:
            records = event_log.records(tx, streams)
            kept = self._kept[product] = (
                heads,
                Shared([each for stream in streams for each in (*records[stream], *self._supposed.get(stream, ()))]),
            )
        return kept[1]


def _has_neighbours(streams: list[str]) -> bool:
    return len(streams) > 2  # More than its own and its metering point's.


_BY_STORE: WeakKeyDictionary[object, Dossiers] = WeakKeyDictionary()
