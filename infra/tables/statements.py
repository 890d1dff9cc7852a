"""The bank statements that were read, kept only to notice when one is missing."""

from typing import NamedTuple

from infra.databases.base import Tx


class Statement(NamedTuple):
    account: str
    day: str
    number: int  # 0 when it has none.
    opening: str  # An amount with its currency; empty when it has none.
    closing: str


def add(tx: Tx, statement: Statement) -> None:
    tx.run("INSERT INTO statements VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING", *statement)


def neighbours(tx: Tx, statement: Statement) -> list[Statement]:
    """With the one before it and the one after it, where those are known."""
    sql = "SELECT * FROM statements WHERE account = ? AND (day, number)"
    place = (statement.account, statement.day, statement.number)
    before = tx.rows(f"{sql} < (?, ?) ORDER BY day DESC, number DESC LIMIT 1", *place)
    after = tx.rows(f"{sql} > (?, ?) ORDER BY day, number LIMIT 1", *place)
    return [Statement(*row) for row in [*before, statement, *after]]
