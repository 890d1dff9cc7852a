"""The payouts in the log and their returns, by amount, for matching the entries of a bank statement."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.events.account import RefundPaid, RefundReturned
from domain.events.facts import Fact
from domain.events.streams import subject_of
from domain.values.money import plain
from infra import event_log
from infra.codec import Record
from infra.databases.base import Tx

PayoutFact = RefundPaid | RefundReturned


class PayoutRow(NamedTuple):
    message_key: str
    type: str
    contract_id: str
    day: str
    money: str
    # What was recognised as a second report: of a payout, a debit's id; of a statement's return, a message's key.
    debit: str = ""


_COLUMNS = ", ".join(PayoutRow._fields)


def money_of(amount: Decimal, currency: str) -> str:
    return f"{plain(amount)} {currency}"


def row_of(stream: str, fact: PayoutFact) -> PayoutRow:
    return PayoutRow(fact.key, fact.TYPE, subject_of(stream), str(fact.date), money_of(fact.amount, fact.currency))


def add(tx: Tx, rows: Sequence[PayoutRow]) -> None:
    tx.insert("payouts", _COLUMNS, rows)


def index(tx: Tx, records: Iterable[Record[Fact]]) -> None:
    add(tx, [row_of(record.stream, record.fact) for record in records if isinstance(record.fact, PayoutFact)])


def fill(tx: Tx) -> None:
    for records in event_log.pages_of(tx, RefundPaid):
        index(tx, records)


def standing(tx: Tx, moneys: list[str]) -> list[PayoutRow]:
    """Those of these amounts that were not taken back."""
    if not moneys:
        return []
    sql = f"SELECT {_COLUMNS} FROM payouts JOIN messages USING (message_key) WHERE money = ANY(?) AND is_taken_back = 0"
    return list(map(PayoutRow._make, tx.rows(sql, moneys)))


def set_debits(tx: Tx, debits_and_keys: Sequence[tuple[str, str]]) -> None:
    tx.run_many("UPDATE payouts SET debit = ? WHERE message_key = ?", debits_and_keys)
