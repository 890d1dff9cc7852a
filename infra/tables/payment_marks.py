"""Finding the payments from files that may be one and the same. Each has a mark for its contract or payment reference,
and one for each of the bank's own references."""

from collections.abc import Sequence
from typing import NamedTuple

from domain.events.account import PaymentBooked, PaymentReversed, RefundReturned
from domain.events.streams import subject_of
from domain.values.money import plain
from infra import event_log
from infra.databases.base import Tx

STATEMENT_SOURCE = "bank-statement"
TABLE_SOURCE = "payment-table"
FILE_SOURCES = (STATEMENT_SOURCE, TABLE_SOURCE)

BankFact = PaymentBooked | PaymentReversed | RefundReturned


class MarkRow(NamedTuple):
    mark: str
    message_key: str
    type: str
    contract_id: str  # Empty when that was not known.
    listing: str = ""  # Its batch, and its table or statement. Empty for all that formats 1 and 2 took.
    account: str = ""
    # Whether the bank gave it a reference of its own. In the row of a reference: whether that one is its own.
    is_referenced: int = 0
    payer: str = ""  # A short code, and never the name.


_COLUMNS = ", ".join(MarkRow._fields)


def money_of(fact: BankFact) -> str:
    """How each of its marks starts. The day comes first, so that a file touches few pages of the index."""
    direction = "out" if isinstance(fact, PaymentReversed) else "in"
    amount = plain(fact.amount) if fact.amount else 0
    return f"{fact.date} {direction} {amount}"


def mark_for_subject(money: str, subject: str) -> str:
    return f"{money} for {subject}"


def mark_for_bank_reference(money: str, bank_reference: str) -> str:
    return f"{money} as {bank_reference}"


def add(tx: Tx, rows: Sequence[MarkRow]) -> None:
    tx.insert("payment_marks", _COLUMNS, rows)


def find(tx: Tx, marks: list[str]) -> list[MarkRow]:
    if not marks:
        return []
    return list(map(MarkRow._make, tx.rows(f"SELECT {_COLUMNS} FROM payment_marks WHERE mark = ANY(?)", marks)))


def page(tx: Tx, after: str, limit: int) -> list[MarkRow]:
    """All the rows of the next `limit` marks."""
    rows = tx.rows("SELECT DISTINCT mark FROM payment_marks WHERE mark > ? ORDER BY 1 LIMIT ?", after, limit)
    return sorted(find(tx, [mark for (mark,) in rows]))


def fill(tx: Tx) -> None:
    """For a log from before there were marks. It holds no bank reference and no payer."""
    if tx.rows("SELECT 1 FROM payment_marks LIMIT 1"):
        return
    for kind in (PaymentBooked, PaymentReversed):
        for records in event_log.pages_of(tx, kind):
            rows = []
            for record in records:
                fact = record.fact
                if isinstance(fact, BankFact) and fact.source in FILE_SOURCES:
                    contract_id = subject_of(record.stream)
                    mark = mark_for_subject(money_of(fact), contract_id)
                    rows.append(MarkRow(mark, fact.key, fact.TYPE, contract_id))
            add(tx, rows)
