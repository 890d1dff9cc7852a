"""Everything in the log that bears on one contract, and the case that it makes on a day."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from weakref import WeakKeyDictionary

from domain.case import Case
from domain.contract import Contract
from domain.events.catalogue import Catalogue
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact, MeterFact
from domain.events.known import Known
from domain.events.streams import PARAMETERS, RATES, MeteringPoint, Product, subject_of
from domain.values.calendar import business_day
from infra import event_log
from infra.codec import Record
from infra.databases.base import Tx
from infra.errors import UnknownContract
from infra.store import Store
from infra.tables import registry

Records = list[Record[Fact]]
_CATALOGUES_KEPT = 8


class Shared:
    """A product's publications, the rates and the parameters."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self._catalogues: dict[date, Catalogue] = {}

    def catalogue(self, on: date) -> Catalogue:
        catalogue = self._catalogues.get(on)
        if catalogue is None:
            if len(self._catalogues) >= _CATALOGUES_KEPT:
                self._catalogues = {}
            catalogue = self._catalogues[on] = Catalogue((record.fact for record in self.records), on)
        return catalogue

    def only(self, keep: Callable[[Record[Fact]], bool]) -> "Shared":
        records = list(filter(keep, self.records))
        return self if len(records) == len(self.records) else Shared(records)


class Dossier:
    def __init__(self, contract_id: str, streams: dict[str, Records], shared: dict[str, Shared]) -> None:
        """`streams` are those of the metering point and of each of its contracts; `shared` is by product."""
        self.contract_id, self.streams, self._shared = contract_id, streams, shared
        self.own = streams[Contract.id_for(contract_id)]

    @property
    def signed(self) -> ContractSigned:
        signed = self.own[0].fact if self.own else None
        if not isinstance(signed, ContractSigned):
            raise UnknownContract(f"contract {self.contract_id} was not known at that time")
        return signed

    @property
    def shared(self) -> Shared:
        return self._shared[self.signed.product]

    def known_at(self, moment: datetime | None) -> "Dossier":
        return self if moment is None else self.only(lambda record: record.recorded_at <= moment)

    def known_before(self, moment: datetime) -> "Dossier":
        return self.only(lambda record: record.recorded_at < moment)

    def up_to(self, position: int) -> "Dossier":
        return self.only(lambda record: record.position <= position)

    def with_own(self, records: Iterable[Record[Fact]]) -> "Dossier":
        streams = {**self.streams, Contract.id_for(self.contract_id): [*self.own, *records]}
        return Dossier(self.contract_id, streams, self._shared)

    def only(self, keep: Callable[[Record[Fact]], bool]) -> "Dossier":
        streams = {stream: list(filter(keep, records)) for stream, records in self.streams.items()}
        return Dossier(self.contract_id, streams, {name: each.only(keep) for name, each in self._shared.items()})

    def all_records(self) -> Iterator[Record[Fact]]:
        for records in (*self.streams.values(), *(each.records for each in self._shared.values())):
            yield from records

    def case(self, on: date) -> Case:
        if self.signed.date > on:
            raise UnknownContract(f"contract {self.contract_id} was not signed until {self.signed.date}")
        if not any(records and records is not self.own for records in self.streams.values()):
            known = Known(self.signed, [record.fact for record in self.own], self.shared.catalogue(on), on)
            return Case(self.contract_id, known)
        # A meter fact is read from whichever of the point's streams has it, so the bound on copying costs no answer.
        metered = {x.fact.key: x.fact for each in self.streams.values() for x in each if isinstance(x.fact, MeterFact)}
        knowns = {}
        for stream, records in self.streams.items():
            if records and isinstance(signed := records[0].fact, ContractSigned) and signed.date <= on:
                facts = [*(x.fact for x in records if not isinstance(x.fact, MeterFact)), *metered.values()]
                knowns[subject_of(stream)] = Known(signed, facts, self._shared[signed.product].catalogue(on), on)
        own = knowns.pop(self.contract_id)
        return Case(self.contract_id, own, [Case(*neighbour) for neighbour in knowns.items()])

    def recorded_on(self, fact: Fact) -> date:
        every = (record for records in self.streams.values() for record in records)
        return business_day(min(x.recorded_at for x in every if x.fact.id == fact.id and x.fact.source == fact.source))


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
