"""A contract's events, in the order in which they became known."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, Literal

import msgspec

from domain.case import Case
from domain.events.facts import Fact, MeterFact, Publication, message_key
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterCurve, MeterRead, MeterReplaced
from domain.events.mistakes import MessageRetracted, TakeBack
from domain.events.sending import DocumentSent
from domain.events.streams import PARAMETERS, RATES
from domain.events.supply import SelfReadingEnded, SelfReadingStarted, SolarEnded, SolarStarted, SupplyResumed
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
FEWEST_WORKED_OUT = 10


def _in_log_order(records: Iterable[Record[Fact]]) -> Records:
    return sorted(records, key=lambda record: record.position)


def _timeline(dossier: Dossier) -> Records:
    """Each fact once, and the retractions and replacements of those since the signing."""
    signed_at = dossier.own[0].position
    records = _facts_once(dossier)
    known = {record.fact.key for record in records}
    known.update(record.fact.key for record in dossier.shared.records if not isinstance(record.fact, TakeBack))
    for record in dossier.take_backs():
        if record.fact.key in known:
            continue  # A replacement that is listed itself needs no second line for what it took back.
        target = record.fact.replaces
        if record.position > signed_at and target and target.key in known:
            records.append(record)
    return _in_log_order(records)


def _facts_once(dossier: Dossier) -> Records:
    """Each at the place in the log from which it bears on the contract."""
    signing = dossier.own[0]
    first: dict[tuple[str, str], Record[Fact]] = {}  # By type and key.
    for record in _in_log_order(dossier.all_records()):
        if isinstance(record.fact, TakeBack):
            continue
        if record.stream == signing.stream or dossier.is_at_its_point(record):
            first.setdefault((record.fact.TYPE, record.fact.key), record)
    for record in dossier.shared.records:
        # A publication counts from the moment it is recorded, not from when its copy arrives.
        if isinstance(record.fact, Publication) and record.position > signing.position:
            first[record.fact.TYPE, record.fact.key] = record
    copies = {(record.fact.TYPE, record.fact.key): record for record in dossier.own}
    by_key = {}
    for type_and_key, record in first.items():
        if record.position >= signing.position:
            by_key[record.fact.key] = record
        elif type_and_key in copies:  # What came before the signing counts from when the contract got its copy.
            by_key[record.fact.key] = copies[type_and_key]
    return list(by_key.values())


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
    if fact.date in case.supply.solar.days and isinstance(fact, SolarStarted | SolarEnded):
        return fact.date <= case.span.last  # One from before the first day may hold for it.
    if fact.date in case.supply.self_reading.days and isinstance(fact, SelfReadingStarted | SelfReadingEnded):
        return fact.date <= case.span.last
    if isinstance(fact, SupplyResumed):
        return any(each.resumed == fact for each in case.suspensions)
    return fact.date in case.span


def history(dossier: Dossier, notes: Mapping[str, str], *, everything: bool = False) -> results.History:
    case = dossier.case(FOREVER)
    records = _timeline(dossier)
    shown = [record for record in records if everything or _is_its_own(dossier, case, record)]
    signed_at = dossier.own[0].position
    rates_and_parameters = []
    for record in dossier.shared.records:
        if record.position > signed_at and not isinstance(record.fact, Publication | TakeBack):
            rates_and_parameters.append(record)
    events = _with_changes(dossier, _in_log_order(shown + rates_and_parameters))
    # Rates and parameters belong to every contract, and are told only where they changed this one.
    events = [each for each in events if each.changes or each.stream not in (RATES, PARAMETERS)]
    return results.History(
        contract_id=dossier.contract_id,
        events=annotated(dossier, events, notes),
        left_out=len(records) - len(shown),
    )


def _is_its_own(dossier: Dossier, case: Case, record: Record[Fact]) -> bool:
    """What was taken back is shown even where it lay outside the supply, which may have been the very mistake."""
    if record.fact.key in dossier.standing.superseded:
        return record.stream == dossier.own[0].stream or within_supply(case, record.fact)
    if isinstance(record.fact, MeterFact) and not dossier.is_at_its_point(record):
        return False
    return within_supply(case, record.fact)


def last_positions(dossier: Dossier) -> dict[str, int]:
    """The position of each take-back, by key. A replacement is recorded as two events, but takes effect in one step."""
    return {each.fact.key: each.position for each in dossier.take_backs()}


def annotated(dossier: Dossier, events: Sequence[results.Event], notes: Mapping[str, str]) -> list[results.Event]:
    """With their free text, and with who took them back and why."""
    superseded = dossier.standing.superseded | dossier.shared.standing.superseded
    if not superseded and not notes:
        return list(events)
    take_back_records = {record.fact.key: record for record in dossier.take_backs()}
    annotated_events = []
    for each in events:
        key = message_key(each.source, each.id)
        update: dict[str, Any] = {"note": notes.get(key)}
        take_back = superseded.get(key)
        if take_back and take_back.key in take_back_records:
            record = take_back_records[take_back.key]
            update["taken_back"] = results.TakenBack(
                how=_how_taken_back(key, take_back),
                source=take_back.source,
                id=take_back.id,
                recorded_at=record.recorded_at,
                by=record.by,
                reason=notes.get(take_back.key),
            )
        annotated_events.append(each.model_copy(update=update))
    return annotated_events


def _how_taken_back(key: str, take_back: TakeBack) -> Literal["retracted", "replaced", "outranked"]:
    if isinstance(take_back, MessageRetracted):
        return "retracted"
    if take_back.replaces.key == key:
        return "replaced"
    return "outranked"


def _with_changes(dossier: Dossier, records: Records) -> list[results.Event]:
    """Each event's effect on the latest day known by then, or on the day it takes effect if that is later."""
    without_curves = dossier.only(lambda record: not isinstance(record.fact, MeterCurve))
    positions = [record.position for record in records if not isinstance(record.fact, MeterCurve | DocumentSent)]
    how_many = max(REPLAY_BUDGET // len(positions), FEWEST_WORKED_OUT)
    to_work_out = set(positions[-how_many:])
    take_back_positions = last_positions(dossier)
    latest = max(dossier.signed.date, dossier.signed.settled_to or date.min)
    events = []
    for record in records:
        latest = max(latest, record.fact.date)
        if record.position not in to_work_out:
            events.append(event(dossier, record))
            continue
        last_position = max(record.position, take_back_positions.get(record.fact.key, 0))
        before = without_curves.up_to(record.position - 1)
        after = without_curves.up_to(last_position)
        on = latest
        if isinstance(record.fact, Publication):
            on = max(on, after.shared.catalogue(on).takes_effect(record.fact))
        its_changes = changes(outline(case_or_none(before, on)), outline(case_or_none(after, on)))
        events.append(event(dossier, record, its_changes, on))
    return events


def event(
    dossier: Dossier, record: Record[Fact], its_changes: Sequence[results.Change] = (), on: date | None = None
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
        changes=list(its_changes),
        changes_on=on,
        by=record.by,
        batch=record.batch,
    )


def _data(dossier: Dossier, fact: Fact) -> dict[str, Any]:
    if isinstance(fact, InvoiceIssued):
        return results.Invoice.model_validate(invoice_fields(fact, dossier.issued)).model_dump(mode="json")
    return {name: value for name, value in msgspec.to_builtins(fact).items() if name not in ("source", "id")}
