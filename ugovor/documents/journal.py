"""The books as text: their figures, double-entry rows for CSV, and Beancount's format."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import NamedTuple

from domain.values.calendar import DAY
from domain.values.money import ZERO, currency_on
from domain.values.text import fold
from projections import results

RECEIVABLES = "Assets:Receivables"
HEADER = ("entry", "day", "contract_id", "text", "account", "debit", "credit", "currency")
_ACCOUNTS = {
    "opening": "Equity:Opening",
    "net": "Income:Revenue",
    "vat": "Liabilities:VAT",
    "interest": "Income:Interest",
    "costs": "Income:Costs",
    "refunds": "Assets:Bank:Refunds",
    "brought_forward": "Equity:Brought-forward",
    "rounding": "Expenses:Rounding",
    "payments": "Assets:Bank:Payments",
    "credits": "Expenses:Credits",
    "buy_backs": "Expenses:Buy-backs",
    "write_offs": "Expenses:Write-offs",
}


class Figure(NamedTuple):
    name: str
    amount: Decimal  # With the sign by which it moves the receivables.
    is_part: bool = False  # Of the figure above.


def figures(books: results.Books) -> Iterator[Figure]:
    yield Figure("Opening receivables", books.opening)
    yield Figure("Revenue", books.net)
    for name, amount in books.revenue.items():
        yield Figure(name, amount, is_part=True)
    yield Figure("VAT", books.vat)
    for rate, amount in books.vat_by_rate.items():
        yield Figure(f"{rate}%", amount, is_part=True)
    yield Figure("Interest", books.interest)
    yield Figure("Costs", books.costs)
    yield Figure("Payments", -books.payments)
    yield Figure("Refunds", books.refunds)
    yield Figure("Credits", -books.credits)
    yield Figure("Buy-backs", -books.buy_backs)
    yield Figure("Write-offs", -books.write_offs)
    yield Figure("Balances brought forward", books.brought_forward)
    if books.rounding:
        yield Figure("Rounding of the changeover", books.rounding)
    yield Figure("Closing receivables", books.closing)
    yield Figure("Parked in the inbox", books.parked)
    yield Figure("Taxable base", books.net)
    for rate, amount in books.net_by_rate.items():
        yield Figure(f"{rate}%", amount, is_part=True)


def _account(movement: results.Movement) -> str:
    """A rate's name is users' text. One that an account's name cannot hold gets a digest, to keep it apart."""
    detail = movement.detail
    if not detail:
        return _ACCOUNTS[movement.kind]
    name = "-".join(re.findall("[a-z0-9]+", fold(detail))).capitalize()
    if not re.fullmatch("[a-z0-9]+(_[a-z0-9]+)*", detail):
        name = f"{name or 'X'}--{sha256(detail.encode()).hexdigest()[:6]}"
    return f"{_ACCOUNTS[movement.kind]}:{name}"


def _change_of_receivables(entry: results.JournalEntry) -> Decimal:
    return sum((each.amount for each in entry.movements), ZERO)


def _postings(entry: results.JournalEntry) -> Iterator[tuple[str, Decimal]]:
    yield RECEIVABLES, _change_of_receivables(entry)
    for movement in entry.movements:
        yield _account(movement), -movement.amount


def rows(entries: Iterable[results.JournalEntry]) -> Iterator[tuple[object, ...]]:
    for number, entry in enumerate(entries, 1):
        for account, amount in _postings(entry):
            debit = amount if amount >= 0 else None
            credit = -amount if amount < 0 else None
            yield number, entry.day, entry.contract_id, entry.text, account, debit, credit, entry.currency


def beancount(entries: Iterable[results.JournalEntry], first_day: date, last_day: date) -> Iterator[str]:
    """The accounts are opened at the end, when they are known; Beancount orders by day."""
    accounts = {RECEIVABLES}
    closing = ZERO
    for entry in entries:
        closing += _change_of_receivables(entry)
        yield f"{entry.day} * {_quoted(entry.contract_id)} {_quoted(entry.text)}"
        for account, amount in _postings(entry):
            accounts.add(account)
            yield f"  {account}  {amount:f} {entry.currency}"
        yield ""
    for account in sorted(accounts):
        yield f"{first_day - DAY} open {account}"
    yield f"{last_day + DAY} balance {RECEIVABLES}  {closing:f} {currency_on(last_day)}"


def _quoted(text: str) -> str:
    printable = "".join(each if each.isprintable() else " " for each in text)
    escaped = printable.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'
