"""Records one batch's messages on the aggregates that they concern."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from eventsourcing.persistence import StoredEvent

from consumers.messages.parsing import Message, check_money
from consumers.messages.schemas.base import FieldFault
from domain.contract import AlreadySigned, Contract, NotSigned, recording_contracts
from domain.events.account import MoneyMoved
from domain.events.contracts import ContractSigned
from domain.events.facts import ContractFact, MeterFact, Publication
from domain.events.metering import MeterRead, MeterReplaced
from domain.events.streams import RATES, MeteringPoint, Product, Provenance
from domain.events.supply import TariffModelChanged
from domain.values.tariff_models import DUAL, SINGLE
from infra.store import Appender
from infra.tables import inbox, people, registry
from infra.tables.people import PersonRow
from infra.tables.registry import ContractRow, Delivery, Occupant


class NotApplied(Exception):
    """The message cannot go into the log now."""

    def __init__(self, state: inbox.State, reason: str, field: str | None = None, waits_for: str | None = None) -> None:
        self.state, self.reason, self.field, self.waits_for = state, reason, field, waits_for


def news_of(message: Message) -> tuple[str, ...]:
    """What other messages may be waiting for, and this one brings."""
    fact = message.fact
    if isinstance(fact, ContractSigned):
        reference = f"reference/{registry.reference_of(message.subject, fact)}"
        return Contract.id_for(message.subject), MeteringPoint.id_for(fact.metering_point), reference
    return (MeteringPoint.id_for(message.subject),) if isinstance(fact, TariffModelChanged) else ()


def recipients(occupants: Sequence[Occupant], day: date) -> list[str]:
    return recording_contracts({each.contract_id: each.starts_on for each in occupants}, day)


class Router:
    def __init__(self, appender: Appender, messages: Sequence[Message]) -> None:
        """Loads all that `messages` need in a fixed number of queries."""
        self._log, tx = appender, appender.tx
        signings = [x.fact for x in messages if isinstance(x.fact, ContractSigned)]
        points = {x.subject for x in messages if isinstance(x.fact, MeterFact)} | {x.metering_point for x in signings}
        self._occupants = registry.occupants(tx, sorted(points))
        self._by_reference: dict[str, list[str]] = {}
        for row in registry.contracts(tx, "reference", [x.reference for x in messages if x.reference]):
            self._by_reference.setdefault(row.reference, []).append(row.contract_id)

        ids = {x.subject for x in messages if isinstance(x.fact, ContractFact)}
        ids.update(x.contract_id for each in self._occupants.values() for x in each)
        ids.update(*self._by_reference.values())
        appender.load(map(Contract.id_for, ids))
        inherited = {stream for signed in signings for stream in self._inherits_from(signed)}
        self._stored = appender.events_of(inherited)
        self._scanned = 0  # How many of this batch's events `_stored` holds.

        self._contracts: list[ContractRow] = []
        self._people: list[PersonRow] = []
        self._deliveries: list[Delivery] = []
        self._new_layouts: set[tuple[str, int]] = set()

    def route(self, message: Message) -> None:
        fact, provenance = message.fact, Provenance(message.incoming.origin, message.digest)
        if isinstance(fact, MeterFact):
            self._meter_fact(message.subject, fact, provenance)
        elif isinstance(fact, ContractSigned):
            self._sign(message.subject, fact, provenance)
        elif isinstance(fact, ContractFact):
            self._contract_fact(message, provenance)
        elif isinstance(fact, Publication):
            position = self._log.record(Product.id_for(message.subject), fact, provenance)
            self._deliveries.append(Delivery(position, message.subject, 0))
        else:
            self._log.record(RATES, fact, provenance)
        if message.person:
            customer_id = getattr(fact, "customer_id", None)
            self._people.append(PersonRow(message.subject, message.key, customer_id, **vars(message.person)))

    def save(self) -> None:
        registry.add_contracts(self._log.tx, self._contracts)
        for point, bit in self._new_layouts:
            registry.add_layout(self._log.tx, "point", point, bit)
        registry.add_deliveries(self._log.tx, self._deliveries)
        people.add(self._log.tx, self._people)

    def _contract_fact(self, message: Message, provenance: Provenance) -> None:
        by_subject = message.reference is None and message.incoming.assigned_to is None
        stream = Contract.id_for(message.subject if by_subject else self._payer(message))
        try:
            self._log.record(stream, message.fact, provenance)
        except NotSigned:
            raise NotApplied("parked", "its contract is not known yet", waits_for=stream) from None

    def _payer(self, message: Message) -> str:
        assigned = message.incoming.assigned_to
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

    def _meter_fact(self, point: str, fact: MeterFact, provenance: Provenance) -> None:
        occupants = self._occupants[point]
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
            self._new_layouts.add((point, bit))
        streams = [Contract.id_for(each) for each in recipients(occupants, fact.date)]
        for stream in streams or [MeteringPoint.id_for(point)]:
            self._log.record(stream, fact, provenance)

    def _check_layout(self, point: str, field: str, registers: Any) -> None:
        """Against every model that the point has ever had: that only grows, so the order of arrival cannot matter."""
        bit = registry.layout_bit(registers)
        if not any(each.layouts & bit for each in self._occupants[point]):
            expected = " and ".join(DUAL if "jt" in registers else SINGLE)
            reason = f"do not fit the tariff model of the metering point, which has {expected}"
            raise NotApplied("rejected", reason, f"data.{field}", MeteringPoint.id_for(point))

    def _inherits_from(self, signed: ContractSigned) -> list[str]:
        streams = [Contract.id_for(each.contract_id) for each in self._occupants[signed.metering_point]]
        if streams:
            streams.append(MeteringPoint.id_for(signed.metering_point))
        return [Product.id_for(signed.product), *streams]

    def _sign(self, contract_id: str, signed: ContractSigned, provenance: Provenance) -> None:
        stream = Contract.id_for(contract_id)
        try:
            position = self._log.record(stream, signed, provenance)
        except AlreadySigned:
            raise NotApplied("rejected", "this contract id is already signed", "subject") from None
        product, *point_streams = self._inherits_from(signed)
        row = registry.contract_row(stream, signed, position)
        self._contracts.append(row)
        self._by_reference.setdefault(row.reference, []).append(contract_id)
        occupants = self._occupants[signed.metering_point]
        occupants.append(Occupant(contract_id, signed.starts_on, row.layouts))

        inherited = {event.fact.key: event for event in self._events(product)}
        for source in point_streams:
            for event in self._events(source):
                if isinstance(event.fact, MeterFact) and contract_id in recipients(occupants, event.fact.date):
                    inherited.setdefault(event.fact.key, event)
        for event in inherited.values():
            self._log.record(stream, event.fact, event.provenance)

    def _events(self, stream: str) -> list[Any]:
        """A stream's events, this batch's included."""
        fresh: list[StoredEvent] = self._log.events[self._scanned :]
        self._scanned += len(fresh)
        for event in fresh:
            self._stored.setdefault(str(event.originator_id), []).append(event)
        return list(map(self._log.mapper.to_domain_event, self._stored.get(stream, ())))
