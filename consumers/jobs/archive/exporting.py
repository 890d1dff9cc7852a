"""Writing an export, from one snapshot of the store."""

import gzip
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from itertools import chain, starmap
from pathlib import Path
from typing import Any

import msgspec

from consumers.files.opening import opened
from consumers.jobs.archive import records
from domain.events.streams import SUPPLIER, Customer
from domain.values.calendar import FOREVER
from infra import event_log
from infra.databases.base import Row, Tx
from infra.errors import BadInput, Refused
from infra.store import Store
from infra.tables import inbox, notes, people, positions, registry
from infra.tables.people import PersonRow
from projections import results
from projections.dossiers.loading import Dossiers


def export(
    store: Store, path: Path, contract_id: str | None, personal_data: bool, progress: Callable[[int], None] | None
) -> results.Copied:
    checksum, events = sha256(), 0
    with store.database.reading() as tx, _replacing(path) as file:
        body = _whole(tx, personal_data) if contract_id is None else _one(tx, contract_id, personal_data)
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


def back_up(store: Store, path: Path) -> None:
    """A whole SQLite store, with its tokens and its Kafka positions, while it is in use."""
    if path.exists():
        raise Refused(f"{path} exists; choose another name")
    with _appearing_whole(path) as partial:
        store.database.back_up(partial)


def _event(position: int, row: Row) -> records.Event:
    return records.Event(position, row[1], row[2], row[3], msgspec.Raw(row[4]))


def _persons(rows: list[PersonRow]) -> Iterator[records.Person]:
    return (records.Person(row.contract_id, row.message_key, *row[3:]) for row in rows if any(row[3:]))


def _whole(tx: Tx, personal_data: bool) -> Iterator[records.Line]:
    position, after, key, entry = 0, "", "", 0
    while rows := event_log.rows_after(tx, position, 5_000):
        yield from (_event(row[0], row) for row in rows)
        position = rows[-1][0]
    yield from (records.Delivery(*each) for each in registry.deliveries(tx))
    # Without the inbox, a copy has to read the topics again for what waited there.
    yield from map(records.Position, positions.every(tx) if personal_data else ())
    while personal_data and (contract_ids := registry.contract_ids(tx, after, 5_000)):
        yield from _persons(people.find(tx, "contract_id", contract_ids))
        after = contract_ids[-1]
    while personal_data and (texts := notes.page(tx, key, 5_000)):
        yield from starmap(records.Note, texts)
        key = texts[-1][0]
    while personal_data and (held := inbox.page(tx, inbox.EVERY, entry, 20, raw=True)):
        yield from map(records.Held, held)
        entry = held[-1].id


def _one(tx: Tx, contract_id: str, personal_data: bool) -> Iterator[records.Line]:
    """With every stream that its answers rest on, each whole, so that the hashes still hold."""
    dossier = Dossiers().one(tx, contract_id)
    streams = {SUPPLIER, *dossier.streams, *(record.stream for record in dossier.all_records())}
    streams.update(Customer.id_for(fact.customer_id) for _, fact in dossier.case(FOREVER).holders)
    yield from (_event(*each) for each in enumerate(sorted(event_log.stream_rows(tx, sorted(streams))), 1))
    if personal_data:
        yield from _persons(people.find(tx, "contract_id", [contract_id]))
        yield from starmap(records.Note, notes.find(tx, [each.fact.key for each in dossier.with_notes()]).items())


@contextmanager
def _replacing(path: Path) -> Iterator[Any]:
    if str(path) == "-":
        yield sys.stdout.buffer
        return
    if path.exists():
        with opened(path) as (stream, _):
            start = stream.read(17) if path.is_file() else b"?"
        if start not in (b"", b'{"record":"header'):
            raise Refused(f"{path} exists and is not an export; choose another name")
    with (
        _appearing_whole(path) as partial,
        gzip.open(partial, "wb", 3) if path.suffix == ".gz" else partial.open("wb") as file,
    ):
        yield file


@contextmanager
def _appearing_whole(path: Path) -> Iterator[Path]:
    """Readable by its owner alone."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".export-") as folder:
            partial = Path(folder, path.name)
            partial.touch(0o600)
            yield partial
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            partial.replace(path)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
