"""Whether the log is whole, and whether all that is derived from it agrees with it."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from itertools import chain

from infra import event_log
from infra.databases.base import Tx
from infra.errors import EMPTY, BadInput
from infra.store import Store
from infra.tables import portfolio, registry
from projections import results
from projections.audit.log_check import Broken, LogCheck, Part, check_part, starts
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import CONTRACTS_AT_ONCE, all_contracts, each_dossier, in_chunks
from projections.portfolio.views import Views, view_row
from projections.summary import summarise

FAULTS_LISTED = 20


def verify(
    store: Store, today: date, up_to: int | None, expected: str | None, progress: Callable[[int], None] | None
) -> results.Verified:
    if expected is not None:
        expected = expected.strip().lower()
        if up_to is not None or not re.fullmatch(r"[0-9]{1,18}:[0-9a-f]{64}", expected):
            raise BadInput("give a digest as verify printed it, POSITION:HEX, and no other position with it")
        up_to = int(expected.partition(":")[0])
    check, faults = LogCheck(up_to), []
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
        faults += _view_faults(store, today)
    return results.Verified(
        ok=not faults,
        events=check.position,
        digest=None if faults else check.digest,
        faults=faults,
        warnings=[EMPTY] * (not check.position and not faults),
    )


def _checked(tx: Tx, _: Dossiers, some_starts: list[int], last: int) -> list[Part]:
    return [check_part(tx, after, last) for after in some_starts]


def _view_faults(store: Store, today: date) -> Iterator[str]:
    Views(store).catch_up(today)
    found = 0
    for faults in in_chunks(store, all_contracts(store), differing_rows, today):
        for fault in filter(None, faults):
            if (found := found + 1) <= FAULTS_LISTED:
                yield fault
    with store.database.reading() as tx:
        if stray := portfolio.stray(tx):
            yield f"the view has a row for {stray}, which the log does not know; run `ugovor rebuild`"
        if tx.tracked(portfolio.FOLLOWER) > event_log.last_position(tx):
            yield "the views have seen events that the log no longer holds: its tail was cut"


def differing_rows(tx: Tx, dossiers: Dossiers, contract_ids: list[str], today: date) -> list[str | None]:
    rows, followed = portfolio.rows(tx, contract_ids), tx.tracked(portfolio.FOLLOWER)

    indexed = {row.contract_id: row for row in registry.contracts(tx, "contract_id", contract_ids)}

    def compare(dossier: Dossier) -> str | None:
        row, signing = rows.get(dossier.contract_id), registry.contract_row(dossier.own[0].stream, dossier.signed, 0)
        if indexed[dossier.contract_id]._replace(position=0, layouts=signing.layouts) != signing:
            return f"the index of contracts does not agree with the signing of {dossier.contract_id}"
        if any(each.position > followed for each in dossier.all_records()) or (row and row.stale_on <= str(today)):
            return None  # It changed while this check ran.
        summary = summarise(dossier, dossier.case(today)) if dossier.signed.date <= today else None
        if row and row[4:] == view_row(dossier.contract_id, summary, today, today, None)[4:]:
            return None
        return f"the view of {dossier.contract_id} differs from a fresh replay; run `ugovor rebuild`"

    return each_dossier(tx, dossiers, contract_ids, compare, lambda each, error: f"{each} cannot be replayed: {error}")
