"""Derives the index tables from events that did not come through intake."""

from collections.abc import Sequence

from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.customers import ContractTransferred, CustomerChanged
from domain.events.invoices import InvoiceIssued
from domain.events.streams import kind_of, subject_of
from domain.events.supply import TariffModelChanged
from infra.codec import decode, read_seal
from infra.databases.base import Row, Tx
from infra.tables import people, registry
from infra.tables.counters import counter, set_counter
from infra.tables.people import PersonRow


def reindex(tx: Tx, rows: Sequence[Row]) -> None:
    records = [decode(*row) for row in rows]
    digests = {record.fact.key: read_seal(row[-1]).digest for record, row in zip(records, rows, strict=True)}
    indexed = registry.digests(tx, list(digests))
    registry.add_messages(tx, [(key, digest) for key, digest in digests.items() if digest and key not in indexed])

    signings = [
        registry.contract_row(x.stream, x.fact, x.position) for x in records if isinstance(x.fact, ContractSigned)
    ]
    registry.add_contracts(tx, signings)
    personal = (x for x in records if isinstance(x.fact, ContractSigned | ContractTransferred | CustomerChanged))
    people.add(
        tx, [PersonRow(subject_of(x.stream), x.fact.key, getattr(x.fact, "customer_id", None)) for x in personal]
    )
    for record in records:
        if isinstance(record.fact, TariffModelChanged):
            subject, by = subject_of(record.stream), "contract_id" if kind_of(record.stream) is Contract else "point"
            registry.add_layout(tx, by, subject, registry.layout_bit(record.fact.monthly_estimate_kwh))
    numbers = [int(record.fact.id) for record in records if isinstance(record.fact, InvoiceIssued)]
    set_counter(tx, "invoice", max([counter(tx, "invoice"), *numbers]))
