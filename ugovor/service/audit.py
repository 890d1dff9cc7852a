"""Proving the log whole, replaying it, and copying it."""

from datetime import date, datetime
from itertools import chain
from pathlib import Path

from consumers import files
from consumers.intake import dry_runs
from consumers.jobs.archive import exporting, importing
from infra.errors import BadInput
from infra.runtime import clock
from infra.words.english import say
from projections import results
from projections.audit import diffs, replay, verification
from ugovor.arguments import FileName, Progress, aware, billing_day, day_or_today
from ugovor.contracts import Contracts


class Audit(Contracts):
    def diff(
        self, contract_id: str, earlier: datetime, later: datetime | None = None, on: date | None = None
    ) -> results.Diff:
        """How the answer for a day changed between two known-at times, and which events did it."""
        later = later or max(self.last_recorded_at(), clock.now())
        if aware(earlier) > aware(later):
            raise BadInput(say("argument_times_reversed"))
        view = self.contract(contract_id)
        return diffs.diff(view.dossier.with_curves(), view.notes, day_or_today(on), earlier, later)

    def verify(
        self, *, up_to: int | None = None, digest: str | None = None, progress: Progress | None = None
    ) -> results.Verified:
        """Checks the hash chains and the views, and gives the log's digest or checks an earlier one."""
        return verification.verify(self._store, clock.today(), up_to, digest, progress)

    def replay(self, *, progress: Progress | None = None) -> results.Replayed:
        """Recomputes every invoice from what was known at its issue."""
        return replay.replay(self._store, progress)

    def what_if(self, *paths: FileName, on: date | None = None, progress: Progress | None = None) -> results.WhatIf:
        """Which contracts would differ on a day if these files were taken. Stores nothing."""
        messages = chain.from_iterable(files.read_file(Path(path), files.Context()) for path in paths)
        return dry_runs.suppose(self._store, messages, billing_day(on), progress)

    def export(
        self,
        path: FileName,
        *,
        contract_id: str | None = None,
        personal_data: bool = True,
        progress: Progress | None = None,
    ) -> results.Copied:
        """Writes the log, or one contract with all that it rests on, as JSON Lines."""
        return exporting.export(self._store, Path(path), contract_id, personal_data, progress)

    def back_up(self, path: FileName) -> None:
        """Copies a SQLite store, whole, while it is in use."""
        exporting.back_up(self._store.database, Path(path))

    def import_log(self, path: FileName, *, progress: Progress | None = None) -> results.Copied:
        """Verifies an export and loads it into this store, which must be empty."""
        return importing.load(self._store, Path(path), progress)
