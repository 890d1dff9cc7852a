"""Whether the log is whole, and agrees with its indexes. Its parts can be checked anywhere, and are joined in order."""

from collections.abc import Iterator
from datetime import datetime
from hashlib import sha256

import msgspec

from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterCurve
from domain.events.streams import subject_of
from infra import event_log
from infra.codec import Record, decode, hash_in, is_sealed, read_seal
from infra.databases.base import Row, Tx
from infra.errors import StoreError
from infra.tables import curves, invoices, registry

EVENTS_AT_ONCE = 5_000


class Broken(Exception):
    """The first event that is not as it was recorded."""


class Part(msgspec.Struct):
    hashes: list[str]  # Of the events that are sound.
    curves: int = 0
    fault: str | None = None


class LogCheck:
    """The digest is a running SHA-256 over the events' hashes."""

    def __init__(self, digest_at: int | None = None) -> None:
        self.position, self._digest_at, self._curves, self._running = 0, digest_at, 0, sha256()
        self.digest: str | None = None
        self._keep_digest(digest_at)

    def run(self, tx: Tx) -> None:
        """All of it, in one transaction."""
        last = event_log.last_position(tx)
        for after in starts(last):
            self.add(check_part(tx, after, last))
        self.finish(tx)

    def add(self, part: Part) -> None:
        for each in part.hashes:
            self._running.update(each.encode())
            self.position += 1
            self._keep_digest(self._digest_at)
        self._curves += part.curves
        if part.fault:
            raise Broken(part.fault)

    def finish(self, tx: Tx) -> None:
        if curves.count(tx, self.position) != self._curves:
            raise Broken("the table of curves has totals that the log has no curve for")
        if self._digest_at is None:
            self._keep_digest(self.position)

    def _keep_digest(self, at: int | None) -> None:
        if self.position == at:
            self.digest = f"{self.position}:{self._running.hexdigest()}"


def starts(last: int) -> Iterator[int]:
    """The position after which each part starts."""
    return iter(range(0, max(last, 1), EVENTS_AT_ONCE))


def check_part(tx: Tx, after: int, last: int) -> Part:
    """It reads the event at `after` too, for the time at which that was recorded."""
    part, records, recorded_at = Part([]), [], None
    rows = event_log.linked_rows_after(
        tx, after - 1 if after else -(2**62), min(EVENTS_AT_ONCE, max(last - after, 1)) + bool(after)
    )
    try:
        for position, row in enumerate(rows, after or 1):
            record = _sound(position, row, recorded_at)
            recorded_at = record.recorded_at
            if after < position <= last:
                records.append(record)
                part.hashes.append(hash_in(_as_bytes(row[4])))
        part.curves = _check_indexes(tx, records)
    except Broken as broken:
        part.fault = str(broken)
    return part


def _sound(expected: int, row: Row, not_before: datetime | None) -> Record[Fact]:
    position, stream, version, topic, state, before_position, before_state = row
    place, state = f"event {version} of {stream}, at position {position},", _as_bytes(state)
    if position != expected:
        raise Broken(f"the event at position {expected} is missing: the next is {place[:-1]}")
    if not is_sealed(stream, version, topic, state):
        raise Broken(f"{place} does not match its hash: it was edited or moved")
    try:
        seal, record = read_seal(state), decode(position, stream, version, topic, state)
    except (msgspec.DecodeError, StoreError) as error:
        raise Broken(f"{place} cannot be read: {error}") from None
    if version != 1 and (not isinstance(before_position, int) or before_position > position):
        raise Broken(f"{place} does not follow event {version - 1} of its stream, which is missing or moved")
    if seal.previous != (hash_in(_as_bytes(before_state)) if version != 1 else ""):
        raise Broken(f"{place} does not hold the hash of the event before it, which was replaced")
    if not_before and record.recorded_at.timestamp() < not_before.timestamp():
        raise Broken(f"{place} was recorded earlier than the event before it: they were reordered")
    return record


def _check_indexes(tx: Tx, records: list[Record[Fact]]) -> int:
    """Duplicate detection, every lookup and each use of a curve rest on these. Returns the number of curves."""
    indexed = registry.messages(tx, [record.fact.key for record in records if record.digest])
    for record in records:
        row = indexed.get(record.fact.key)
        if record.digest and (row is None or row.digest != record.digest or row.position > record.position):
            raise Broken(f"the message of the event at position {record.position} is not in the index of messages")
    signings = [(subject_of(x.stream), x.fact.metering_point) for x in records if isinstance(x.fact, ContractSigned)]
    placed = set(registry.placements(tx, "contract_id", [contract_id for contract_id, _ in signings]))
    for each in signings:
        if each not in placed:
            raise Broken(f"the index of contracts does not agree with the signing of {each[0]}")
    issued = {x.fact.id: subject_of(x.stream) for x in records if isinstance(x.fact, InvoiceIssued)}
    if unlisted := issued.items() - invoices.contracts_of(tx, list(issued)).items():
        raise Broken(f"the index of invoices does not agree with invoice {min(unlisted)[0]}")
    measured = [each for each in records if isinstance(each.fact, MeterCurve)]
    if position := curves.first_differing(tx, measured):
        raise Broken(f"the table of curves does not agree with the curve at position {position}")
    return len(measured)


def _as_bytes(state: object) -> bytes:
    return state if isinstance(state, bytes) else str(state).encode()
