"""A person says that a batch was handed over, or that it will not be."""

from contextlib import suppress
from datetime import date
from itertools import chain
from pathlib import Path

from consumers.jobs.sending.checking import Check, check_all
from consumers.jobs.sending.order import Progress
from consumers.jobs.sending.recording import record_sent
from infra.databases.base import Tx
from infra.errors import BadInput, Refused
from infra.store import Store
from infra.tables import batches, sleep
from infra.tables.batches import BatchRow
from infra.words.english import say
from projections import results
from projections.dossiers.chunks import in_chunks
from projections.sending.batches import batch_named, described
from projections.sending.parcels import contracts_in_batch
from projections.waking.jobs import SENDING

LISTED = 10_000
_CANCELLED = (
    "Ova je pošiljka otkazana. Ne predajte je, nego izbrišite mapu.\n"
    "This batch was cancelled. Do not hand it over: delete the folder.\n"
)


def confirm(
    store: Store, name: str, on: date, today: date, progress: Progress, *, dry_run: bool
) -> results.BatchClosed:
    """A large batch takes many transactions. If that is cut short, the same call goes on, with the day first given."""
    with store.database.writing() as tx:
        row = _unfinished(tx, name)
        if row.state == "open":
            if str(on) < row.written_on:
                written_on = date.fromisoformat(row.written_on)
                raise BadInput(say("batch_handed_before_written", batch=name, written_on=written_on, day=on))
            if not dry_run:
                row = row._replace(state="confirming", closed_on=str(on), closed_by=store.actor)
                batches.put(tx, row)
    check = Check(name, date.fromisoformat(row.closed_on or str(on)), today)
    wrong: list[results.WrongDocument] = []
    wrong_count = 0
    contract_ids = chain.from_iterable(contracts_in_batch(store, name))
    for checked in in_chunks(store, contract_ids, check_all, check):
        if not dry_run:
            with store.appending() as appender:
                still_held = batches.free(appender.tx, [parcel.identity for parcel in checked.parcels])
                parcels = [parcel for parcel in checked.parcels if parcel.identity in still_held]
                record_sent(appender, parcels, check.on, name, checked.already_on_record)
                sleep.wake(appender.tx, SENDING.table, sorted({each.contract_id for each in checked.wrong}))
        wrong += checked.wrong[: LISTED - len(wrong)]
        wrong_count += len(checked.wrong)
        progress(len(checked.parcels))
    if not dry_run:
        row = row._replace(state="sent")
        with store.database.writing() as tx:
            batches.put(tx, row)
    return results.BatchClosed(batch=described(row, today), dry_run=dry_run, wrong=wrong_count, wrong_documents=wrong)


def cancel(store: Store, name: str, on: date, today: date) -> results.BatchClosed:
    with store.database.writing() as tx:
        row = _unfinished(tx, name)
        if row.state == "confirming":
            raise Refused(say("batch_half_confirmed", batch=name, day=_closed_on(row)))
        row = row._replace(state="cancelled", closed_on=str(on), closed_by=store.actor)
        batches.put(tx, row)
        sleep.wake(tx, SENDING.table, batches.free_all(tx, name))
    with suppress(OSError):  # The folder may have been moved or deleted, or be on another machine.
        Path(row.folder, "CANCELLED.txt").write_text(_CANCELLED, encoding="utf-8")
        for payment_order in Path(row.folder).glob("*.xml"):  # So that no bank is given it by mistake.
            payment_order.rename(payment_order.with_suffix(".cancelled"))
    return results.BatchClosed(batch=described(row, today), dry_run=False, wrong=0, wrong_documents=[])


def _unfinished(tx: Tx, name: str) -> BatchRow:
    row = batch_named(tx, name)
    if row.state == "sent":
        raise Refused(say("batch_already_confirmed", batch=name, day=_closed_on(row)))
    if row.state == "cancelled":
        raise Refused(say("batch_already_cancelled", batch=name, day=_closed_on(row)))
    return row


def _closed_on(row: BatchRow) -> date:
    assert row.closed_on, "only an open batch has no such day"
    return date.fromisoformat(row.closed_on)
