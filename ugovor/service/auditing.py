"""Proving, copying, replaying and erasing."""

from datetime import date, datetime
from pathlib import Path

from infra.errors import BadInput
from infra.runtime import clock
from projections import results
from ugovor.service.arguments import FileName, Progress, aware, billing_day, day_or_today
from ugovor.service.core import Core


class Auditing(Core):
    def diff(
        self, contract_id: str, earlier: datetime, later: datetime | None = None, on: date | None = None
    ) -> results.Diff:
        """How the answer for a day changed between two known-at times, and which events did it."""
        from projections.audit import diffs

        later = later or max(self.last_recorded_at(), clock.now())
        if aware(earlier) > aware(later):
            raise BadInput("the earlier time comes after the later one")
        return diffs.diff(self._dossier(contract_id), day_or_today(on), earlier, later)

    def verify(
        self, *, up_to: int | None = None, digest: str | None = None, progress: Progress | None = None
    ) -> results.Verified:
        """Checks the hash chains and the views, and gives the log's digest or checks an earlier one."""
        from projections.audit import verification

        return verification.verify(self._store, clock.today(), up_to, digest, progress)

    def replay(self, *, progress: Progress | None = None) -> results.Replayed:
        """Recomputes every invoice from what was known at its issue."""
        from projections.audit import replay

        return replay.replay(self._store, progress)

    def what_if(self, *paths: FileName, on: date | None = None, progress: Progress | None = None) -> results.WhatIf:
        """Which contracts would differ on a day if these files were taken. Stores nothing."""
        from consumers.files import read_file
        from consumers.files.context import Context
        from consumers.intake import dry_runs

        messages = (each for path in paths for each in read_file(Path(path), Context()))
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
        from consumers.jobs.archive import exporting

        return exporting.export(self._store, Path(path), contract_id, personal_data, progress)

    def import_log(self, path: FileName, *, progress: Progress | None = None) -> results.Copied:
        """Verifies an export and loads it into this store, which must be empty."""
        from consumers.jobs.archive import importing

        return importing.load(self._store, Path(path), progress)

    def erase(self, customer_id: str) -> results.Erased:
        """Removes a customer's name, OIB, address and e-mail for good, or raises `Refused` with the reasons."""
        from consumers.jobs import erasure

        return erasure.erase(self._store, customer_id, clock.today())

    def hold(self, customer_id: str, *, release: bool = False) -> None:
        """Sets or releases a legal hold, which keeps a customer from being erased (N49)."""
        from consumers.jobs import erasure

        erasure.set_hold(self._store, customer_id, not release, clock.today())
