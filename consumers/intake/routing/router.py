"""Records one batch's messages on the aggregates that they concern."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from consumers.intake.items import NotApplied
from consumers.intake.routing.copies import Copies
from consumers.intake.routing.oibs import Oibs
from consumers.intake.routing.payouts import Payouts
from consumers.intake.routing.prerequisites import prerequisites_met_by, prerequisites_of_reference
from consumers.intake.routing.references import References
from consumers.messages.parsing import Message, check_money
from consumers.messages.schemas.base import FieldFault
from domain.contract import AlreadySigned, Contract, NotSigned
from domain.events.account import MoneyMoved, RefundReturned
from domain.events.contracts import ContractSigned
from domain.events.facts import ContractFact, MeterFact, Publication
from domain.events.metering import MeterRead, MeterReplaced
from domain.events.streams import RATES, MeteringPoint, Product, Provenance, subject_of
from domain.events.supply import TariffModelChanged
from domain.values.phrases import phrase
from domain.values.tariff_models import DUAL, SINGLE, Register
from infra.store import Appender
from infra.tables import notes, people, registry
from infra.tables.inbox import FOR_REFERENCE
from infra.tables.payouts import PayoutFact
from infra.tables.people import PersonRow
from infra.tables.registry import ContractRow, Delivery, Occupant
from infra.tables.reindex import reindex_signing
from infra.words.english import say


class Router:
    def __init__(self, appender: Appender) -> None:
        self.log = appender
        self._tx = appender.tx
        self._occupants: dict[str, list[Occupant]] = {}  # By metering point.
        self._references = References(appender.tx)
        self.payouts = Payouts(appender.tx, self._references)
        self._copies = Copies(appender)
        self._oibs = Oibs(appender.tx)
        self._unsaved = _UnsavedRows()

    def prepare(self, messages: Sequence[Message]) -> None:
        """Loads all that `messages` need in a fixed number of queries."""
        signings = [each.fact for each in messages if type(each.fact) is ContractSigned]
        points = {each.subject for each in messages if isinstance(each.fact, MeterFact)}
        points.update(signing.metering_point for signing in signings)
        contract_ids = {each.subject for each in messages if isinstance(each.fact, ContractFact)}
        contract_ids.update(self._load_points(points))
        contract_ids.update(self._references.prepare(messages))
        self.log.load(map(Contract.id_for, contract_ids))
        self._copies.prepare(signings)
        self._oibs.prepare(messages)
        self.payouts.prepare(messages)

    def _load_points(self, points: set[str]) -> list[str]:
        """Returns the contracts at the points that were not loaded before."""
        found = registry.occupants(self._tx, sorted(points - self._occupants.keys()))
        self._occupants |= found
        return [each.contract_id for occupants in found.values() for each in occupants]

    def _occupants_at(self, point: str) -> list[Occupant]:
        if point not in self._occupants:
            self._load_points({point})
        return self._occupants[point]

    def provenance(self, message: Message) -> Provenance:
        incoming = message.incoming
        point = message.subject if isinstance(message.fact, MeterFact) else ""
        by = self.log.actor if incoming.sent_by is None else incoming.sent_by
        return Provenance(incoming.origin, message.digest, by, incoming.batch, point)

    def route(self, message: Message, replaced: Collection[str] = ()) -> str:
        """Returns the stream that it is about: that of its contract, metering point or product, or of the rates.

        `replaced` are the keys of the messages in the log in whose place it would stand.
        """
        self._oibs.check(message, replaced)
        fact = message.fact
        provenance = self.provenance(message)
        position = self.log.next_position
        if isinstance(fact, MeterFact):
            meter_fact = self._as_its_meter_has_it(message, fact)
            stream = self._record_meter_fact(message.subject, meter_fact, provenance)
        elif isinstance(fact, ContractSigned):
            stream = self._record_signing(message.subject, fact, provenance)
        elif isinstance(fact, ContractFact):
            stream = self._record_contract_fact(message, provenance)
        elif isinstance(fact, Publication):
            stream = Product.id_for(message.subject)
            self.log.record(stream, fact, provenance)
            self._unsaved.deliveries.append(Delivery(position, product=message.subject, delivered_to=0))
        else:
            stream = RATES
            self.log.record(stream, fact, provenance)
        if message.person:
            customer_id = getattr(fact, "customer_id", None)
            row = PersonRow(message.subject, message.key, customer_id, **message.person.given())
            self._unsaved.people.append(row)
            self._oibs.add(row, fact)
        self.index(message.key, message.digest, position, message.note)
        return stream

    def index(self, key: str, digest: str, position: int, note: str | None = None) -> None:
        self._unsaved.messages.append((key, digest, position))
        if note:
            self._unsaved.notes.append((key, note))

    def save(self) -> None:
        """Brings the log and its indexes up to date within the transaction."""
        rows = self._unsaved
        self._unsaved = _UnsavedRows()
        self.log.flush()
        registry.add_messages(self._tx, rows.messages)
        registry.add_contracts(self._tx, rows.contracts)
        for point, bit in rows.layouts:
            registry.add_layout(self._tx, "point", point, bit)
        registry.add_deliveries(self._tx, rows.deliveries)
        self.payouts.save()
        people.add(self._tx, rows.people)
        notes.add(self._tx, rows.notes)
        self._copies = Copies(self.log)

    def follow_take_back(self, stream: str) -> None:
        """A contract's customer may now have another OIB, or none, and a payout may be gone."""
        self.save()
        self.payouts.read_again()
        self._oibs.read_again(subject_of(stream))

    def follow_signing(self, stream: str) -> tuple[str, ...]:
        """Moves a contract to the signing that now stands. Returns the prerequisites which that meets."""
        self.save()
        contract_id = subject_of(stream)
        (before,) = registry.contracts(self._tx, "contract_id", [contract_id])
        signed = reindex_signing(self._tx, stream)
        self._occupants = {}
        self._references.remove(before)
        self._references.add([registry.contract_row(stream, signed, before.position)])
        self._copies.catch_up(contract_id, signed, self._occupants_at(signed.metering_point), is_new=False)
        # Its former reference may now be another contract's alone.
        of_former_reference = prerequisites_of_reference(before.reference, before.first_part)
        return prerequisites_met_by(contract_id, signed) + of_former_reference

    def contract_named_by(self, message: Message) -> str:
        """Empty when its payment reference names none, or several."""
        if message.incoming.assigned_to:
            return message.incoming.assigned_to
        if message.reference is None:
            return message.subject
        matches = self._references.contracts_of(message)
        return matches[0] if len(matches) == 1 else ""

    def repeats_a_return(self, message: Message) -> bool:
        if not isinstance(message.fact, RefundReturned):
            return False
        return self.payouts.repeats_a_statements_return(message, self.contract_named_by(message))

    def _record_contract_fact(self, message: Message, provenance: Provenance) -> str:
        if message.reference is None and message.incoming.assigned_to is None:
            stream = Contract.id_for(message.subject)
        else:
            stream = Contract.id_for(self._contract_for_money(message))
        try:
            self.log.record(stream, message.fact, provenance)
        except NotSigned:
            raise NotApplied("parked", say("inbox_contract_unknown"), waits_for=stream) from None
        if isinstance(message.fact, PayoutFact):
            self.payouts.add(stream, message.fact)
        return stream

    def _contract_for_money(self, message: Message) -> str:
        """The contract that a clerk chose for a payment, or else the one with its payment reference."""
        contract_id = message.incoming.assigned_to or self._contract_with_its_reference(message)
        try:
            check_money(message.fact)
        except FieldFault as fault:
            raise NotApplied("rejected", fault.reason, f"data.{fault.field}") from None
        return contract_id

    def _contract_with_its_reference(self, message: Message) -> str:
        fact = message.fact
        if isinstance(fact, RefundReturned) and not fact.replaces:
            return self.payouts.contract_of_return(message, fact)
        matches = self._references.contracts_of(message)
        if len(matches) == 1:
            return matches[0]
        money = phrase("inbox_reversal")
        if isinstance(fact, MoneyMoved):
            money = phrase("inbox_sum", amount=fact.amount, currency=fact.currency)
        if matches:
            reason = say("inbox_reference_shared", money=money, day=fact.date)
        else:
            reason = say("inbox_reference_unknown", money=money, day=fact.date)
        raise NotApplied("parked", reason, waits_for=f"{FOR_REFERENCE}{message.reference}")

    def _as_its_meter_has_it(self, message: Message, fact: MeterFact) -> MeterFact:
        """A table may give a single-tariff meter's count as VT, with an NT of 0. That becomes JT."""
        if not message.zero_may_be_blank or not isinstance(fact, MeterRead) or fact.registers.get("nt") != 0:
            return fact
        dual = registry.layout_bit(DUAL)
        if any(each.layouts & dual for each in self._occupants_at(message.subject)):
            return fact
        exported = fact.exported
        if exported:
            exported = {"jt": sum(exported.values(), Decimal())}
        return replace(fact, registers={"jt": fact.registers["vt"]}, exported=exported)

    def _record_meter_fact(self, point: str, fact: MeterFact, provenance: Provenance) -> str:
        point_stream = MeteringPoint.id_for(point)
        occupants = self._occupants_at(point)
        if not occupants:
            raise NotApplied("parked", say("inbox_point_unknown"), waits_for=point_stream)
        if isinstance(fact, MeterRead):
            self._check_layout(point, "registers", fact.registers)
        elif isinstance(fact, MeterReplaced):
            self._check_layout(point, "old", fact.old)
            self._check_layout(point, "new", fact.new)
        elif isinstance(fact, TariffModelChanged):
            bit = registry.layout_bit(fact.monthly_estimate_kwh)
            occupants[:] = [each._replace(layouts=each.layouts | bit) for each in occupants]
            self._unsaved.layouts.add((point, bit))
        recipients = registry.recipients(occupants, fact.date)
        for contract_id in recipients:
            self.log.record(Contract.id_for(contract_id), fact, provenance)
        if not recipients:
            self.log.record(point_stream, fact, provenance)
        return point_stream

    def _check_layout(self, point: str, field: str, registers: Collection[Register]) -> None:
        """Against every model that the point has ever had: that only grows, so the order of arrival cannot matter."""
        bit = registry.layout_bit(registers)
        if not any(each.layouts & bit for each in self._occupants[point]):
            expected = DUAL if "jt" in registers else SINGLE
            reason = say("inbox_layout_misfit", registers=expected, names=[each.upper() for each in expected])
            raise NotApplied("rejected", reason, f"data.{field}", waits_for=MeteringPoint.id_for(point))

    def _record_signing(self, contract_id: str, signed: ContractSigned, provenance: Provenance) -> str:
        stream = Contract.id_for(contract_id)
        occupants = self._occupants_at(signed.metering_point)
        try:
            position = self.log.record(stream, signed, provenance)
        except AlreadySigned:
            raise NotApplied("rejected", say("inbox_already_signed"), "subject") from None
        if self.log.streams[stream].version == 1:  # Otherwise it replaces a signing: see `follow_signing`.
            row = registry.contract_row(stream, signed, position)
            self._unsaved.contracts.append(row)
            self._references.add([row])
            occupants.append(Occupant(contract_id, signed.starts_on, row.layouts))
            self._copies.catch_up(contract_id, signed, occupants, is_new=True)
        return stream


class _UnsavedRows(Struct):
    """What is still to be written to the index tables."""

    messages: list[tuple[str, str, int]] = []
    contracts: list[ContractRow] = []
    layouts: set[tuple[str, int]] = set()
    deliveries: list[Delivery] = []
    people: list[PersonRow] = []
    notes: list[tuple[str, str]] = []
