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
_BEFORE_ANY_POSITION = -(2**62)  # An event that was moved to 0 or below must be found too.


class Broken(Exception):
    """The first event that is not as it was recorded."""


class Part(msgspec.Struct):
    hashes: list[str]  # Of the events that are sound.
    curves: int = 0
    fault: str | None = None


class LogCheck:
    """The digest is a running SHA-256 over the events' hashes: up to position `digest_at`, or else to the end."""

    def __init__(self, digest_at: int | None = None) -> None:
        self.position = 0
        self._digest_at = digest_at
        self._curves = 0
        self._running = sha256()
        self.digest: str | None = None
        self._keep_digest_if_wanted()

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
            self._keep_digest_if_wanted()
        self._curves += part.curves
        if part.fault:
            raise Broken(part.fault)

    def finish(self, tx: Tx) -> None:
        if curves.count(tx, self.position) != self._curves:
            raise Broken("the table of curves has totals that the log has no curve for")
        if self._digest_at is None:
            self._keep_digest()

    def _keep_digest_if_wanted(self) -> None:
        if self.position == self._digest_at:
            self._keep_digest()

    def _keep_digest(self) -> None:
        self.digest = f"{self.position}:{self._running.hexdigest()}"


def starts(last: int) -> Iterator[int]:
    """The position after which each part starts."""
    return iter(range(0, max(last, 1), EVENTS_AT_ONCE))


def check_part(tx: Tx, after: int, last: int) -> Part:
    count = min(EVENTS_AT_ONCE, max(last - after, 1))
    if after == 0:
        first_position = 1
        rows = event_log.linked_rows_after(tx, _BEFORE_ANY_POSITION, count)
    else:  # The event at `after` is read too, for the time at which it was recorded.
        first_position = after
        rows = event_log.linked_rows_after(tx, after - 1, count + 1)
    part = Part(hashes=[])
    records = []
    recorded_at = None
    try:
        for position, row in enumerate(rows, first_position):
            record, its_hash = _checked_event(position, row, not_before=recorded_at)
            recorded_at = record.recorded_at
            if after < position <= last:
                records.append(record)
                part.hashes.append(its_hash)
        part.curves = _check_indexes(tx, records)
    except Broken as broken:
        part.fault = str(broken)
    return part


def _checked_event(expected_position: int, row: Row, not_before: datetime | None) -> tuple[Record[Fact], str]:
    """The event and its hash."""
    position, stream, version, topic, state, previous_position, previous_state = row
    state = _as_bytes(state)
    name = f"event {version} of {stream}, at position {position}"
    if position != expected_position:
        raise Broken(f"the event at position {expected_position} is missing: the next is {name}")
    if not is_sealed(stream, version, topic, state):
        raise Broken(f"{name}, does not match its hash: it was edited or moved")
    try:
        seal = read_seal(state)
        record = decode(position, stream, version, topic, state)
    except (msgspec.DecodeError, StoreError) as error:
        raise Broken(f"{name}, cannot be read: {error}") from None
    previous_hash = ""
    if version != 1:
        if not isinstance(previous_position, int) or previous_position > position:
            raise Broken(f"{name}, does not follow event {version - 1} of its stream, which is missing or moved")
        previous_hash = hash_in(_as_bytes(previous_state))
    if seal.previous != previous_hash:
        raise Broken(f"{name}, does not hold the hash of the event before it, which was replaced")
    if not_before and record.recorded_at.timestamp() < not_before.timestamp():
        raise Broken(f"{name}, was recorded earlier than the event before it: they were reordered")
    return record, hash_in(state)


def _check_indexes(tx: Tx, records: list[Record[Fact]]) -> int:
    """Duplicate detection, every lookup and each use of a curve rest on these. Returns the number of curves."""
    _check_messages(tx, records)
    _check_contracts(tx, records)
    _check_invoices(tx, records)
    its_curves = [record for record in records if isinstance(record.fact, MeterCurve)]
    position = curves.first_differing(tx, its_curves)
    if position:
        raise Broken(f"the table of curves does not agree with the curve at position {position}")
    return len(its_curves)


def _check_messages(tx: Tx, records: list[Record[Fact]]) -> None:
    from_messages = [record for record in records if record.digest]
    indexed = registry.messages(tx, [record.fact.key for record in from_messages])
    for record in from_messages:
        row = indexed.get(record.fact.key)
        if row is None or row.digest != record.digest or row.position > record.position:
            raise Broken(f"the message of the event at position {record.position} is not in the index of messages")


def _check_contracts(tx: Tx, records: list[Record[Fact]]) -> None:
    signings = []
    for record in records:
        if isinstance(record.fact, ContractSigned):
            signings.append((subject_of(record.stream), record.fact.metering_point))
    indexed = set(registry.placements(tx, "contract_id", [contract_id for contract_id, _ in signings]))
    for contract_id, point in signings:
        if (contract_id, point) not in indexed:
            raise Broken(f"the index of contracts does not agree with the signing of {contract_id}")


def _check_invoices(tx: Tx, records: list[Record[Fact]]) -> None:
    contract_of = {}
    for record in records:
        if isinstance(record.fact, InvoiceIssued):
            contract_of[record.fact.id] = subject_of(record.stream)
    indexed = invoices.contracts_of(tx, list(contract_of))
    for number in sorted(contract_of):
        if indexed.get(number) != contract_of[number]:
            raise Broken(f"the index of invoices does not agree with invoice {number}")


def _as_bytes(state: object) -> bytes:
    return state if isinstance(state, bytes) else str(state).encode()
