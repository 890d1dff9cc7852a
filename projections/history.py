"""A contract's events, in the order in which they became known."""

from collections.abc import Sequence
from typing import Any

import msgspec

from domain.calendar import DAY, FOREVER, Period
from domain.case import Case
from domain.facts import (
    Fact,
    MeterFact,
    MeterRead,
    MeterReplaced,
    Publication,
    SupplyResumed,
)
from domain.invoices import InvoiceIssued
from infra.codec import Record
from projections import results
from projections.answers import invoice_fields
from projections.captions import caption
from projections.dossier import Dossier, Records


def story(dossier: Dossier) -> Records:
    """Each fact once, at the place in the log from which it bears on the contract."""
    signed_at, own = dossier.own[0].position, dossier.own[0].stream
    first: dict[tuple[str, str], Record[Fact]] = {}
    for record in sorted(dossier.all_records(), key=lambda record: record.position):
        if record.stream == own or isinstance(record.fact, MeterFact):
            first.setdefault((record.fact.TYPE, record.fact.key), record)
    for record in dossier.shared.records:
        # A publication counts from the moment it is recorded, not from when its copy arrives.
        if isinstance(record.fact, Publication) and record.position > signed_at:
            first[record.fact.TYPE, record.fact.key] = record
    copies = {(record.fact.TYPE, record.fact.key): record for record in dossier.own}
    placed = (copies.get(key) if record.position < signed_at else record for key, record in first.items())
    return sorted(filter(None, placed), key=lambda record: record.position)


def within_supply(case: Case, fact: Fact) -> bool:
    """N50: whether a fact is the contract's own business, and not that of whoever came before or after."""
    if isinstance(fact, Publication):
        return fact.date <= max(case.span.last, case.signed.date)
    if not isinstance(fact, MeterFact):
        return True
    if isinstance(fact, MeterRead | MeterReplaced):
        last = case.span.last + DAY if case.span.last in case.meter.stand_ins else case.span.last
        return bool(case.span) and fact.date in Period(case.span.first - DAY, last)
    if isinstance(fact, SupplyResumed):
        return any(each.resumed == fact for each in case.suspensions)
    return fact.date in case.span


def history(dossier: Dossier, *, everything: bool = False) -> results.History:
    case, records = dossier.case(FOREVER), story(dossier)
    shown = [record for record in records if everything or within_supply(case, record.fact)]
    events = [event(record) for record in shown]
    return results.History(contract_id=dossier.contract_id, events=events, left_out=len(records) - len(shown))


def event(record: Record[Fact], changes: Sequence[results.Change] = ()) -> results.Event:
    fact = record.fact
    return results.Event(
        type=fact.TYPE,
        date=fact.date,
        recorded_at=record.recorded_at,
        source=fact.source,
        id=fact.id,
        origin=record.origin,
        stream=record.stream,
        version=record.version,
        summary=caption(fact),
        data=_data(fact),
        changes=list(changes),
    )


def _data(fact: Fact) -> dict[str, Any]:
    if isinstance(fact, InvoiceIssued):
        return results.Invoice.model_validate(invoice_fields(fact)).model_dump(mode="json")
    return {name: value for name, value in msgspec.to_builtins(fact).items() if name not in ("source", "id")}
