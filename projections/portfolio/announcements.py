"""What other systems are told about a contract: each thing once, in the order of the log, under a stable id."""

from collections.abc import Iterator
from datetime import date
from hashlib import sha256
from typing import Any

from msgspec import Struct

from domain.case import Case
from domain.events.account import ReminderSent
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued
from domain.events.termination import TerminationRequested
from infra.codec import Record
from infra.tables.outbox import Outgoing, cloud_event
from infra.words.english import english
from projections.contract.changes import case_or_none
from projections.contract.history import last_positions
from projections.dossiers.dossier import Dossier
from projections.dossiers.stored_takeover import NeedsWholeHistory
from projections.summary import Summary


class Announced(Struct, omit_defaults=True):
    """What has been said so far. It outlives a rebuild, which is why a rebuild repeats nothing."""

    position: int = 0
    ends_on: date | None = None
    end_changes: int = 0
    said: list[str] = []
    findings: dict[str, str] = {}  # The codes of those that stand, by the id under which each was raised.
    cleared: list[str] = []  # A finding that comes back is raised under a new id.
    permits_ended: int = 0  # So is a permission to cut that comes back.
    permit: str | None = None  # The id under which the one that stands was announced.


def announce(dossier: Dossier, case: Case, summary: Summary, announced: Announced) -> list[Outgoing]:
    """Brings `announced` up to date, and returns what is new."""
    return [
        *_from_the_log(dossier, case, announced),
        *_findings(summary, announced),
        *_duties(summary, case.on, announced),
        *_permit(case, summary, announced),
    ]


def _from_the_log(dossier: Dossier, case: Case, announced: Announced) -> Iterator[Outgoing]:
    if dossier.takeover and announced.position < dossier.takeover.last_closed:
        raise NeedsWholeHistory
    signed = dossier.own[0]
    may_end = any(isinstance(each.fact, TerminationRequested) for each in dossier.own)
    since = max(announced.position, signed.position)
    records = dossier.all_records() if may_end else dossier.own
    new_events = [record for record in records if record.position > since]
    completed_at = last_positions(dossier) if may_end else {}
    for record in sorted(new_events, key=lambda record: record.position):
        announced.position = record.position
        if isinstance(record.fact, InvoiceIssued) and record.stream == signed.stream:
            yield _invoice_issued(case.contract_id, record.fact, _stamp(record))
        if may_end and record.fact.may_move_the_end():
            position = max(completed_at.get(record.fact.key, 0), record.position)
            if then := case_or_none(dossier.up_to(position), case.on):
                yield from _end_date(then, announced, _stamp(record))
    yield from _end_date(case, announced)


def _stamp(record: Record[Fact]) -> tuple[str, ...]:
    """After a restore from backup an invoice's number is used again, but its recorded time is not."""
    if not record.by:  # An event of format 1 keeps the id under which it was announced.
        return ()
    return (_short(_id(record.stream, record.recorded_at.timestamp())),)


def _invoice_issued(contract_id: str, invoice: InvoiceIssued, stamp: tuple[str, ...]) -> Outgoing:
    data = {
        "number": invoice.id,
        "kind": invoice.kind,
        "issued_on": invoice.date,
        "due_on": invoice.due_on,
        "first_day": invoice.period.first,
        "last_day": invoice.period.last,
        "currency": invoice.currency,
        "total": invoice.total,
        "amount": invoice.amount,
    }
    return _event("-".join(["invoice", invoice.id, *stamp]), "invoice.issued", contract_id, data)


def _end_date(case: Case, announced: Announced, stamp: tuple[str, ...] = ()) -> Iterator[Outgoing]:
    before = announced.ends_on
    decisive = case.termination.decisive
    if case.ends_on != before:
        announced.ends_on = case.ends_on
        announced.end_changes = announced.end_changes + 1
        data = {"ends_on": case.ends_on, "before": before, "ground": decisive and decisive.request.ground}
        event_id = _id(case.contract_id, "end", announced.end_changes, case.ends_on, *stamp)
        yield _event(event_id, "end_date.changed" if before else "end_date.set", case.contract_id, data)


def _findings(summary: Summary, announced: Announced) -> Iterator[Outgoing]:
    contract_id = summary.contract_id
    before = announced.findings
    announced.findings = {}
    for each in summary.findings:
        event_id = _id(contract_id, "finding.raised", each.code, each.about)
        while _short(event_id) in announced.cleared:
            event_id = _id(event_id)
        announced.findings[event_id] = each.code
        if _short(event_id) not in announced.said:
            announced.said.append(_short(event_id))
            data = {"code": each.code, "message": english(each.message), "article": each.article}
            yield _event(event_id, "finding.raised", contract_id, data)
    for event_id, code in before.items():
        if event_id not in announced.findings:
            announced.cleared.append(_short(event_id))
            yield _event(_id(event_id, "cleared"), "finding.cleared", contract_id, {"code": code, "raised": event_id})


def _duties(summary: Summary, on: date, announced: Announced) -> Iterator[Outgoing]:
    for duty in summary.deadlines:
        event_id = _id(summary.contract_id, "duty.due", duty.code, duty.about)
        if duty.due_on <= on and _short(event_id) not in announced.said:
            announced.said.append(_short(event_id))
            data = {"code": duty.code, "due_on": duty.due_on, "article": duty.article, "text": english(duty.text)}
            yield _event(event_id, "duty.due", summary.contract_id, data)


def _permit(case: Case, summary: Summary, announced: Announced) -> Iterator[Outgoing]:
    """Whoever was told that a cut is permitted is also told when it no longer is."""
    contract_id = summary.contract_id
    if announced.permit is None and not announced.permits_ended:
        announced.permit = _permit_announced_by_format_2(case, announced)
    if summary.permit and not announced.permit:
        announced.permit = _id(contract_id, "suspension.permitted", summary.permit, announced.permits_ended)
        data = {"reminder": summary.permit, "overdue": summary.overdue, "currency": summary.currency, "article": "T11"}
        yield _event(announced.permit, "suspension.permitted", contract_id, data)
    elif announced.permit and not summary.permit:
        why = {"permitted": announced.permit, "obstacles": summary.obstacles}
        yield _event(_id(announced.permit, "ended"), "suspension.no_longer_permitted", contract_id, why)
        announced.permit = None
        announced.permits_ended += 1


def _permit_announced_by_format_2(case: Case, announced: Announced) -> str | None:
    """It announced one for each reminder, and never took one back."""
    for reminder in reversed(case.known.all(ReminderSent)):
        event_id = _id(case.contract_id, "suspension.permitted", reminder.id)
        if _short(event_id) in announced.said:
            return event_id
    return None


def _id(*parts: object) -> str:
    return sha256("\n".join(map(str, parts)).encode()).hexdigest()[:32]


def _short(event_id: str) -> str:
    """Enough to tell one contract's announcements apart."""
    return event_id[:12]


def _event(event_id: str, kind: str, contract_id: str, data: dict[str, Any]) -> Outgoing:
    return cloud_event("events", event_id, kind, contract_id, {"contract_id": contract_id, **data})
