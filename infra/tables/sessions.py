"""The console's sessions, the links that start one, and who asked for links lately. Only a secret's hash is stored.

None of it waits for the log's lock, so it has transactions of its own.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Literal, NamedTuple

from infra.databases.base import Database, Tx
from infra.tables.tokens import hash_of

TABLES = (
    """CREATE TABLE IF NOT EXISTS sign_ins (hash {name} PRIMARY KEY, kind TEXT NOT NULL, ends_at BIGINT NOT NULL,
        token_id TEXT, customer_id {name}, address_from TEXT)""",
    "CREATE INDEX IF NOT EXISTS sign_ins_by_end ON sign_ins (ends_at)",
    "CREATE INDEX IF NOT EXISTS sign_ins_by_customer ON sign_ins (customer_id)",
    "CREATE TABLE IF NOT EXISTS link_requests (client TEXT NOT NULL, asked_at BIGINT NOT NULL)",
)
REQUESTS_KEPT_SECONDS = 15 * 60
Kind = Literal["session", "link"]


class Proof(NamedTuple):
    """What a session or a link rests on: a token, or a customer's e-mail address."""

    token_id: str | None = None
    customer_id: str | None = None
    address_from: str | None = None  # The key of the message that gave the address.


@contextmanager
def writing(database: Database, now: datetime) -> Iterator[Tx]:
    """Each writer first clears away what has expired."""
    with database.for_sessions(TABLES).writing("sessions") as tx:
        tx.run("DELETE FROM sign_ins WHERE ends_at <= ?", _seconds(now))
        tx.run("DELETE FROM link_requests WHERE asked_at <= ?", _seconds(now) - REQUESTS_KEPT_SECONDS)
        yield tx


def add(tx: Tx, kind: Kind, proof: Proof, ends_at: datetime) -> str:
    """Returns the secret, which cannot be shown again."""
    secret = secrets.token_urlsafe(32)
    columns = "hash, kind, ends_at, token_id, customer_id, address_from"
    tx.insert("sign_ins", columns, [(hash_of(secret), kind, _seconds(ends_at), *proof)])
    return secret


def find(database: Database, kind: Kind, secret: str, now: datetime) -> Proof | None:
    sql = "SELECT token_id, customer_id, address_from FROM sign_ins WHERE hash = ? AND kind = ? AND ends_at > ?"
    with database.for_sessions(TABLES).reading() as tx:
        rows = tx.rows(sql, hash_of(secret), kind, _seconds(now))
    return Proof._make(rows[0]) if rows else None


def remove(tx: Tx, kind: Kind, secret: str) -> bool:
    """Whether it was still there."""
    return bool(tx.rows("DELETE FROM sign_ins WHERE hash = ? AND kind = ? RETURNING kind", hash_of(secret), kind))


def remove_for_customer(database: Database, customer_id: str, now: datetime) -> None:
    with writing(database, now) as tx:
        tx.run("DELETE FROM sign_ins WHERE customer_id = ?", customer_id)


def count_links(tx: Tx, proof: Proof) -> int:
    sql = "SELECT count(*) FROM sign_ins WHERE kind = 'link' AND customer_id = ? AND address_from = ?"
    return int(tx.value(sql, proof.customer_id, proof.address_from))


def add_request(tx: Tx, client: str, now: datetime) -> None:
    tx.insert("link_requests", "client, asked_at", [(client, _seconds(now))])


def count_requests_of(tx: Tx, client: str) -> int:
    return int(tx.value("SELECT count(*) FROM link_requests WHERE client = ?", client))


def count_requests_after(tx: Tx, moment: datetime) -> int:
    return int(tx.value("SELECT count(*) FROM link_requests WHERE asked_at > ?", _seconds(moment)))


def _seconds(moment: datetime) -> int:
    return int(moment.timestamp())
