"""Numbers that count up without gaps: of invoices, inbox entries and outgoing events."""

from infra.databases.base import Tx


def counter(tx: Tx, name: str) -> int:
    return int(tx.value("SELECT value FROM counters WHERE name = ?", name))


def set_counter(tx: Tx, name: str, value: int) -> None:
    tx.run("UPDATE counters SET value = ? WHERE name = ?", value, name)


def take_numbers(tx: Tx, name: str, count: int) -> range:
    """The next `count` numbers. They roll back with the transaction, so none is skipped."""
    last = tx.value("UPDATE counters SET value = value + ? WHERE name = ? RETURNING value", count, name)
    return range(last - count + 1, last + 1)
