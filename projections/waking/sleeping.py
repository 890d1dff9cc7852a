"""Waking the contracts that new events concern, and putting them back to sleep once a job has looked at them."""

import time
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TypeVar

from msgspec import Struct

from infra import event_log
from infra.databases.base import Row, Tx
from infra.store import Store
from infra.tables import sleep
from infra.tables.sleep import AWAKE, Sleep
from projections.dossiers.chunks import pages
from projections.waking.concerned import Concerned
from projections.waking.jobs import Job
from projections.waking.next_change import NextChange

EVENTS_AT_ONCE = 50_000


class Look(Struct, gc=False):
    """A job's look at one contract, from a snapshot of the store."""

    contract_id: str
    seen: int  # The snapshot's position in the log.
    revision: int  # Of its row in that snapshot.
    next_change: NextChange
    columns: Row  # The job's own.


L = TypeVar("L", bound=Look)


def wake_concerned(store: Store, job: Job, until: float | None = None) -> bool:
    """Follows the log to where it is now, or `until` that monotonic time. False when there was nothing new."""
    with store.database.reading() as tx:
        last = event_log.last_position(tx)
        position = sleep.followed_to(tx, job.table)
        is_of_this_release = sleep.is_of_this_release(tx, job.table)
    if last and not is_of_this_release:
        wake_all(store, job)
        return True
    is_behind = position < last
    while position < last:
        with store.database.writing(job.lock) as tx:
            after = sleep.followed_to(tx, job.table)
            position = min(after + EVENTS_AT_ONCE, last)
            _wake(tx, job, Concerned(tx, after, position, job.ignored))
            sleep.advance(tx, job.table, position)
        if until is not None and time.monotonic() >= until:
            break
    return is_behind


def wake_all(store: Store, job: Job) -> None:
    with store.database.writing(job.lock) as tx:
        position = event_log.last_position(tx)
        sleep.start_anew(tx, job.table)
        sleep.advance(tx, job.table, position)


def _wake(tx: Tx, job: Job, concerned: Concerned) -> None:
    if concerned.everyone:
        sleep.wake_all(tx, job.table)
        return
    sleep.wake_products(tx, job.table, sorted(concerned.products))
    woken = set(concerned.contracts)
    for row in sleep.find(tx, job.table, sorted(concerned.by_curves)).values():
        if row.wake_on != AWAKE and concerned.by_curves[row.contract_id] <= row.curves_to:
            woken.add(row.contract_id)
    sleep.wake(tx, job.table, sorted(woken))


def by_page(store: Store, job: Job, on: date, *, full: bool) -> Iterator[tuple[list[str], list[Row]]]:
    """All contracts, a page at a time: the ids of those that are awake, and the job's own columns of the others."""
    for page in pages(store):
        asleep = {}
        if not full:
            with store.database.reading() as tx:
                asleep = sleep.asleep(tx, job.table, on, page[0], page[-1], job.columns)
        yield [each for each in page if each not in asleep], list(asleep.values())


def revisions(tx: Tx, job: Job, contract_ids: list[str]) -> dict[str, int]:
    """0 for a contract that has no row yet."""
    found = dict.fromkeys(contract_ids, 0)
    for row in sleep.find(tx, job.table, contract_ids).values():
        found[row.contract_id] = row.revision
    return found


def put_to_sleep(tx: Tx, job: Job, on: date, looks: Sequence[L]) -> list[L]:
    """Returns the looks that it kept. A row that was woken again or written by another process is left as it is."""
    if not looks:
        return []
    now = revisions(tx, job, [look.contract_id for look in looks])
    # A curve that came meanwhile was held against the old row, and may matter to the new one.
    meanwhile = Concerned(tx, min(look.seen for look in looks), sleep.followed_to(tx, job.table), job.ignored)
    kept = [x for x in looks if x.revision == now[x.contract_id] and x.contract_id not in meanwhile.by_curves]
    may_sleep = sleep.is_of_this_release(tx, job.table)
    rows = []
    for look in kept:
        wake_on = str(look.next_change.day) if may_sleep else AWAKE
        row = Sleep(look.contract_id, look.revision + 1, str(on), wake_on, str(look.next_change.curves_to))
        rows.append((*row, *look.columns))
    sleep.replace(tx, job.table, job.columns, rows)
    return kept
