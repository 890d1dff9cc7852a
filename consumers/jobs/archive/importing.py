"""Loading an export into an empty store, in one transaction: a damaged file loads nothing."""

from collections.abc import Callable, Iterator
from hashlib import sha256
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import msgspec
from eventsourcing.persistence import StoredEvent

from consumers.files.opening import Stream, opened
from consumers.jobs.archive import records
from consumers.messages.incoming import MAX_KEPT_BYTES
from infra import event_log
from infra.codec import is_sealed
from infra.databases.base import Tx
from infra.errors import BadInput, Refused, StoreError, StoreUnavailable
from infra.store import Store
from infra.tables import batches, inbox, notes, payment_marks, people, positions, registry, repeats, taken_files
from infra.tables.counters import counter, set_counter
from infra.tables.people import PersonRow
from infra.tables.reindex import reindex
from projections import results
from projections.audit.log_check import Broken, LogCheck


def load(store: Store, path: Path, progress: Callable[[int], None] | None) -> results.Copied:
    with opened(path, progress) as (stream, name), store.database.writing(is_long=True) as tx:
        if event_log.last_position(tx) or inbox.page(tx, inbox.EVERY, 0, 1):
            raise Refused(f"{store.database.label} is not empty; an export loads only into an empty store")
        check = LogCheck()
        try:
            for kind, lines in groupby(_checked_lines(stream), type):
                at_once = 20 if kind is records.Held else 5_000  # An entry of the inbox may be large.
                while some := list(islice(lines, at_once)):
                    _LOADERS[kind](tx, some)
            check.run(tx)
            payment_marks.fill(tx)
            repeats.fill(tx)
        except StoreUnavailable:
            raise
        except (Broken, StoreError, ValueError, OverflowError) as error:
            raise BadInput(f"{name}: {error}. Nothing was loaded.") from None
    return results.Copied(events=check.position)


def _checked_lines(stream: Stream) -> Iterator[records.Line]:
    """Those between the header and the closing line."""
    checksum = sha256()
    events = 0
    started = False
    ended = False
    for number, raw in _raw_lines(stream):
        line = _parsed(raw, number) if started else _header(raw)
        if ended or (started and isinstance(line, records.Header)):
            raise Broken(f"line {number} follows the end of the export")
        if isinstance(line, records.Event):
            events += 1
            _check_event(line, events, number)
        if isinstance(line, records.End):
            ended = True
            if (line.events, line.sha256) != (events, checksum.hexdigest()):
                raise Broken(f"the checksum on line {number} does not match: a line was edited, added or removed")
        elif started:
            yield line
        started = True
        checksum.update(raw + b"\n")
    if not ended:
        raise Broken("the file ends before its closing line: it was cut short")


def _raw_lines(stream: Stream) -> Iterator[tuple[int, bytes]]:
    """Numbered, and without the empty ones."""
    number = 0
    while line := stream.readline(2 * MAX_KEPT_BYTES):
        number += 1
        raw = line.strip()
        if raw:
            yield number, raw


def _header(raw: bytes) -> records.Header:
    try:
        line = records.read_line(raw)
    except (ValueError, RecursionError, msgspec.DecodeError):
        line = None
    if not isinstance(line, records.Header) or line.format != records.FORMAT:
        raise Broken("it does not start like a file from `ugovor export`; messages go in with `ugovor ingest`")
    _check_version(line)
    return line


def _parsed(raw: bytes, number: int) -> records.Line:
    try:
        line: records.Line = records.read_line(raw)
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        raise Broken(f"line {number} is damaged ({error})") from None
    if isinstance(line, records.Header):
        _check_version(line)
    return line


def _check_version(header: records.Header) -> None:
    if header.version > records.VERSION:
        raise Broken(f"it has format {header.version}, from a newer release of ugovor")


def _check_event(line: records.Event, position: int, number: int) -> None:
    if line.position != position:
        raise Broken(f"line {number} should hold position {position}: an event was removed or moved")
    if not is_sealed(line.stream, line.version, line.type, bytes(line.event)):
        raise Broken(f"line {number}: event {line.version} of {line.stream} does not match its hash: it was edited")


def _load_events(tx: Tx, lines: list[records.Event]) -> None:
    events = []
    rows = []
    for line in lines:
        state = bytes(line.event)
        events.append(StoredEvent(line.stream, line.version, line.type, state))
        rows.append((line.position, line.stream, line.version, line.type, state))
    tx.append(events, lines[0].position)
    reindex(tx, rows)


def _load_persons(tx: Tx, lines: list[records.Person]) -> None:
    rows = []
    for line in lines:
        details = {name: getattr(line, name) for name in people.DETAILS}
        rows.append(PersonRow(line.contract_id, line.message_key, None, **details))
    people.overwrite(tx, rows)


def _load_notes(tx: Tx, lines: list[records.Note]) -> None:
    notes.add(tx, [(line.message_key, line.text) for line in lines])


def _load_positions(tx: Tx, lines: list[records.Position]) -> None:
    positions.put(tx, [line.position for line in lines])


def _load_inbox_entries(tx: Tx, lines: list[records.Held]) -> None:
    inbox.add(tx, [line.entry for line in lines])
    highest_id = max(line.entry.id for line in lines)
    set_counter(tx, "inbox", max(counter(tx, "inbox"), highest_id))


def _load_marks(tx: Tx, lines: list[records.Mark]) -> None:
    payment_marks.add(tx, [line.row for line in lines])


def _load_batches(tx: Tx, lines: list[records.Batch]) -> None:
    for line in lines:
        batches.put(tx, line.row)


def _load_batched(tx: Tx, lines: list[records.Batched]) -> None:
    batches.hold(tx, [line.row for line in lines])


def _load_files(tx: Tx, lines: list[records.File]) -> None:
    for line in lines:
        taken_files.put(tx, line.row)


def _load_deliveries(tx: Tx, lines: list[records.Delivery]) -> None:
    registry.add_deliveries(tx, [registry.Delivery(line.position, line.product, line.delivered_to) for line in lines])


_LOADERS: dict[type, Callable[[Tx, list[Any]], None]] = {
    records.Event: _load_events,
    records.Person: _load_persons,
    records.Note: _load_notes,
    records.Position: _load_positions,
    records.Held: _load_inbox_entries,
    records.Mark: _load_marks,
    records.Batch: _load_batches,
    records.Batched: _load_batched,
    records.File: _load_files,
    records.Delivery: _load_deliveries,
}
