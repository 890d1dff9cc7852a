"""Free text that came with a message, such as a reason. It may be personal, so it is kept outside the log."""

from collections.abc import Sequence

from infra.databases.base import Tx


def add(tx: Tx, keys_and_texts: Sequence[tuple[str, str]]) -> None:
    tx.insert("notes", "message_key, text", keys_and_texts)


def find(tx: Tx, keys: list[str]) -> dict[str, str]:
    if not keys:
        return {}
    return dict(tx.rows("SELECT message_key, text FROM notes WHERE message_key = ANY(?)", keys))


def page(tx: Tx, after: str, limit: int) -> list[tuple[str, str]]:
    return tx.rows("SELECT message_key, text FROM notes WHERE message_key > ? ORDER BY 1 LIMIT ?", after, limit)


def remove(tx: Tx, keys: list[str]) -> None:
    tx.run("DELETE FROM notes WHERE message_key = ANY(?)", keys)
