"""Everything in the log that bears on one contract, and the case that it makes on a day."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from operator import attrgetter

from domain.account.issued import Issued
from domain.case import NO_PAST, Case, Past
from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact, MeterFact
from domain.events.invoices import InvoiceIssued
from domain.events.known import Known
from domain.events.mistakes import TakeBack
from domain.events.standing import Standing
from domain.events.streams import MeteringPoint, kind_of, subject_of
from domain.values.calendar import Period, business_day
from domain.values.once import once
from infra.codec import Record
from infra.errors import UnknownContract
from projections.dossiers.curves import StoredCurves
from projections.dossiers.shared import Keep, Records, Shared

_ALL_STAND = Standing(())


class Dossier:
    def __init__(
        self,
        contract_id: str,
        streams: dict[str, Records],
        shared: dict[str, Shared],
        curves: StoredCurves | None = None,
    ) -> None:
        """`streams` are those of its metering points and of their contracts; `shared` is by product.

        The streams lack the curves, which `curves` reads when they are needed.
        """
        self.contract_id, self.streams, self._shared, self._curves = contract_id, streams, shared, curves
        self.own = streams[Contract.id_for(contract_id)]

    @once
    def standing(self) -> Standing:
        take_backs = [x.fact for each in self.streams.values() for x in each if isinstance(x.fact, TakeBack)]
        return Standing(take_backs) if take_backs else _ALL_STAND

    @once
    def signed(self) -> ContractSigned:
        """The signing that stands; for a void contract, its last."""
        signed, _ = self._signing(self.own)
        if signed is None:
            raise UnknownContract(f"contract {self.contract_id} was not known at that time")
        return signed

    def _signing(self, records: Records) -> tuple[ContractSigned | None, bool]:
        return self.standing.signing(each.fact for each in (records if self.standing.take_backs else records[:1]))

    @once
    def issued(self) -> Issued:
        return Issued([each.fact for each in self.own if isinstance(each.fact, InvoiceIssued)])

    def is_at_its_point(self, record: Record[Fact]) -> bool:
        return isinstance(record.fact, MeterFact) and record.point in ("", self.signed.metering_point)

    def with_notes(self) -> Records:
        """The events whose message may have had free text."""
        return [*self.take_backs(), *(each for each in self.own if each.fact.FREE_TEXT)]

    def take_backs(self) -> Records:
        """Those that bear on this contract, each once."""
        points = (each for stream, each in self.streams.items() if kind_of(stream) is MeteringPoint)
        every = (x for each in (self.own, *points, self.shared.records) for x in each if isinstance(x.fact, TakeBack))
        return list({each.fact.key: each for each in sorted(every, key=lambda each: -each.position)}.values())[::-1]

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
        return Dossier(self.contract_id, streams, self._shared, self._curves)

    def only(self, keep: Keep) -> "Dossier":
        streams = {stream: list(filter(keep, records)) for stream, records in self.streams.items()}
        shared, curves = {name: each.only(keep) for name, each in self._shared.items()}, self._curves
        return Dossier(self.contract_id, streams, shared, curves and curves.only(keep))

    def with_curves(self) -> "Dossier":
        """With every event in its streams, for telling the history."""
        if self._curves is None:
            return self
        streams = {stream: list(records) for stream, records in self.streams.items()}
        for each in self._curves.events():
            streams[each.stream].append(each)
        return Dossier(
            self.contract_id, {x: sorted(y, key=attrgetter("version")) for x, y in streams.items()}, self._shared
        )

    def _curves_that_stand(self, days: Period) -> Iterable[Fact]:
        points, every = ("", self.signed.metering_point), self._curves.totals(days) if self._curves else ()
        return self.standing.of([each.fact for each in every if each.point in points])

    def all_records(self) -> Iterator[Record[Fact]]:
        for records in (*self.streams.values(), *(each.records for each in self._shared.values())):
            yield from records

    def news(self, position: int, day: date) -> Records:
        """The events recorded after the position, or dated after the day."""
        found = [x for each in self.streams.values() for x in each if x.position > position or x.fact.date > day]
        for each in self._shared.values():
            found += each.news(position, day)
        return found

    def next_news(self, case: Case) -> date:
        """The first later day on which a price changes or a fact becomes known, curves aside."""
        ahead = [x.fact.date for each in self.streams.values() for x in each if x.fact.date > case.on]
        return min(ahead + [each.catalogue.next_change for each in (case, *case.neighbours)])

    def with_keys(self, keys: set[str]) -> Records:
        """The curves are read only if some key is not found among the rest."""
        found = [each for each in self.all_records() if each.fact.key in keys]
        if self._curves and len({each.fact.key for each in found}) < len(keys):
            found += (each for each in self._curves.events() if each.fact.key in keys)
        return found

    def case(self, on: date, past: Past = NO_PAST) -> Case:
        if self.signed.date > on:
            raise UnknownContract(f"contract {self.contract_id} was not signed until {self.signed.date}")
        cases: dict[str, Case] = {}
        for contract_id, known in self._known_at_its_point(on):
            its_past = past if contract_id == self.contract_id else NO_PAST
            cases[contract_id] = Case(contract_id, known, list(cases.values()), its_past)
        return cases[self.contract_id]

    def _known_at_its_point(self, on: date) -> list[tuple[str, Known]]:
        """For each contract there, in the order in which they start."""
        point, curves = self.signed.metering_point, self._curves_that_stand if self._curves else None
        if not (self.standing.take_backs or any(each and each is not self.own for each in self.streams.values())):
            facts, catalogue = [each.fact for each in self.own], self.shared.catalogue(on)
            return [(self.contract_id, Known(self.signed, facts, catalogue, on, rivals=self._rivals(), curves=curves))]
        # A meter fact is read from whichever of the point's streams has it, so the bound on copying costs no answer.
        metered = {x.fact.key: x.fact for each in self.streams.values() for x in each if self.is_at_its_point(x)}
        knowns = {}
        for stream, records in self.streams.items():
            signed, is_void = self._signing(records)
            if signed and signed.date <= on and signed.metering_point == point:
                facts = [*(x.fact for x in records if not isinstance(x.fact, MeterFact)), *metered.values()]
                catalogue = self._shared[signed.product].catalogue(on)
                knowns[subject_of(stream)] = Known(
                    signed, self.standing.of(facts), catalogue, on, is_void=is_void, curves=curves
                )
        knowns[self.contract_id].rivals = self._rivals()
        return sorted(knowns.items(), key=lambda each: each[1].signed.starts_on)

    def _rivals(self) -> list[tuple[Fact, Fact]]:
        ours = {each.fact.key for each in self.take_backs()} if self.standing.rivals else ()
        return [*(pair for pair in self.standing.rivals if pair[0].key in ours), *self.shared.standing.rivals]

    def recorded_on(self, fact: Fact) -> date:
        every = (record for records in self.streams.values() for record in records)
        return business_day(min(x.recorded_at for x in every if x.fact.id == fact.id and x.fact.source == fact.source))
