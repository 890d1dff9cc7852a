"""The books as text: their figures, the register, double-entry rows for CSV, and Beancount's format."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from hashlib import sha256

from domain.values.calendar import DAY
from domain.values.money import ZERO, currency_on
from domain.values.text import fold
from projections import results

RECEIVABLES = "Assets:Receivables"
HEADER = ("entry", "day", "contract_id", "text", "account", "debit", "credit", "currency")
_REGISTER = (
    "number kind issued_on due_on first_day last_day contract_id customer_id name address email "
    "total deducted amount net_amount vat_amount buy_back_amount to_pay currency"
)
REGISTER = tuple(_REGISTER.split())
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


def figures(books: results.Books) -> Iterator[tuple[str, Decimal, bool]]:
    """Each with the sign by which it moves the receivables, and whether it is a part of the one above."""
    yield "Opening receivables", books.opening, False
    yield "Revenue", books.net, False
    yield from ((name, amount, True) for name, amount in books.revenue.items())
    yield "VAT", books.vat, False
    yield from ((f"{rate}%", amount, True) for rate, amount in books.vat_by_rate.items())
    moved = {
        "Interest": books.interest,
        "Costs": books.costs,
        "Payments": 0 - books.payments,
        "Refunds": books.refunds,
        "Credits": 0 - books.credits,
        "Buy-backs": 0 - books.buy_backs,
        "Write-offs": 0 - books.write_offs,
        "Balances brought forward": books.brought_forward,
        **({"Rounding of the changeover": books.rounding} if books.rounding else {}),
        "Closing receivables": books.closing,
        "Parked in the inbox": books.parked,
    }
    yield from ((name, amount, False) for name, amount in moved.items())


def register_rows(
    invoices: Iterable[results.RegisteredInvoice], columns: Sequence[str] = REGISTER
) -> Iterator[list[object]]:
    return ([getattr(each, name) for name in columns] for each in invoices)


def _account(movement: results.Movement) -> str:
    """A rate's name is users' text. One that an account's name cannot hold gets a digest, to keep it apart."""
    detail = movement.detail
    if not detail:
        return _ACCOUNTS[movement.kind]
    name = "-".join(re.findall("[a-z0-9]+", fold(detail))).capitalize()
    if not re.fullmatch("[a-z0-9]+(_[a-z0-9]+)*", detail):
        name = f"{name or 'X'}--{sha256(detail.encode()).hexdigest()[:6]}"
    return f"{_ACCOUNTS[movement.kind]}:{name}"


def _postings(entry: results.JournalEntry) -> list[tuple[str, Decimal]]:
    moved = sum((each.amount for each in entry.movements), ZERO)
    return [(RECEIVABLES, moved), *((_account(each), 0 - each.amount) for each in entry.movements)]


def rows(entries: Iterable[results.JournalEntry]) -> Iterator[tuple[object, ...]]:
    for number, entry in enumerate(entries, 1):
        for account, amount in _postings(entry):
            sides = (amount, None) if amount >= 0 else (None, -amount)
            yield number, entry.day, entry.contract_id, entry.text, account, *sides, entry.currency


def beancount(entries: Iterable[results.JournalEntry], first_day: date, last_day: date) -> Iterator[str]:
    """The accounts are opened at the end, when they are known; Beancount orders by day."""
    accounts, closing = {RECEIVABLES}, ZERO
    for entry in entries:
        postings = _postings(entry)
        accounts.update(account for account, _ in postings)
        closing += postings[0][1]
        yield f"{entry.day} * {_quoted(entry.contract_id)} {_quoted(entry.text)}"
        yield from (f"  {account}  {amount:f} {entry.currency}" for account, amount in postings)
        yield ""
    yield from (f"{first_day - DAY} open {each}" for each in sorted(accounts))
    yield f"{last_day + DAY} balance {RECEIVABLES}  {closing:f} {currency_on(last_day)}"


def _quoted(text: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", "".join(each if each.isprintable() else " " for each in text)) + '"'
