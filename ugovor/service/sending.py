"""Sending what is owed, and the batches that a person carries."""

import os
from datetime import date
from pathlib import Path

from consumers.jobs.sending import handing_over
from domain.values.calendar import EARLIEST_DAY, LATEST_DAY, days_after
from infra.errors import BadInput
from infra.runtime import clock
from infra.tables import batches
from infra.words.english import say
from projections import results
from projections.sending.batches import batch_named, described
from projections.sending.beginning import sending_began
from ugovor.arguments import FileName, Progress, day_or_today
from ugovor.contracts import Contracts

DEFAULT_FOLDER = "outgoing"
MOST_DAYS_AHEAD = 62


class Sending(Contracts):
    def send(
        self,
        on: date | None = None,
        *,
        since: date | None = None,
        folder: FileName | None = None,
        dry_run: bool = False,
        force: bool = False,
        full: bool = False,
        allow_future: bool = False,
        progress: Progress | None = None,
    ) -> results.SendingRun:
        """E-mail goes at once. What a person must carry is written to batches in `folder`; see `sent`.

        The first run needs `since`. `force` reminds although the store's payments are behind. What could not go is in
        `failed` and `problems`, and stays owed. `allow_future` is for tests.
        """
        from ugovor.service.sending_run import Options, send  # noqa: PLC0415 (the PDF and mail libraries are slow to load)

        on = _within_limits(day_or_today(on))
        if on > clock.today() and not (dry_run or allow_future):
            raise BadInput(say("run_in_the_future", day=on))
        if since is not None:
            since = _within_limits(day_or_today(since))
            if since > days_after(max(on, clock.today()), MOST_DAYS_AHEAD):
                raise BadInput(say("sending_first_day_far_ahead", day=since))
        out = Path(folder or os.environ.get("UGOVOR_SEND_FOLDER") or DEFAULT_FOLDER)
        options = Options(on=on, since=since, out=out, dry_run=dry_run, force=force, full=full)
        return send(self._store, options, progress or _no_progress)

    def sent(
        self,
        batch: FileName,
        on: date | None = None,
        *,
        cancel: bool = False,
        dry_run: bool = False,
        allow_future: bool = False,
        progress: Progress | None = None,
    ) -> results.BatchClosed:
        """Records that a batch, given by its name or its folder, was handed over, and says what is wrong in it by now.

        `dry_run` only says that. `cancel` frees its documents for the next run.
        """
        on = _within_limits(day_or_today(on))
        today = clock.today()
        if on > today and not allow_future:
            raise BadInput(say("batch_handed_in_the_future", day=on))
        if cancel and dry_run:
            raise BadInput(say("batch_cancel_or_preview"))
        name = self.batch(batch).name
        if cancel:
            return handing_over.cancel(self._store, name, on, today)
        return handing_over.confirm(self._store, name, on, today, progress or _no_progress, dry_run=dry_run)

    def sending_since(self) -> date | None:
        """The `since` of the runs so far. Before the first there is none."""
        with self._store.database.reading() as tx:
            return sending_began(tx)

    def batches(self, *, closed: bool = False) -> list[results.Batch]:
        """Those that wait for a person, oldest first. `closed` adds those that were confirmed or cancelled."""
        with self._store.database.reading() as tx:
            rows = batches.unfinished(tx)
            if closed:
                rows += batches.in_states(tx, "sent", "cancelled")
        return [described(row, clock.today()) for row in rows]

    def batch(self, batch: FileName) -> results.Batch:
        """By its name, or by its folder."""
        given = Path(batch)
        name = os.path.basename(os.path.abspath(given))  # So that `.` has a name too.
        with self._store.database.reading() as tx:
            found = described(batch_named(tx, name), clock.today())
        own = Path(found.folder)
        if str(given) == found.name or not own.is_dir():
            return found
        if not (given.is_dir() and given.samefile(own)):
            raise BadInput(say("batch_in_another_folder", batch=found.name, own=str(own), given=str(given)))
        return found


def _no_progress(_done: int) -> None:
    pass


def _within_limits(day: date) -> date:
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise BadInput(say("sending_day_out_of_range", day=day, first=EARLIEST_DAY, last=LATEST_DAY))
    return day
