"""Taking files, with all that a clerk should know of them afterwards."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path

from consumers.files import read_file
from consumers.files.bank.checks import continuity_warnings
from consumers.files.context import Context
from consumers.intake import ingestion
from consumers.intake.control_totals import ControlTotals
from infra.store import Store
from projections import results


def ingest_files(
    store: Store,
    paths: Sequence[Path],
    context: Context,
    progress: Callable[[int], None] | None,
    *,
    dry_run: bool,
    again: bool,
) -> results.Ingested:
    messages, totals = (each for path in paths for each in read_file(path, context, progress)), ControlTotals()
    with store.dry_run() if dry_run else nullcontext(store) as stage:
        result = ingestion.ingest(stage, messages, again=again, totals=totals)
        notes = [
            *context.notes,
            *context.dated_ahead,
            *(f"skipped {count} {what}" for what, count in context.skipped.items()),
        ]
        with stage.database.reading() as tx:
            notes += totals.warnings(tx)
        if context.statements:
            with stage.database.writing("views") as tx:
                notes += continuity_warnings(tx, context.statements)
    more = {"skipped": context.skipped.total(), "notes": notes, "totals": totals.totals() if context.has_sums else []}
    return result.model_copy(update=more | ({"batch": None} if dry_run else {}))
