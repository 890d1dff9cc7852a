"""Kafka records that must count as repeats if they come again, though the log does not hold their message.

The inbox cannot tell, since its entries are mended, dismissed and erased. Only digests are kept here.
"""

from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

from infra.databases.base import Tx

ANY_ORIGIN = ""
UNKNOWN_DIGEST = ""


class Repeat(NamedTuple):
    origin: str
    digest: str  # Of the bytes as they came.
    subject: str | None = None  # It stands in for an unknown digest.


def digest_of(raw: bytes) -> str:
    return sha256(raw).hexdigest()[:32]


def add(tx: Tx, repeats: Sequence[Repeat]) -> None:
    tx.insert("repeats", "origin, digest, subject", repeats)


def add_erased(tx: Tx, raw: bytes) -> None:
    """These bytes stay out wherever they come from."""
    add(tx, [Repeat(ANY_ORIGIN, digest_of(raw))])


def among(tx: Tx, records: Sequence[Repeat]) -> set[Repeat]:
    """Those of the records that are repeats."""
    origins = [record.origin for record in records]
    digests = [record.digest for record in records]
    rows = tx.rows("SELECT origin, digest, subject FROM repeats WHERE origin = ANY(?)", origins)
    rows += tx.rows("SELECT origin, digest, subject FROM repeats WHERE origin = '' AND digest = ANY(?)", digests)
    known = set(rows)
    found = set()
    for record in records:
        was_read = (record.origin, record.digest, None) in known
        was_read_and_erased = (record.origin, UNKNOWN_DIGEST, record.subject) in known
        was_erased_elsewhere = (ANY_ORIGIN, record.digest, None) in known
        if was_read or was_read_and_erased or was_erased_elsewhere:
            found.add(record)
    return found


def fill(tx: Tx) -> None:
    """From the inbox, for a store that is migrated or imported."""
    sql = "SELECT id, origin, subject, raw FROM inbox WHERE id > ? ORDER BY id LIMIT 50"
    after = 0
    while rows := tx.rows(sql, after):
        after = rows[-1][0]
        repeats = []
        for _, origin, subject, raw in rows:
            if not origin.startswith("kafka:"):
                continue
            if b"[erased]" in raw:
                repeats.append(Repeat(origin, UNKNOWN_DIGEST, subject))
            else:
                repeats.append(Repeat(origin, digest_of(raw)))
        add(tx, repeats)
