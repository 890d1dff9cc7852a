"""Loading dossiers from the store."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from weakref import WeakKeyDictionary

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
from infra.words.english import say
from projections.dossiers.curves import OpenTx, Snapshot, StoredCurves
from projections.dossiers.dossier import Dossier
from projections.dossiers.shared import Records, Shared
from projections.dossiers.stored_takeover import StoredTakeover, stored_takeovers
from projections.dossiers.taking_over import still_holds

AT_ONCE = 50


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

    def one(self, tx: Tx, contract_id: str, later: OpenTx | None = None) -> Dossier:
        loaded = self.load(tx, [contract_id], later=later) if "\0" not in contract_id else []
        if not loaded:
            raise UnknownContract(say("contract_is_not_known", contract=contract_id))
        return loaded[0]

    def _streams(self, tx: Tx, contract_ids: list[str]) -> dict[str, list[str]]:
        """For each contract that is known: the streams of its metering points, and of all contracts at them."""
        wanted = set(contract_ids)
        own = registry.placements(tx, "contract_id", contract_ids)
        own += [placement for placement in self._placements if placement[0] in wanted]
        at_point = {point: {MeteringPoint.id_for(point)} for _, point in own}
        for contract_id, point in (*registry.placements(tx, "point", sorted(at_point)), *self._placements):
            if point in at_point:
                at_point[point].add(Contract.id_for(contract_id))
        found: dict[str, set[str]] = {}
        for contract_id, point in own:
            found.setdefault(contract_id, set()).update(at_point[point])
        return {each: sorted(found[each]) for each in contract_ids if each in found}

    def each(self, tx: Tx, contract_ids: list[str]) -> Iterator[Dossier]:
        """A few at a time, since histories of many years take much memory."""
        for first in range(0, len(contract_ids), AT_ONCE):
            yield from self.load(tx, contract_ids[first : first + AT_ONCE])

    def load(self, tx: Tx, contract_ids: list[str], *, later: OpenTx | None = None) -> list[Dossier]:
        """Curves are read when they are needed: in `tx`, or by way of `later` if the dossiers outlive it."""
        names = self._streams(tx, contract_ids)
        records = self._records(tx, sorted({stream for streams in names.values() for stream in streams}))
        by_contract = {each: {stream: records[stream] for stream in streams} for each, streams in names.items()}
        return self._dossiers(tx, by_contract, {}, later)

    def load_taken_over(self, tx: Tx, contract_ids: list[str]) -> list[Dossier]:
        """Of those contracts whose takeover holds. Only the events that came after it are read."""
        takeovers = stored_takeovers(tx, contract_ids)
        if not takeovers:
            return []
        names = self._streams(tx, list(takeovers))
        versions: dict[str, int] = {}
        for contract_id, streams in names.items():
            for stream in streams:
                version = takeovers[contract_id].versions.get(stream, 0)
                versions[stream] = min(version, versions.get(stream, version))  # Neighbours share streams.
        since = event_log.records_since(tx, versions)
        by_contract = {each: takeovers[each].with_later(streams, since) for each, streams in names.items()}
        return [dossier for dossier in self._dossiers(tx, by_contract, takeovers) if still_holds(dossier)]

    def _dossiers(
        self,
        tx: Tx,
        by_contract: dict[str, dict[str, Records]],
        takeovers: dict[str, StoredTakeover],
        later: OpenTx | None = None,
    ) -> list[Dossier]:
        every_stream = sorted({stream for streams in by_contract.values() for stream in streams})
        snapshot = Snapshot(later or (lambda: nullcontext(tx)), event_log.last_position(tx), every_stream)
        shared: dict[str, Shared] = {}
        dossiers = []
        for contract_id, streams in by_contract.items():
            if _has_neighbours(streams):
                for stream, events in streams.items():
                    streams[stream] = event_log.with_points(events, event_log.point_of(stream, events))
            products = _products_in(streams)
            for product in products - shared.keys():
                shared[product] = self.shared(tx, product)
            its_shared = {product: shared[product] for product in products}
            curves = StoredCurves(snapshot, streams)
            dossiers.append(Dossier(contract_id, streams, its_shared, curves, takeovers.get(contract_id)))
        return dossiers

    def _records(self, tx: Tx, streams: list[str]) -> dict[str, Records]:
        records = event_log.records_but_curves(tx, streams)
        for stream in records.keys() & self._supposed.keys():
            records[stream] += self._supposed[stream]
        return records

    def shared(self, tx: Tx, product: str) -> Shared:
        streams = [PARAMETERS, RATES, Product.id_for(product)]
        heads = sorted(tx.heads(streams))
        kept_heads, shared = self._kept.get(product, (None, None))
        if shared is None or kept_heads != heads:
            stored = event_log.records(tx, streams)
            shared = Shared([each for stream in streams for each in (*stored[stream], *self._supposed.get(stream, ()))])
            self._kept[product] = (heads, shared)
        return shared


def _products_in(streams: dict[str, Records]) -> set[str]:
    return {each.fact.product for records in streams.values() for each in records if type(each.fact) is ContractSigned}


def _has_neighbours(streams: dict[str, Records]) -> bool:
    return len(streams) > 2  # More than its own and its metering point's.


_BY_STORE: WeakKeyDictionary[object, Dossiers] = WeakKeyDictionary()
