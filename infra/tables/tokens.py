"""Bearer tokens. Only their hashes are stored; they are random enough to need no salt."""

import secrets
from datetime import datetime
from hashlib import sha256
from typing import Literal, NamedTuple

from infra.databases.base import Tx

Role = Literal["producer", "auditor", "operator", "customer"]


class Token(NamedTuple):
    id: str
    role: Role
    customer_id: str | None
    label: str | None
    created_at: str
    revoked_at: str | None = None
    expires_at: str | None = None
    sources: str | None = None  # One on each line; None for any.
    types: str | None = None


_COLUMNS = ", ".join(Token._fields)


def hash_of(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


def new_id() -> str:
    return f"t{secrets.token_hex(5)}"


def create(tx: Tx, token: Token) -> str:
    """Returns the secret, which starts with the token's id and cannot be shown again."""
    secret = f"{token.id}_{secrets.token_urlsafe(32)}"
    tx.insert("tokens", f"hash, {_COLUMNS}", [(hash_of(secret), *token)])
    return secret


def find(tx: Tx, secret: str) -> Token | None:
    rows = tx.rows(f"SELECT {_COLUMNS} FROM tokens WHERE hash = ? AND revoked_at IS NULL", hash_of(secret))
    return Token._make(rows[0]) if rows else None


def unrevoked(tx: Tx, token_id: str) -> Token | None:
    rows = tx.rows(f"SELECT {_COLUMNS} FROM tokens WHERE id = ? AND revoked_at IS NULL", token_id)
    return Token._make(rows[0]) if rows else None


def every(tx: Tx) -> list[Token]:
    return list(map(Token._make, tx.rows(f"SELECT {_COLUMNS} FROM tokens ORDER BY created_at")))


def revoke(tx: Tx, token_id: str, now: datetime) -> bool:
    sql = "UPDATE tokens SET revoked_at = coalesce(revoked_at, ?) WHERE id = ? RETURNING id"
    return bool(tx.rows(sql, now.isoformat(), token_id))


def revoke_for_customer(tx: Tx, customer_id: str, now: datetime) -> None:
    sql = "UPDATE tokens SET revoked_at = coalesce(revoked_at, ?), label = NULL WHERE customer_id = ?"
    tx.run(sql, now.isoformat(), customer_id)
