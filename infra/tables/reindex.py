"""Derives the index tables from events that did not come through intake."""

from collections.abc import Sequence
from typing import cast

from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterCurve
from domain.events.mistakes import MessageReplaced, MessageRetracted, TakeBack
from domain.events.standing import Standing
from domain.events.streams import kind_of, subject_of
from domain.events.supply import TariffModelChanged
from infra import event_log
from infra.codec import decode
from infra.databases.base import Row, Tx
from infra.tables import curves, invoices, people, registry
from infra.tables.counters import counter, set_counter
from infra.tables.people import PersonRow


def reindex(tx: Tx, rows: Sequence[Row]) -> None:
    records = [decode(*row) for row in rows]
    indexed = registry.messages(tx, [record.fact.key for record in records if record.digest])
    first = {x.fact.key: (x.fact.key, x.digest, x.position) for x in reversed(records) if x.digest}
    registry.add_messages(tx, [row for key, row in first.items() if key not in indexed])
    registry.mark_taken_back(tx, [x.fact.replaces.key for x in records if isinstance(x.fact, TakeBack)])

    signings = (x for x in records if isinstance(x.fact, ContractSigned) and x.version == 1)
    registry.add_contracts(
        tx, [registry.contract_row(x.stream, cast(ContractSigned, x.fact), x.position) for x in signings]
    )
    personal = (x for x in records if x.fact.DESCRIBES_A_PERSON)
    people.add(
        tx, [PersonRow(subject_of(x.stream), x.fact.key, getattr(x.fact, "customer_id", None)) for x in personal]
    )
    for record in records:
        if isinstance(record.fact, TariffModelChanged):
            subject, by = subject_of(record.stream), "contract_id" if kind_of(record.stream) is Contract else "point"
            registry.add_layout(tx, by, subject, registry.layout_bit(record.fact.monthly_estimate_kwh))
    for stream in {x.stream for x in records if isinstance(x.fact, TakeBack) and kind_of(x.stream) is Contract}:
        reindex_signing(tx, stream)
    issued = [(subject_of(x.stream), x.fact) for x in records if isinstance(x.fact, InvoiceIssued)]
    invoices.add(tx, issued)
    curves.add(tx, [each for each in records if isinstance(each.fact, MeterCurve)])
    set_counter(tx, "invoice", max([counter(tx, "invoice"), *(int(each.id) for _, each in issued)]))


def reindex_signing(tx: Tx, stream: str) -> ContractSigned:
    """Makes the contract's row that of the signing which stands, and returns that signing."""
    records = event_log.records_of(tx, stream, (ContractSigned, MessageRetracted, MessageReplaced))
    facts = [record.fact for record in records]
    standing = Standing(each for each in facts if isinstance(each, TakeBack))
    signed, _ = standing.signing(facts)
    assert signed, "a contract's first event is its signing"
    # Publications from before this position have been copied to it, and the follower brings the later ones.
    position = max(x.position for x in records if standing.original(x.fact.key) == standing.original(signed.key))
    (before,) = registry.contracts(tx, "contract_id", [subject_of(stream)])
    row = registry.contract_row(stream, signed, position)
    points = {each.metering_point for each in facts if isinstance(each, ContractSigned)}
    registry.amend_contract(tx, row._replace(layouts=row.layouts | before.layouts), points - {signed.metering_point})
    return signed
