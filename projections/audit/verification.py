"""Whether the log is whole, and whether all that is derived from it agrees with it."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from itertools import chain, islice

from infra import event_log
from infra.databases.base import Tx
from infra.errors import EMPTY, BadInput
from infra.store import Store
from infra.tables import matters, sleep
from projections import results
from projections.audit.contract_check import contract_faults
from projections.audit.log_check import Broken, LogCheck, Part, check_part, starts
from projections.dossiers.chunks import CONTRACTS_AT_ONCE, all_contracts, in_chunks
from projections.dossiers.loading import Dossiers
from projections.portfolio.views import Views
from projections.waking import sleeping
from projections.waking.jobs import BILLING, JOBS, VIEWS

FAULTS_LISTED = 20


def verify(
    store: Store, today: date, up_to: int | None, expected: str | None, progress: Callable[[int], None] | None
) -> results.Verified:
    if expected is not None:
        expected = expected.strip().lower()
        if up_to is not None or not re.fullmatch(r"[0-9]{1,18}:[0-9a-f]{64}", expected):
            raise BadInput("give a digest as verify printed it, POSITION:HEX, and no other position with it")
        up_to = int(expected.partition(":")[0])
    check = LogCheck(up_to)
    faults = []
    try:
        with store.database.reading() as tx:
            last = event_log.last_position(tx)
        for part in chain.from_iterable(in_chunks(store, starts(last), _checked, last, CONTRACTS_AT_ONCE)):
            check.add(part)
            if progress:
                progress(len(part.hashes))
        with store.database.reading() as tx:
            check.finish(tx)
    except Broken as broken:
        faults.append(str(broken))
    else:
        if check.digest is None:
            faults.append(f"the log ends at position {check.position}, before {up_to}: its tail was cut")
        elif expected not in (None, check.digest):
            faults.append(f"the log up to position {up_to} is not the one that the digest was taken from")
    if not faults:
        faults += _derived_faults(store, today)
    return results.Verified(
        ok=not faults,
        events=check.position,
        digest=None if faults else check.digest,
        faults=faults,
        warnings=[] if check.position or faults else [EMPTY],
    )


def _checked(tx: Tx, _: Dossiers, some_starts: list[int], last: int) -> list[Part]:
    return [check_part(tx, after, last) for after in some_starts]


def _derived_faults(store: Store, today: date) -> Iterator[str]:
    Views(store).catch_up(today)
    sleeping.wake_concerned(store, BILLING)
    faults = chain.from_iterable(in_chunks(store, all_contracts(store), contract_faults, today))
    yield from islice(faults, FAULTS_LISTED)
    with store.database.reading() as tx:
        if stray := sleep.stray(tx, VIEWS.table) or matters.stray(tx):
            yield f"the view has a row for {stray}, which the log does not know; run `ugovor rebuild`"
        if any(sleep.followed_to(tx, job.table) > event_log.last_position(tx) for job in JOBS):
            yield "the views or the billing run have seen events that the log no longer holds: its tail was cut"
