"""A contract's events, in the order in which they became known."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import msgspec

from domain.case import Case
from domain.events.facts import Fact, MeterFact, Publication, message_key
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterCurve, MeterRead, MeterReplaced
from domain.events.mistakes import MessageRetracted, TakeBack
from domain.events.streams import PARAMETERS, RATES
from domain.events.supply import SupplyResumed
from domain.values.calendar import DAY, FOREVER, Period
from infra.codec import Record
from projections import results
from projections.answer import invoice_fields
from projections.contract.captions import caption
from projections.contract.changes import case_or_none, changes, outline
from projections.dossiers.dossier import Dossier
from projections.dossiers.shared import Records

# Working out an event's effect replays all before it, so past 700 events only the latest are worked out.
REPLAY_BUDGET = 500_000


def story(dossier: Dossier) -> Records:
    """Each fact once, at the place in the log from which it bears on the contract."""
    signed_at, own = dossier.own[0].position, dossier.own[0].stream
    first: dict[tuple[str, str], Record[Fact]] = {}
    for record in sorted(dossier.all_records(), key=lambda record: record.position):
        if (record.stream == own or dossier.is_at_its_point(record)) and not isinstance(record.fact, TakeBack):
            first.setdefault((record.fact.TYPE, record.fact.key), record)
    for record in dossier.shared.records:
        # A publication counts from the moment it is recorded, not from when its copy arrives.
        if isinstance(record.fact, Publication) and record.position > signed_at:
            first[record.fact.TYPE, record.fact.key] = record
    copies = {(record.fact.TYPE, record.fact.key): record for record in dossier.own}
    placed = (copies.get(key) if record.position < signed_at else record for key, record in first.items())
    facts = {record.fact.key: record for record in placed if record}
    known = facts.keys() | {
        record.fact.key for record in dossier.shared.records if not isinstance(record.fact, TakeBack)
    }
    # A replacement that is told itself needs no second line for what it took back.
    take_backs = (
        x for x in dossier.take_backs() if x.position > signed_at and x.fact.replaces and x.fact.replaces.key in known
    )
    return sorted(
        [*facts.values(), *(x for x in take_backs if x.fact.key not in known)], key=lambda record: record.position
    )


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


def history(dossier: Dossier, notes: Mapping[str, str], *, everything: bool = False) -> results.History:
    case, records = dossier.case(FOREVER), story(dossier)
    shown = [record for record in records if everything or _is_its_own(dossier, case, record)]
    signed_at = dossier.own[0].position
    common = [
        x for x in dossier.shared.records if x.position > signed_at and not isinstance(x.fact, Publication | TakeBack)
    ]
    events = _with_changes(dossier, sorted([*shown, *common], key=lambda record: record.position))
    # Rates and parameters belong to every contract, and are told only where they changed this one.
    events = [each for each in events if each.changes or each.stream not in (RATES, PARAMETERS)]
    return results.History(
        contract_id=dossier.contract_id, events=annotated(dossier, events, notes), left_out=len(records) - len(shown)
    )


def _is_its_own(dossier: Dossier, case: Case, record: Record[Fact]) -> bool:
    """What was taken back is shown even where it lay outside the supply, which may have been the very mistake."""
    if record.fact.key in dossier.standing.superseded:
        return record.stream == dossier.own[0].stream or within_supply(case, record.fact)
    return within_supply(case, record.fact) and (
        not isinstance(record.fact, MeterFact) or dossier.is_at_its_point(record)
    )


def last_positions(dossier: Dossier) -> dict[str, int]:
    """By key. A replacement takes effect in one step, although it is recorded as two events."""
    return {each.fact.key: each.position for each in dossier.take_backs()}


def annotated(dossier: Dossier, events: Sequence[results.Event], notes: Mapping[str, str]) -> list[results.Event]:
    """With their free text, and with who took them back and why."""
    fallen, records = (
        dossier.standing.superseded | dossier.shared.standing.superseded,
        {x.fact.key: x for x in dossier.take_backs()},
    )

    def more(key: str) -> dict[str, Any]:
        if key not in fallen or fallen[key].key not in records:
            return {"note": notes.get(key)}
        fact, record = fallen[key], records[fallen[key].key]
        how = (
            "retracted"
            if isinstance(fact, MessageRetracted)
            else "replaced"
            if fact.replaces.key == key
            else "outranked"
        )
        who = {"source": fact.source, "id": fact.id, "recorded_at": record.recorded_at, "by": record.by}
        return {
            "note": notes.get(key),
            "taken_back": results.TakenBack.model_validate({"how": how, "reason": notes.get(fact.key), **who}),
        }

    return (
        [each.model_copy(update=more(message_key(each.source, each.id))) for each in events]
        if fallen or notes
        else list(events)
    )


def _with_changes(dossier: Dossier, records: Records) -> list[results.Event]:
    """Each event's effect on the latest day known by then, or on the day it takes effect if that is later."""
    lean, events, latest = (
        dossier.only(lambda record: not isinstance(record.fact, MeterCurve)),
        [],
        max(dossier.signed.date, dossier.signed.settled_to or date.min),
    )
    judged = [record.position for record in records if not isinstance(record.fact, MeterCurve)]
    affordable = set(judged[-max(REPLAY_BUDGET // len(judged), 10) :])
    ends = last_positions(dossier)
    for record in records:
        latest = max(latest, record.fact.date)
        if record.position not in affordable:
            events.append(event(dossier, record))
            continue
        after, on = lean.up_to(max(ends.get(record.fact.key, 0), record.position)), latest
        if isinstance(record.fact, Publication):
            on = max(on, after.shared.catalogue(on).takes_effect(record.fact))
        before = outline(case_or_none(lean.up_to(record.position - 1), on))
        events.append(event(dossier, record, changes(before, outline(case_or_none(after, on))), on))
    return events


def event(
    dossier: Dossier, record: Record[Fact], made: Sequence[results.Change] = (), on: date | None = None
) -> results.Event:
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
        data=_data(dossier, fact),
        changes=list(made),
        changes_on=on,
        by=record.by,
        batch=record.batch,
    )


def _data(dossier: Dossier, fact: Fact) -> dict[str, Any]:
    if isinstance(fact, InvoiceIssued):
        return results.Invoice.model_validate(invoice_fields(fact, dossier.issued)).model_dump(mode="json")
    return {name: value for name, value in msgspec.to_builtins(fact).items() if name not in ("source", "id")}
