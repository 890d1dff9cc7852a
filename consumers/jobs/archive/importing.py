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
from infra.tables import inbox, notes, people, positions, registry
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
                while some := list(islice(lines, 20 if kind is records.Held else 5_000)):
                    _LOADERS[kind](tx, some)
            check.run(tx)
        except StoreUnavailable:
            raise
        except (Broken, StoreError, ValueError, OverflowError) as error:
            raise BadInput(f"{name}: {error}. Nothing was loaded.") from None
    return results.Copied(events=check.position)


def _checked_lines(stream: Stream) -> Iterator[records.Line]:
    checksum, events, started, ended = sha256(), 0, False, False
    for number, raw in enumerate(iter(lambda: stream.readline(2 * MAX_KEPT_BYTES), b""), 1):
        if not (raw := raw.strip()):
            continue
        line = _parsed(raw, number, started)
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


def _parsed(raw: bytes, number: int, started: bool) -> records.Line:
    try:
        line: records.Line | None = records.read_line(raw)
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        if started:
            raise Broken(f"line {number} is damaged ({error})") from None
        line = None
    if line is None or not (started or (isinstance(line, records.Header) and line.format == records.FORMAT)):
        raise Broken("it does not start like a file from `ugovor export`; messages go in with `ugovor ingest`")
    if isinstance(line, records.Header) and line.version > records.VERSION:
        raise Broken(f"it has format {line.version}, from a newer release of ugovor")
    return line


def _check_event(line: records.Event, position: int, number: int) -> None:
    if line.position != position:
        raise Broken(f"line {number} should hold position {position}: an event was removed or moved")
    if not is_sealed(line.stream, line.version, line.type, bytes(line.event)):
        raise Broken(f"line {number}: event {line.version} of {line.stream} does not match its hash: it was edited")


def _events(tx: Tx, lines: list[records.Event]) -> None:
    rows = [(x.position, x.stream, x.version, x.type, bytes(x.event)) for x in lines]
    tx.append([StoredEvent(*row[1:]) for row in rows], lines[0].position)
    reindex(tx, rows)


def _persons(tx: Tx, lines: list[records.Person]) -> None:
    people.overwrite(
        tx, [PersonRow(x.contract_id, x.message_key, None, x.name, x.oib, x.address, x.email) for x in lines]
    )


def _held(tx: Tx, lines: list[records.Held]) -> None:
    inbox.add(tx, [line.entry for line in lines])
    set_counter(tx, "inbox", max(counter(tx, "inbox"), *(line.entry.id for line in lines)))


def _deliveries(tx: Tx, lines: list[records.Delivery]) -> None:
    registry.add_deliveries(tx, [registry.Delivery(x.position, x.product, x.delivered_to) for x in lines])


_LOADERS: dict[type, Callable[[Tx, list[Any]], None]] = {
    records.Event: _events,
    records.Person: _persons,
    records.Note: lambda tx, lines: notes.add(tx, [(each.message_key, each.text) for each in lines]),
    records.Position: lambda tx, lines: positions.put(tx, [each.position for each in lines]),
    records.Held: _held,
    records.Delivery: _deliveries,
}
