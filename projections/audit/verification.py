"""Whether the log is whole, and whether all that is derived from it agrees with it."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from hashlib import sha256

import msgspec

from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.streams import subject_of
from infra import event_log
from infra.codec import Record, decode, hash_in, is_sealed, read_seal
from infra.databases.base import Row, Tx
from infra.errors import EMPTY, BadInput, StoreError
from infra.store import Store
from infra.tables import portfolio, registry
from projections import results
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import all_contracts, each_dossier, in_chunks
from projections.portfolio.views import Views, view_row
from projections.summary import summarise

EVENTS_AT_ONCE = 5_000
FAULTS_LISTED = 20


class Broken(Exception):
    """The first event that is not as it was recorded."""


class LogCheck:
    """Walks the log in order. The digest is a running SHA-256 over the events' hashes."""

    def __init__(self, digest_at: int | None = None) -> None:
        self.position, self.digest_at = 0, digest_at
        self.digest: str | None = None
        self._running, self._recorded_at = sha256(), ""

    def run(self, tx: Tx, progress: Callable[[int], None] | None = None) -> None:
        self._keep_digest()
        while rows := event_log.linked_rows_after(tx, self.position or -(2**62), EVENTS_AT_ONCE):
            self._indexes(tx, [self._event(*row) for row in rows])
            if progress:
                progress(len(rows))
        if self.digest_at is None:
            self.digest = f"{self.position}:{self._running.hexdigest()}"

    def _keep_digest(self) -> None:
        if self.position == self.digest_at:
            self.digest = f"{self.position}:{self._running.hexdigest()}"

    def _event(self, position: int, stream: str, version: int, topic: str, state: bytes, *earlier: Row) -> Record[Fact]:
        before_position, before_state = earlier
        place, state = f"event {version} of {stream}, at position {position},", _as_bytes(state)
        if position != self.position + 1:
            raise Broken(f"the event at position {self.position + 1} is missing: the next is {place[:-1]}")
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
        recorded_at = record.recorded_at.isoformat(timespec="microseconds")
        if recorded_at < self._recorded_at:
            raise Broken(f"{place} was recorded earlier than the event before it: they were reordered")
        self.position, self._recorded_at = position, recorded_at
        self._running.update(seal.hash.encode())
        self._keep_digest()
        return record

    def _indexes(self, tx: Tx, records: list[Record[Fact]]) -> None:
        """Duplicate detection and every lookup of a contract rest on these."""
        indexed = registry.messages(tx, [record.fact.key for record in records if record.digest])
        for record in records:
            row = indexed.get(record.fact.key)
            if record.digest and (row is None or row.digest != record.digest or row.position > record.position):
                raise Broken(f"the message of the event at position {record.position} is not in the index of messages")
        signings = [
            (subject_of(x.stream), x.fact.metering_point) for x in records if isinstance(x.fact, ContractSigned)
        ]
        placed = set(registry.placements(tx, "contract_id", [contract_id for contract_id, _ in signings]))
        for each in signings:
            if each not in placed:
                raise Broken(f"the index of contracts does not agree with the signing of {each[0]}")


def _as_bytes(state: object) -> bytes:
    return state if isinstance(state, bytes) else str(state).encode()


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
            check.run(tx, progress)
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
