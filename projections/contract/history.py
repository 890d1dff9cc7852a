"""A contract's events, in the order in which they became known."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import msgspec

from domain.case import Case
from domain.events.facts import Fact, MeterFact, Publication
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterCurve, MeterRead, MeterReplaced
from domain.events.streams import PARAMETERS, RATES
from domain.events.supply import SupplyResumed
from domain.values.calendar import DAY, FOREVER, Period
from infra.codec import Record
from projections import results
from projections.answer import invoice_fields
from projections.contract.captions import caption
from projections.contract.changes import case_or_none, changes, outline
from projections.dossiers.dossier import Dossier, Records

# Working out an event's effect replays all before it, so past 700 events only the latest are worked out.
REPLAY_BUDGET = 500_000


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
        closing = case.meter.counted.get(case.span.last)
        last = closing.fact.date if closing else case.span.last
        return bool(case.span) and fact.date in Period(case.span.first - DAY, last)
    if isinstance(fact, SupplyResumed):
        return any(each.resumed == fact for each in case.suspensions)
    return fact.date in case.span


def history(dossier: Dossier, *, everything: bool = False) -> results.History:
    case, records = dossier.case(FOREVER), story(dossier)
    shown = [record for record in records if everything or within_supply(case, record.fact)]
    signed_at = dossier.own[0].position
    common = [x for x in dossier.shared.records if x.position > signed_at and not isinstance(x.fact, Publication)]
    events = _with_changes(dossier, sorted([*shown, *common], key=lambda record: record.position))
    # Rates and parameters belong to every contract, and are told only where they changed this one.
    events = [each for each in events if each.changes or each.stream not in (RATES, PARAMETERS)]
    return results.History(contract_id=dossier.contract_id, events=events, left_out=len(records) - len(shown))


def _with_changes(dossier: Dossier, records: Records) -> list[results.Event]:
    """Each event's effect on the latest day known by then, or on the day it takes effect if that is later."""
    lean, events, latest = dossier.only(lambda record: not isinstance(record.fact, MeterCurve)), [], dossier.signed.date
    judged = [record.position for record in records if not isinstance(record.fact, MeterCurve)]
    affordable = set(judged[-max(REPLAY_BUDGET // len(judged), 10) :])
    for record in records:
        latest = max(latest, record.fact.date)
        if record.position not in affordable:
            events.append(event(record))
            continue
        after, on = lean.up_to(record.position), latest
        if isinstance(record.fact, Publication):
            on = max(on, after.shared.catalogue(on).takes_effect(record.fact))
        before = outline(case_or_none(lean.up_to(record.position - 1), on))
        events.append(event(record, changes(before, outline(after.case(on))), on))
    return events


def event(record: Record[Fact], made: Sequence[results.Change] = (), on: date | None = None) -> results.Event:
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
        changes=list(made),
        changes_on=on,
    )


def _data(fact: Fact) -> dict[str, Any]:
    if isinstance(fact, InvoiceIssued):
        return results.Invoice.model_validate(invoice_fields(fact)).model_dump(mode="json")
    return {name: value for name, value in msgspec.to_builtins(fact).items() if name not in ("source", "id")}
