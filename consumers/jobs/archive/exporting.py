"""Writing an export, from one snapshot of the store."""

import gzip
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from hashlib import sha256
from itertools import chain
from pathlib import Path
from typing import Any, get_args

import msgspec

from consumers.files.opening import opened
from consumers.jobs.archive import records
from domain.events.streams import SUPPLIER, Customer
from domain.values.calendar import FOREVER
from infra import event_log
from infra.databases.base import Database, Row, Tx
from infra.databases.urls import open_database
from infra.errors import Refused
from infra.store import Store
from infra.tables import batches, inbox, notes, payment_marks, people, positions, registry, taken_files
from infra.tables.people import PersonRow
from infra.whole_files import appearing_whole
from projections import results
from projections.dossiers.loading import Dossiers

_START_OF_AN_EXPORT = b'{"record":"header'
_ROWS_AT_ONCE = 5_000
_INBOX_ENTRIES_AT_ONCE = 20  # Each may be large.


def export(
    store: Store, path: Path, contract_id: str | None, personal_data: bool, progress: Callable[[int], None] | None
) -> results.Copied:
    checksum = sha256()
    events = 0
    with store.database.reading() as tx, _opened_for_writing(path) as file:
        if contract_id is None:
            body = _whole_store(tx, personal_data)
        else:
            body = _one_contract(tx, contract_id, personal_data)
        header = records.Header(records.FORMAT, records.VERSION, contract_id, personal_data)
        for record in chain([header], body):
            line = msgspec.json.encode(record) + b"\n"
            checksum.update(line)
            file.write(line)
            if isinstance(record, records.Event):
                events += 1
                if progress and events % 1_000 == 0:
                    progress(1_000)
        file.write(msgspec.json.encode(records.End(events, checksum.hexdigest())) + b"\n")
    return results.Copied(events=events)


def back_up(database: Database, path: Path) -> None:
    """A whole SQLite store, with its tokens and its Kafka positions, while it is in use."""
    if path.exists():
        raise Refused(f"{path} exists; choose another name")
    with appearing_whole(path) as partial:
        database.back_up(partial)


def back_up_as_it_is(url: str, path: Path) -> bool:
    """Without migrating it, since the backup is the way back from an upgrade. False if it holds no event."""
    with closing(open_database(url)) as database:
        back_up(database, path)
        with database.reading() as tx:
            return database.has_table(tx, "stored_events") and event_log.last_position(tx) > 0


def _event(position: int, row: Row) -> records.Event:
    _, stream, version, topic, state = row
    return records.Event(position, stream, version, topic, msgspec.Raw(state))


def _persons(rows: list[PersonRow]) -> Iterator[records.Person]:
    for row in rows:
        if row.given():
            yield records.Person(row.contract_id, row.message_key, **row.details())


def _whole_store(tx: Tx, personal_data: bool) -> Iterator[records.Line]:
    yield from _all_events(tx)
    for delivery in registry.deliveries(tx):
        yield records.Delivery(*delivery)
    yield from _all_marks(tx, personal_data)
    yield from _all_batches(tx)
    if personal_data:
        # Positions go only with the inbox. A copy without it has to read the topics again for what waited there.
        for position in positions.every(tx):
            yield records.Position(position)
        yield from _all_persons(tx)
        yield from _all_notes(tx)
        yield from _whole_inbox(tx)
        yield from map(records.File, taken_files.every(tx))


def _all_events(tx: Tx) -> Iterator[records.Event]:
    position = 0
    while rows := event_log.rows_after(tx, position, _ROWS_AT_ONCE):
        for row in rows:
            position = row[0]
            yield _event(position, row)


def _all_marks(tx: Tx, personal_data: bool) -> Iterator[records.Mark]:
    after = ""
    while rows := payment_marks.page(tx, after, _ROWS_AT_ONCE):
        for row in rows:
            yield records.Mark(row if personal_data else row._replace(payer=""))
        after = rows[-1].mark


def _all_batches(tx: Tx) -> Iterator[records.Line]:
    for batch in batches.in_states(tx, *get_args(batches.State)):
        yield records.Batch(batch)
    after = ""
    while rows := batches.page_held(tx, after, _ROWS_AT_ONCE):
        yield from map(records.Batched, rows)
        after = rows[-1].identity


def _all_persons(tx: Tx) -> Iterator[records.Person]:
    after = ""
    while contract_ids := registry.contract_ids(tx, after, _ROWS_AT_ONCE):
        yield from _persons(people.find(tx, "contract_id", contract_ids))
        after = contract_ids[-1]


def _all_notes(tx: Tx) -> Iterator[records.Note]:
    after = ""
    while page := notes.page(tx, after, _ROWS_AT_ONCE):
        for message_key, text in page:
            yield records.Note(message_key, text)
            after = message_key


def _whole_inbox(tx: Tx) -> Iterator[records.Held]:
    after = 0
    while entries := inbox.page(tx, inbox.EVERY, after, _INBOX_ENTRIES_AT_ONCE, raw=True):
        for entry in entries:
            yield records.Held(entry)
        after = entries[-1].id


def _one_contract(tx: Tx, contract_id: str, personal_data: bool) -> Iterator[records.Line]:
    """With every stream that its answers rest on, each whole, so that the hashes still hold."""
    dossier = Dossiers().one(tx, contract_id)
    streams = {SUPPLIER, *dossier.streams}
    streams.update(record.stream for record in dossier.all_records())
    streams.update(Customer.id_for(fact.customer_id) for _, fact in dossier.case(FOREVER).holders)
    in_log_order = sorted(event_log.stream_rows(tx, sorted(streams)))
    for new_position, row in enumerate(in_log_order, 1):
        yield _event(new_position, row)
    if personal_data:
        yield from _persons(people.find(tx, "contract_id", [contract_id]))
        keys = [record.fact.key for record in dossier.with_notes()]
        for message_key, text in notes.find(tx, keys).items():
            yield records.Note(message_key, text)


@contextmanager
def _opened_for_writing(path: Path) -> Iterator[Any]:
    if str(path) == "-":
        yield sys.stdout.buffer
        return
    if path.exists() and not _is_empty_or_an_export(path):
        raise Refused(f"{path} exists and is not an export; choose another name")
    with appearing_whole(path) as partial:
        if path.suffix == ".gz":
            with gzip.open(partial, "wb", compresslevel=3) as packed_file:
                yield packed_file
        else:
            with partial.open("wb") as file:
                yield file


def _is_empty_or_an_export(path: Path) -> bool:
    with opened(path) as (stream, _):
        return path.is_file() and stream.read(len(_START_OF_AN_EXPORT)) in (b"", _START_OF_AN_EXPORT)
