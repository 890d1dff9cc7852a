"""Derives the index tables from events that did not come through intake."""

from collections.abc import Sequence

from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterCurve
from domain.events.mistakes import MessageReplaced, MessageRetracted, TakeBack
from domain.events.standing import Standing
from domain.events.streams import kind_of, subject_of
from domain.events.supply import TariffModelChanged
from infra import event_log
from infra.codec import Record, decode
from infra.databases.base import Row, Tx
from infra.tables import curves, invoices, payouts, people, registry
from infra.tables.counters import counter, set_counter
from infra.tables.people import PersonRow


def reindex(tx: Tx, rows: Sequence[Row]) -> None:
    records = [decode(*row) for row in rows]
    _index_messages(tx, records)
    _index_contracts(tx, records)
    _index_people(tx, records)
    _index_layouts(tx, records)
    _follow_signings(tx, records)
    _index_invoices(tx, records)
    payouts.index(tx, records)
    curves.add(tx, [record for record in records if isinstance(record.fact, MeterCurve)])


def _index_messages(tx: Tx, records: Sequence[Record[Fact]]) -> None:
    first_events: dict[str, Record[Fact]] = {}  # By key.
    for record in records:
        if record.digest:  # The service's own events have none.
            first_events.setdefault(record.fact.key, record)
    indexed = registry.messages(tx, list(first_events))
    rows = [(key, first.digest, first.position) for key, first in first_events.items() if key not in indexed]
    registry.add_messages(tx, rows)
    taken_back = [record.fact.replaces.key for record in records if isinstance(record.fact, TakeBack)]
    registry.mark_taken_back(tx, taken_back)


def _index_contracts(tx: Tx, records: Sequence[Record[Fact]]) -> None:
    rows = []
    for record in records:
        if isinstance(record.fact, ContractSigned) and record.version == 1:
            rows.append(registry.contract_row(record.stream, record.fact, record.position))
    registry.add_contracts(tx, rows)


def _index_people(tx: Tx, records: Sequence[Record[Fact]]) -> None:
    """The rows have no personal data, since the log has none."""
    rows = []
    for record in records:
        if record.fact.DESCRIBES_A_PERSON:
            customer_id = getattr(record.fact, "customer_id", None)
            rows.append(PersonRow(subject_of(record.stream), record.fact.key, customer_id))
    people.add(tx, rows)


def _index_layouts(tx: Tx, records: Sequence[Record[Fact]]) -> None:
    for record in records:
        if isinstance(record.fact, TariffModelChanged):
            bit = registry.layout_bit(record.fact.monthly_estimate_kwh)
            if kind_of(record.stream) is Contract:
                registry.add_layout(tx, "contract_id", subject_of(record.stream), bit)
            else:
                registry.add_layout(tx, "point", subject_of(record.stream), bit)


def _follow_signings(tx: Tx, records: Sequence[Record[Fact]]) -> None:
    """Where something was taken back, it may have been the signing."""
    streams = {record.stream for record in records if isinstance(record.fact, TakeBack)}
    for stream in streams:
        if kind_of(stream) is Contract:
            reindex_signing(tx, stream)


def _index_invoices(tx: Tx, records: Sequence[Record[Fact]]) -> None:
    issued = []
    last_number = counter(tx, "invoice")
    for record in records:
        if isinstance(record.fact, InvoiceIssued):
            issued.append((subject_of(record.stream), record.fact))
            last_number = max(last_number, int(record.fact.id))
    invoices.add(tx, issued)
    set_counter(tx, "invoice", last_number)


def reindex_signing(tx: Tx, stream: str) -> ContractSigned:
    """Makes the contract's row that of the signing which stands, and returns that signing."""
    records = event_log.records_of(tx, stream, (ContractSigned, MessageRetracted, MessageReplaced))
    facts = [record.fact for record in records]
    standing = Standing(each for each in facts if isinstance(each, TakeBack))
    signed, _ = standing.signing(facts)
    assert signed, "a contract's first event is its signing"
    original = standing.original(signed.key)
    # Publications from before this position have been copied to it, and the follower brings the later ones.
    position = max(record.position for record in records if standing.original(record.fact.key) == original)
    (before,) = registry.contracts(tx, "contract_id", [subject_of(stream)])
    row = registry.contract_row(stream, signed, position)
    points = {each.metering_point for each in facts if isinstance(each, ContractSigned)}
    former_points = points - {signed.metering_point}
    registry.amend_contract(tx, row._replace(layouts=row.layouts | before.layouts), former_points)
    return signed
