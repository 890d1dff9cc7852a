"""Everything in the log that bears on one contract, and the case that it makes on a day."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime

from domain.case import Case
from domain.contract import Contract
from domain.events.catalogue import Catalogue
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact, MeterFact
from domain.events.known import Known
from domain.events.streams import subject_of
from domain.values.calendar import business_day
from infra.codec import Record
from infra.errors import UnknownContract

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
        cases: dict[str, Case] = {}
        for contract_id in sorted(knowns, key=lambda each: knowns[each].signed.starts_on):
            cases[contract_id] = Case(contract_id, knowns[contract_id], list(cases.values()))
        return cases[self.contract_id]

    def recorded_on(self, fact: Fact) -> date:
        every = (record for records in self.streams.values() for record in records)
        return business_day(min(x.recorded_at for x in every if x.fact.id == fact.id and x.fact.source == fact.source))
