"""How the answer for one day changed between two moments of knowledge, and which events did it."""

from collections.abc import Mapping
from datetime import date, datetime

from domain.events.facts import Fact
from domain.events.metering import MeterCurve
from infra.codec import Record
from projections import results
from projections.contract.changes import case_or_none, changes, full_outline
from projections.contract.history import annotated, event, last_positions
from projections.dossiers.dossier import Dossier


def diff(dossier: Dossier, notes: Mapping[str, str], on: date, earlier: datetime, later: datetime) -> results.Diff:
    dossier = dossier.known_at(later)
    between = [record for record in dossier.all_records() if record.recorded_at > earlier]
    between.sort(key=lambda record: record.position)
    last_position_of = last_positions(dossier)
    first = full_outline(case_or_none(dossier.known_at(earlier), on))
    latest = first
    reached = 0
    causes = []
    for record in _skipping_curves(between):
        reached = max(reached, record.position, last_position_of.get(record.fact.key, 0))
        before = latest
        latest = full_outline(case_or_none(dossier.up_to(reached), on))
        its_changes = changes(before, latest)
        if its_changes:
            causes.append(event(dossier, record, its_changes, on))
    return results.Diff(
        contract_id=dossier.contract_id,
        on=on,
        earlier=earlier,
        later=later,
        changes=changes(first, latest),
        events=annotated(dossier, causes, notes),
    )


def _skipping_curves(records: list[Record[Fact]]) -> list[Record[Fact]]:
    """Of several curves in a row, only the last is kept, so that they are judged together."""
    kept: list[Record[Fact]] = []
    for record in records:
        if kept and isinstance(kept[-1].fact, MeterCurve) and isinstance(record.fact, MeterCurve):
            kept.pop()
        kept.append(record)
    return kept
