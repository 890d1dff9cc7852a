"""How the answer for one day changed between two moments of knowledge, and which events did it."""

from collections.abc import Mapping
from datetime import date, datetime

from domain.events.metering import MeterCurve
from projections import results
from projections.contract.changes import case_or_none, changes, full_outline
from projections.contract.history import annotated, event, last_positions
from projections.dossiers.dossier import Dossier


def diff(dossier: Dossier, notes: Mapping[str, str], on: date, earlier: datetime, later: datetime) -> results.Diff:
    dossier = dossier.known_at(later)
    between = sorted((x for x in dossier.all_records() if x.recorded_at > earlier), key=lambda x: x.position)
    first = latest = full_outline(case_or_none(dossier.known_at(earlier), on))
    causes, ends, reached = [], last_positions(dossier), 0
    for record, following in zip(between, [*between[1:], None], strict=False):
        if isinstance(record.fact, MeterCurve) and following and isinstance(following.fact, MeterCurve):
            continue  # A run of curves is judged at its last.
        before, latest = (
            latest,
            full_outline(
                case_or_none(dossier.up_to(reached := max(reached, ends.get(record.fact.key, 0), record.position)), on)
            ),
        )
        if made := changes(before, latest):
            causes.append(event(dossier, record, made, on))
    return results.Diff(
        contract_id=dossier.contract_id,
        on=on,
        earlier=earlier,
        later=later,
        changes=changes(first, latest),
        events=annotated(dossier, causes, notes),
    )
