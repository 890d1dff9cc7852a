"""Everything in the log that bears on one contract, and the case that it makes on a day."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from operator import attrgetter

from domain.account.issued import Issued
from domain.case import Case
from domain.collection.unlawful import why_unlawful
from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact, MeterFact
from domain.events.invoices import InvoiceIssued
from domain.events.known import Known
from domain.events.mistakes import TakeBack
from domain.events.standing import Standing
from domain.events.streams import MeteringPoint, kind_of, subject_of
from domain.takeover.holding import touches_its_past
from domain.values.calendar import Period, business_day
from domain.values.once import once
from infra.codec import Record
from infra.errors import UnknownContract
from infra.words.english import say
from projections.dossiers.curves import StoredCurves
from projections.dossiers.shared import Keep, Records, Shared
from projections.dossiers.stored_takeover import NeedsWholeHistory, StoredTakeover

_ALL_STAND = Standing(())


class Dossier:
    def __init__(
        self,
        contract_id: str,
        streams: dict[str, Records],
        shared: dict[str, Shared],
        curves: StoredCurves | None = None,
        takeover: StoredTakeover | None = None,
    ) -> None:
        """`streams` are those of its metering points and of their contracts; `shared` is by product.

        The streams lack the curves, which `curves` reads when they are needed. With a `takeover` they also lack the
        contract's past, and a question that would need it raises `NeedsWholeHistory`.
        """
        self.contract_id = contract_id
        self.streams = streams
        self._shared = shared
        self._curves = curves
        self.takeover = takeover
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
            raise UnknownContract(say("contract_not_known_then", contract=self.contract_id))
        return signed

    def _signing(self, records: Records) -> tuple[ContractSigned | None, bool]:
        if not self.standing.take_backs:  # Then the first event is the only signing.
            records = records[:1]
        return self.standing.signing(each.fact for each in records)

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
        at_points = [x for stream, records in self.streams.items() if kind_of(stream) is MeteringPoint for x in records]
        first: dict[str, Record[Fact]] = {}
        for record in sorted([*self.own, *at_points, *self.shared.records], key=attrgetter("position")):
            if isinstance(record.fact, TakeBack):
                first.setdefault(record.fact.key, record)
        return list(first.values())

    @property
    def shared(self) -> Shared:
        return self._shared[self.signed.product]

    @property
    def all_shared(self) -> Iterable[Shared]:
        """Also that of its neighbours' products."""
        return self._shared.values()

    def with_takeover(self, takeover: StoredTakeover) -> "Dossier":
        streams = takeover.with_later(self.streams, self.streams)
        return Dossier(self.contract_id, streams, self._shared, self._curves, takeover)

    def require_unsent_invoices(self, since: date | None) -> None:
        """`since` is the day on which sending began."""
        if self.takeover and not self.takeover.serves_sending(since):
            raise NeedsWholeHistory

    def known_at(self, moment: datetime | None) -> "Dossier":
        return self if moment is None else self.only(lambda record: record.recorded_at <= moment)

    def known_before(self, moment: datetime) -> "Dossier":
        return self.only(lambda record: record.recorded_at < moment)

    def up_to(self, position: int) -> "Dossier":
        return self.only(lambda record: record.position <= position)

    def with_own(self, records: Iterable[Record[Fact]]) -> "Dossier":
        streams = {**self.streams, Contract.id_for(self.contract_id): [*self.own, *records]}
        return Dossier(self.contract_id, streams, self._shared, self._curves, self.takeover)

    def with_shared(self, shared: Shared) -> "Dossier":
        by_product = {**self._shared, self.signed.product: shared}
        return Dossier(self.contract_id, self.streams, by_product, self._curves, self.takeover)

    def only(self, keep: Keep) -> "Dossier":
        if self.takeover and not keep(self.takeover.last_seen):
            raise NeedsWholeHistory
        streams = {stream: list(filter(keep, records)) for stream, records in self.streams.items()}
        shared = {product: each.only(keep) for product, each in self._shared.items()}
        curves = self._curves.only(keep) if self._curves else None
        return Dossier(self.contract_id, streams, shared, curves, self.takeover)

    def with_curves(self) -> "Dossier":
        """With every event in its streams, for telling the history."""
        curves = self._curves.events() if self._curves else []
        if not curves:
            return self
        streams = {stream: list(records) for stream, records in self.streams.items()}
        for curve in curves:
            streams[curve.stream].append(curve)
        for records in streams.values():
            records.sort(key=attrgetter("version"))
        return Dossier(self.contract_id, streams, self._shared, takeover=self.takeover)

    def _curves_that_stand(self, days: Period) -> Iterable[Fact]:
        if self._curves is None:
            return ()
        return self.standing.of([each.fact for each in self._curves.totals(days) if self.is_at_its_point(each)])

    def all_records(self) -> Iterator[Record[Fact]]:
        for records in (*self.streams.values(), *(each.records for each in self._shared.values())):
            yield from records

    def days_of_facts_after(self, day: date) -> list[date]:
        """Of the facts that are dated ahead, curves aside."""
        return [each.fact.date for records in self.streams.values() for each in records if each.fact.date > day]

    def with_keys(self, keys: set[str]) -> Records:
        """The curves are read only if some key is not found among the rest."""
        found = [each for each in self.all_records() if each.fact.key in keys]
        if self._curves and len({each.fact.key for each in found}) < len(keys):
            found += (each for each in self._curves.events() if each.fact.key in keys)
        return found

    def case(self, on: date) -> Case:
        if self.signed.date > on:
            raise UnknownContract(say("contract_not_signed_until", contract=self.contract_id, day=self.signed.date))
        return self.case_on_any_day(on)

    def case_on_any_day(self, on: date) -> Case:
        """Also before the day of the signing, when the contract may already have had invoices or payments."""
        cases: dict[str, Case] = {}
        for contract_id, known in self._known_at_its_point(on):
            cases[contract_id] = Case(contract_id, known, why_unlawful, earlier=list(cases.values()))
        case = cases[self.contract_id]
        if self.takeover and (on < self.takeover.made_on or touches_its_past(case)):
            raise NeedsWholeHistory
        return case

    def _known_at_its_point(self, on: date) -> list[tuple[str, Known]]:
        """For each contract there, in the order in which they start."""
        # All the point's streams are read, so it does not matter that copies stop after 62 days.
        metered = {x.fact.key: x.fact for records in self.streams.values() for x in records if self.is_at_its_point(x)}
        knowns = {}
        for stream, records in self.streams.items():
            signed, is_void = self._signing(records)
            if signed is None or signed.metering_point != self.signed.metering_point:
                continue
            if signed.date > on and subject_of(stream) != self.contract_id:
                continue
            own = [each.fact for each in records if not isinstance(each.fact, MeterFact)]
            facts = self.standing.of([*own, *metered.values()])
            catalogue = self._shared[signed.product].catalogue(on)
            known = Known(signed, facts, catalogue, on, is_void=is_void, curves=self._curves_that_stand)
            knowns[subject_of(stream)] = known
        knowns[self.contract_id].rivals = self._rivals()
        return sorted(knowns.items(), key=lambda each: each[1].signed.starts_on)

    def _rivals(self) -> list[tuple[Fact, Fact]]:
        """The pairs of replacements of one message that bear on this contract."""
        rivals: list[tuple[Fact, Fact]] = []
        if self.standing.rivals:
            ours = {each.fact.key for each in self.take_backs()}
            rivals += [(winner, loser) for winner, loser in self.standing.rivals if winner.key in ours]
        return [*rivals, *self.shared.standing.rivals]

    def recorded_on(self, fact: Fact) -> date:
        every = (record for records in self.streams.values() for record in records)
        return business_day(min(x.recorded_at for x in every if x.fact.id == fact.id and x.fact.source == fact.source))
