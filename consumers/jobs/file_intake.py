"""Taking files, with all that a clerk should know of them afterwards."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from itertools import chain
from pathlib import Path

from consumers.files import name_of, read_file
from consumers.files.bank.checks import continuity_warnings
from consumers.files.context import Context
from consumers.intake import ingestion
from consumers.intake.control_totals import ControlTotals
from consumers.jobs.taken_files import Taking
from domain.values.phrases import Word
from infra.store import Store
from infra.words.english import Worded, say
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
    messages = chain.from_iterable(read_file(path, context, progress) for path in paths)
    totals = ControlTotals()
    store_or_trial = store.dry_run() if dry_run else nullcontext(store)
    with store_or_trial as target:
        taking = Taking(target, [context.name or name_of(Path(path.name)) for path in paths])
        result = ingestion.ingest(target, taking.listed(messages), again=again, totals=totals, batch=taking.batch)
        taking.finish(result)
        if result.skipped:
            context.skipped["other_debits"] += result.skipped
        notes = context.notes + context.dated_ahead
        for what, count in context.skipped.items():
            notes.append(say("file_skipped_rows", count=count, what=Word("file_skipped", what)))
        with target.database.reading() as tx:
            notes += totals.warnings(tx)
        if context.statements:
            with target.database.writing("views") as tx:
                notes += continuity_warnings(tx, context.statements)
    update: dict[str, object] = {
        "skipped": context.skipped.total(),
        "hidden": context.hidden_rows,
        "notes": notes,
        "taken_for": _taken_for(context),
        "totals": totals.totals() if context.has_sums else [],
    }
    if dry_run:
        update["batch"] = None
    return result.model_copy(update=update)


def _taken_for(context: Context) -> list[Worded]:
    """Where there are several, each names its file, sheet or member."""
    found = list(dict.fromkeys(context.taken_for))  # A sheet may hold many tables of one kind.
    if len(found) == 1:
        return [what for _, what in found]
    return [say("file_place", place=place, what=what) for place, what in found]
