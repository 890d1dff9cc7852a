"""Keeps the portfolio view equal to the log: works out again the rows that an event or a new day has woken."""

import time
from collections.abc import Callable
from datetime import date

import msgspec

from domain.values.calendar import DAY
from infra import event_log
from infra.codec import encode
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import matters, outbox, portfolio, sleep, takeovers
from infra.tables.matters import MatterRow
from infra.tables.portfolio import ViewRow
from projections import results
from projections.dossiers.chunks import each_taken_over, in_chunks
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.matters import matters_of
from projections.portfolio.announcements import Announced, announce
from projections.summary import Summary, cents, summarise, unreadable
from projections.waking import sleeping
from projections.waking.jobs import BILLING, JOBS, VIEWS
from projections.waking.next_change import NextChange, next_change

CONTRACTS_AT_ONCE = 5_000
CONTRACTS_IN_A_HURRY = 100
Progress = Callable[[int], None]
_read_announced = msgspec.json.Decoder(Announced).decode


class Refreshed(sleeping.Look):
    events: list[outbox.Outgoing]
    matters: list[MatterRow]


class Views:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._database = store.database

    def catch_up(self, today: date, progress: Progress | None = None) -> None:
        """To where the log is now, however fast it grows meanwhile."""
        sleeping.wake_concerned(self._store, VIEWS)
        with self._database.reading() as tx:
            left = sleep.count_awake(tx, VIEWS.table, today)
        while left > 0 and (done := self._refresh(today, progress)):
            left -= done

    def catch_up_for(self, today: date, seconds: float) -> results.Behind:
        """For a page that someone is waiting for. It stops after the piece of work in which the time runs out."""
        until = time.monotonic() + seconds
        sleeping.wake_concerned(self._store, VIEWS, until)
        while self._refresh(today, at_once=CONTRACTS_IN_A_HURRY):
            if time.monotonic() >= until:
                break
        return self.behind(today)

    def behind(self, today: date) -> results.Behind:
        with self._database.reading() as tx:
            events = event_log.last_position(tx) - sleep.followed_to(tx, VIEWS.table)
            return results.Behind(contracts=sleep.count_awake(tx, VIEWS.table, today), events=max(events, 0))

    def rebuild(self, today: date, progress: Progress | None = None) -> None:
        """It also has every other job look at all contracts the next time, and at their whole histories."""
        with self._database.writing(BILLING.lock) as tx:
            takeovers.remove_all(tx)
        with self._database.writing(VIEWS.lock) as tx:
            matters.remove_strays(tx)
        for job in JOBS:
            sleeping.wake_all(self._store, job)
        self.catch_up(today, progress)

    def step(self, today: date) -> bool:
        """A bounded piece of work. False when there was none."""
        followed = sleeping.wake_concerned(self._store, VIEWS)
        return bool(self._refresh(today)) or followed

    def _refresh(self, today: date, progress: Progress | None = None, at_once: int | None = None) -> int:
        with self._database.reading() as tx:
            awake = sleep.awake(tx, VIEWS.table, today, at_once or CONTRACTS_AT_ONCE)
        if not awake:
            return 0
        for refreshed in in_chunks(self._store, awake, recompute, today):
            with self._database.writing(VIEWS.lock) as tx:
                kept = sleeping.put_to_sleep(tx, VIEWS, today, refreshed)
                outbox.add(tx, [event for each in kept for event in each.events])
                matters.replace(tx, [x.contract_id for x in kept], [row for x in kept for row in x.matters])
            if progress:
                progress(len(refreshed))
        return len(awake)


def recompute(tx: Tx, dossiers: Dossiers, contract_ids: list[str], today: date) -> list[Refreshed]:
    seen = event_log.last_position(tx)
    revisions = sleeping.revisions(tx, VIEWS, contract_ids)
    stored = portfolio.announced(tx, contract_ids)

    def with_nothing_to_announce(contract_id: str, summary: Summary | None, until: date) -> Refreshed:
        columns = (stored.get(contract_id), *view_row(summary))
        return Refreshed(contract_id, seen, revisions[contract_id], NextChange(until), columns, [], [])

    def refreshed(dossier: Dossier) -> Refreshed:
        contract_id = dossier.contract_id
        if dossier.signed.date > today:
            return with_nothing_to_announce(contract_id, None, dossier.signed.date)
        case = dossier.case(today)
        summary = summarise(dossier, case)
        announced = _read_announced(stored.get(contract_id) or b"{}")
        events = announce(dossier, case, summary, announced)
        change = next_change(VIEWS, dossier, case, summary.deadlines)
        columns = (encode(announced), *view_row(summary))
        return Refreshed(contract_id, seen, revisions[contract_id], change, columns, events, matters_of(case, summary))

    def failed(contract_id: str, error: Exception) -> Refreshed:
        return with_nothing_to_announce(contract_id, unreadable(contract_id, today, error), today + DAY)

    return each_taken_over(tx, dossiers, contract_ids, refreshed, failed)


def view_row(summary: Summary | None) -> ViewRow:
    if summary is None:
        return ViewRow()
    return ViewRow(
        summary.status,
        summary.product,
        summary.tariff_model,
        summary.solar,
        str(summary.ends_on) if summary.ends_on else None,
        summary.price_list,
        summary.currency,
        len(summary.findings),
        str(summary.next_due_on) if summary.next_due_on else None,
        summary.cut.state if summary.cut else None,
        encode(summary),
        *map(cents, (summary.overdue, summary.outstanding, *summary.aged)),
    )
