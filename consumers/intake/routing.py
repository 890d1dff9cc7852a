"""Records one batch's messages on the aggregates that they concern."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, cast

from msgspec import Struct
from msgspec.structs import replace

from consumers.intake.copies import Copies
from consumers.intake.items import NotApplied
from consumers.messages.parsing import Message, check_money
from consumers.messages.schemas.base import FieldFault
from domain.contract import AlreadySigned, Contract, NotSigned
from domain.events.account import MoneyMoved
from domain.events.contracts import ContractSigned
from domain.events.facts import ContractFact, Fact, MeterFact, Publication, Registers
from domain.events.metering import MeterRead, MeterReplaced
from domain.events.streams import RATES, MeteringPoint, Product, Provenance, subject_of
from domain.events.supply import TariffModelChanged
from domain.values.tariff_models import DUAL, SINGLE
from infra.store import Appender
from infra.tables import notes, people, registry
from infra.tables.people import PersonRow
from infra.tables.registry import ContractRow, Delivery, Occupant
from infra.tables.reindex import reindex_signing

ALREADY_SIGNED = "this contract id is already signed; to amend it, name its signing in `replaces`"


def news_of(subject: str, fact: Fact) -> tuple[str, ...]:
    """What other messages may be waiting for, and this one brings."""
    if type(fact) is ContractSigned:
        reference = f"reference/{registry.reference_of(subject, fact)}"
        return Contract.id_for(subject), MeteringPoint.id_for(fact.metering_point), reference
    return (MeteringPoint.id_for(subject),) if type(fact) is TariffModelChanged else ()


class Router:
    def __init__(self, appender: Appender) -> None:
        self.log, self._tx = appender, appender.tx
        self._occupants: dict[str, list[Occupant]] = {}
        self._by_reference: dict[str, list[str]] = {}
        self._copies = Copies(appender)
        self._unsaved = _Rows()

    def prepare(self, messages: Sequence[Message]) -> None:
        """Loads all that `messages` need in a fixed number of queries."""
        signings = [x.fact for x in messages if type(x.fact) is ContractSigned]
        points = {x.subject for x in messages if isinstance(x.fact, MeterFact)} | {x.metering_point for x in signings}
        ids = {x.subject for x in messages if isinstance(x.fact, ContractFact)}
        ids.update(self._load_points(points), self._load_references({x.reference for x in messages if x.reference}))
        self.log.load(map(Contract.id_for, ids))
        self._copies.prepare(signings)

    def _load_points(self, points: set[str]) -> list[str]:
        found = registry.occupants(self._tx, sorted(points - self._occupants.keys()))
        self._occupants |= found
        return [each.contract_id for occupants in found.values() for each in occupants]

    def _load_references(self, references: set[str]) -> list[str]:
        new = sorted(references - self._by_reference.keys())
        self._by_reference |= {each: [] for each in new}
        rows = [*registry.contracts(self._tx, "reference", new), *self._unsaved.contracts] if new else []
        for row in rows:
            if row.reference in self._by_reference and row.contract_id not in self._by_reference[row.reference]:
                self._by_reference[row.reference].append(row.contract_id)
        return [row.contract_id for row in rows]

    def _at(self, point: str) -> list[Occupant]:
        if point not in self._occupants:
            self._load_points({point})
        return self._occupants[point]

    def provenance(self, message: Message) -> Provenance:
        incoming, point = message.incoming, message.subject if isinstance(message.fact, MeterFact) else ""
        by = self.log.actor if incoming.sent_by is None else incoming.sent_by
        return Provenance(incoming.origin, message.digest, by, incoming.batch, point)

    def route(self, message: Message) -> str:
        """Returns the message's home: the stream of its contract, metering point, product, or of the rates."""
        fact, provenance, position = message.fact, self.provenance(message), self.log.next_position
        if isinstance(fact, MeterFact):
            home = self._meter_fact(message.subject, self._as_its_meter_has_it(message, fact), provenance)
        elif isinstance(fact, ContractSigned):
            home = self._sign(message.subject, fact, provenance)
        elif isinstance(fact, ContractFact):
            home = self._contract_fact(message, provenance)
        elif isinstance(fact, Publication):
            self.log.record(home := Product.id_for(message.subject), fact, provenance)
            self._unsaved.deliveries.append(Delivery(position, message.subject, 0))
        else:
            self.log.record(home := RATES, fact, provenance)
        if message.person:
            customer_id = getattr(fact, "customer_id", None)
            self._unsaved.people.append(PersonRow(message.subject, message.key, customer_id, **vars(message.person)))
        self.index(message.key, message.digest, position, message.note)
        return home

    def index(self, key: str, digest: str, position: int, note: str | None = None) -> None:
        self._unsaved.messages.append((key, digest, position))
        if note:
            self._unsaved.notes.append((key, note))

    def save(self) -> None:
        """Brings the log and its indexes up to date within the transaction."""
        rows, self._unsaved = self._unsaved, _Rows()
        self.log.flush()
        registry.add_messages(self._tx, rows.messages)
        registry.add_contracts(self._tx, rows.contracts)
        for point, bit in rows.layouts:
            registry.add_layout(self._tx, "point", point, bit)
        registry.add_deliveries(self._tx, rows.deliveries)
        people.add(self._tx, rows.people)
        notes.add(self._tx, rows.notes)
        self._copies = Copies(self.log)

    def follow_signing(self, stream: str) -> tuple[str, ...]:
        """After a signing was taken back: moves the contract to where it now stands, and returns the news of that."""
        self.save()
        signed, contract_id = reindex_signing(self._tx, stream), subject_of(stream)
        self._occupants, self._by_reference = {}, {}
        self._copies.catch_up(contract_id, signed, self._at(signed.metering_point), is_new=False)
        return news_of(contract_id, signed)

    def _contract_fact(self, message: Message, provenance: Provenance) -> str:
        by_subject = message.reference is None and message.incoming.assigned_to is None
        stream = Contract.id_for(message.subject if by_subject else self._payer(message))
        try:
            self.log.record(stream, message.fact, provenance)
        except NotSigned:
            raise NotApplied("parked", "its contract is not known yet", waits_for=stream) from None
        return stream

    def _payer(self, message: Message) -> str:
        assigned = message.incoming.assigned_to
        self._load_references({message.reference} if message.reference else set())
        matches = [assigned] if assigned else self._by_reference.get(message.reference or "", [])
        if len(matches) != 1:
            fact, who = message.fact, "several contracts have" if matches else "no contract has"
            money = f"{fact.amount} {fact.currency}" if isinstance(fact, MoneyMoved) else "reversal"
            reason = f"{who} the payment reference of the {money} of {fact.date}"
            raise NotApplied("parked", reason, waits_for=f"reference/{message.reference}")
        try:
            check_money(message.fact)
        except FieldFault as fault:
            raise NotApplied("rejected", fault.reason, f"data.{fault.field}") from None
        return matches[0]

    def _as_its_meter_has_it(self, message: Message, fact: MeterFact) -> MeterFact:
        if message.zero_may_be_blank and isinstance(fact, MeterRead) and fact.registers.get("nt") == 0:
            dual = registry.layout_bit(DUAL)
            if not any(each.layouts & dual for each in self._at(message.subject)):
                exported = fact.exported and {"jt": sum(fact.exported.values(), Decimal())}
                return replace(fact, registers={"jt": fact.registers["vt"]}, exported=cast(Registers, exported))
        return fact

    def _meter_fact(self, point: str, fact: MeterFact, provenance: Provenance) -> str:
        occupants = self._at(point)
        if not occupants:
            raise NotApplied(
                "parked", "no contract for its metering point is known yet", None, MeteringPoint.id_for(point)
            )
        if isinstance(fact, MeterRead):
            self._check_layout(point, "registers", fact.registers)
        elif isinstance(fact, MeterReplaced):
            self._check_layout(point, "old", fact.old)
            self._check_layout(point, "new", fact.new)
        elif isinstance(fact, TariffModelChanged):
            bit = registry.layout_bit(fact.monthly_estimate_kwh)
            occupants[:] = [each._replace(layouts=each.layouts | bit) for each in occupants]
            self._unsaved.layouts.add((point, bit))
        streams = [Contract.id_for(each) for each in registry.recipients(occupants, fact.date)]
        for stream in streams or [MeteringPoint.id_for(point)]:
            self.log.record(stream, fact, provenance)
        return MeteringPoint.id_for(point)

    def _check_layout(self, point: str, field: str, registers: Any) -> None:
        """Against every model that the point has ever had: that only grows, so the order of arrival cannot matter."""
        bit = registry.layout_bit(registers)
        if not any(each.layouts & bit for each in self._occupants[point]):
            expected = " and ".join(DUAL if "jt" in registers else SINGLE)
            reason = f"do not fit the tariff model of the metering point, which has {expected}"
            raise NotApplied("rejected", reason, f"data.{field}", MeteringPoint.id_for(point))

    def _sign(self, contract_id: str, signed: ContractSigned, provenance: Provenance) -> str:
        stream, occupants = Contract.id_for(contract_id), self._at(signed.metering_point)
        try:
            position = self.log.record(stream, signed, provenance)
        except AlreadySigned:
            raise NotApplied("rejected", ALREADY_SIGNED, "subject") from None
        if self.log.streams[stream].version == 1:
            row = registry.contract_row(stream, signed, position)
            self._unsaved.contracts.append(row)
            if row.reference in self._by_reference:
                self._by_reference[row.reference].append(contract_id)
            occupants.append(Occupant(contract_id, signed.starts_on, row.layouts))
            self._copies.catch_up(contract_id, signed, occupants, is_new=True)
        return stream


class _Rows(Struct):
    messages: list[tuple[str, str, int]] = []
    contracts: list[ContractRow] = []
    layouts: set[tuple[str, int]] = set()
    deliveries: list[Delivery] = []
    people: list[PersonRow] = []
    notes: list[tuple[str, str]] = []
