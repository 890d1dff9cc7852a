"""An index of the log: whose each invoice is, and its day."""

from collections.abc import Iterable
from datetime import date

from domain.events.invoices import InvoiceIssued
from infra.databases.base import Tx


def add(tx: Tx, issued: Iterable[tuple[str, InvoiceIssued]]) -> None:
    rows = [(invoice.id, contract_id, str(invoice.date)) for contract_id, invoice in issued]
    tx.insert("invoices", "number, contract_id, issued_on", rows)


def contracts_of(tx: Tx, numbers: list[str]) -> dict[str, str]:
    return dict(tx.rows("SELECT number, contract_id FROM invoices WHERE number = ANY(?)", numbers))


def last_day(tx: Tx) -> date | None:
    day = tx.value("SELECT max(issued_on) FROM invoices")
    return date.fromisoformat(day) if day else None


def bounds(tx: Tx, first: date, last: date) -> tuple[str, str, int]:
    """The lowest and the highest number of those days, and how many they have."""
    sql = "SELECT min(number), max(number), count(*) FROM invoices WHERE issued_on BETWEEN ? AND ?"
    lowest, highest, count = tx.rows(sql, str(first), str(last))[0]
    return lowest or "", highest or "", count


def between(tx: Tx, lowest: str, highest: str, limit: int) -> list[tuple[str, str]]:
    """Each number with its day."""
    sql = "SELECT number, issued_on FROM invoices WHERE number BETWEEN ? AND ? ORDER BY number LIMIT ?"
    return [(number, day) for number, day in tx.rows(sql, lowest, highest, limit)]
