"""Loading dossiers from the store."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from domain.contract import Contract
from domain.events.facts import Fact
from domain.events.streams import PARAMETERS, RATES, MeteringPoint, Product
from infra import event_log
from infra.databases.base import Tx
from infra.errors import UnknownContract
from infra.store import Store
from infra.tables import registry
from projections.dossiers.dossier import Dossier, Shared


class Dossiers:
    """Loads dossiers in a fixed number of queries, and keeps what they share until it changes."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[object, Shared]] = {}

    @classmethod
    def of(cls, store: Store) -> "Dossiers":
        return _BY_STORE.setdefault(store, cls())

    def one(self, tx: Tx, contract_id: str) -> Dossier:
        loaded = self.load(tx, [contract_id]) if "\0" not in contract_id else []
        if not loaded:
            raise UnknownContract(f"no contract {contract_id} is known")
        return loaded[0]

    def load(self, tx: Tx, contract_ids: list[str], without: Sequence[type[Fact]] = ()) -> list[Dossier]:
        """`without` are kinds of fact that the caller has no use for."""
        rows = registry.with_neighbours(tx, contract_ids)
        shared = {product: self.shared(tx, product) for product in {product for _, _, product in rows}}
        by_point: dict[str, tuple[list[str], dict[str, Shared]]] = {}
        for contract_id, point, product in sorted(rows):
            streams, products = by_point.setdefault(point, ([MeteringPoint.id_for(point)], {}))
            streams.append(Contract.id_for(contract_id))
            products[product] = shared[product]
        records = event_log.records(tx, [stream for streams, _ in by_point.values() for stream in streams], without)
        sources = {contract_id: by_point[point] for contract_id, point, _ in rows}
        return [
            Dossier(each, {stream: records[stream] for stream in sources[each][0]}, sources[each][1])
            for each in contract_ids
            if each in sources
        ]

    def shared(self, tx: Tx, product: str) -> Shared:
        streams = [PARAMETERS, RATES, Product.id_for(product)]
        heads, kept = sorted(tx.heads(streams)), self._kept.get(product)
        if kept is None or kept[0] != heads:
            records = event_log.records(tx, streams)
            kept = self._kept[product] = heads, Shared([each for stream in streams for each in records[stream]])
        return kept[1]


_BY_STORE: WeakKeyDictionary[Store, Dossiers] = WeakKeyDictionary()
