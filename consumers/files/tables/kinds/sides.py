"""Debit and credit, as a marker beside the amount or as two columns."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from consumers.files.tables.cells import Cell, Row
from consumers.files.tables.columns import BadRow, SkippedRow
from consumers.files.tables.table import Table
from domain.values.text import fold
from infra.words.english import say

Side = Literal["credit", "debit"]
_MARKERS: dict[Side, re.Pattern[str]] = {
    "credit": re.compile(
        r"[pcu+]|cr|crdt|credit|pot|potr|potraz\w+|upl|uplata|odobrenje|priljev|ulaz|u korist|in(coming)?"
    ),
    "debit": re.compile(
        r"[-−–di]|d[rb]|dbit|debit|dug|duguje|isplata|terecenje|zaduzenje|odljev|izlaz|na teret|out(going)?"
    ),
}
_LONGEST_MARKER = 14
_NOTHING = re.compile(r"[-−–/]|-?[0.,]+(e[-+]?0+)?( ?(€|eur|hrk|kn))?|ne|no|n|false", re.IGNORECASE)


@lru_cache(maxsize=256)
def side_marked(cell: Cell) -> Side | None:
    if not isinstance(cell, str) or len(cell) > _LONGEST_MARKER:
        return None
    text = fold(cell).removesuffix(".")
    for side, pattern in _MARKERS.items():
        if pattern.fullmatch(text):
            return side
    return None


def is_filled(cell: Cell) -> bool:
    """A zero, a dash and a no stand for nothing."""
    return cell is not None and not _NOTHING.fullmatch(str(cell))


def has_sides(table: Table) -> bool:
    return "direction" in table.columns.index or "debit" in table.columns.index


def is_debit(table: Table, row: Row) -> bool:
    columns = table.columns
    if is_filled(columns.cell(row, "debit")):
        return not is_filled(columns.cell(row, "credit"))
    if table.has(row, "direction"):
        return side_marked(columns.cell(row, "direction")) == "debit"
    if is_filled(columns.cell(row, "credit")):
        return False
    kinds = [row[index] for index in columns.kind_columns if index < len(row) and is_filled(row[index])]
    return any(side_marked(cell) == "debit" for cell in kinds)


def money_in(table: Table, number: int, row: Row, day: date) -> tuple[str, str]:
    """The amount and the currency of a payment."""
    columns = table.columns
    if is_debit(table, row):
        raise SkippedRow("debits")
    if is_filled(columns.cell(row, "debit")):
        raise BadRow(say("row_both_sides"), "debit")
    if "direction" in columns.index and side_marked(columns.cell(row, "direction")) != "credit":
        # With `--table payments`, the user has said what a row without a marker is.
        is_left_to_the_user = columns.asked and not table.has(row, "direction")
        if not is_left_to_the_user:
            raise BadRow(say("row_neither_in_nor_out"), "direction")
    column = "credit" if "credit" in columns.index else "amount"
    if column == "credit" and not is_filled(columns.cell(row, column)):
        raise BadRow(say("row_neither_side"), column)
    amount, currency = table.money(number, row, column, day)
    if amount.startswith("-"):
        raise BadRow(say("row_negative_payment"), column)
    return amount, currency


def money_owed(table: Table, number: int, row: Row, column: str, day: date) -> tuple[str, str]:
    """The amount and the currency of a balance, which is negative for a credit."""
    if column == "debit":
        return _debit_less_credit(table, number, row, day)
    amount, currency = table.money(number, row, column, day)
    if "direction" not in table.columns.index or Decimal(amount) == 0:
        return amount, currency
    marker = table.columns.cell(row, "direction")
    side = side_marked(marker)
    if side is None or marker in ("+", "-", "−", "–"):  # Offices differ on whose side a sign is.
        raise BadRow(say("row_neither_debt_nor_credit"), "direction")
    if side == "credit":
        return "-" + amount.removeprefix("-"), currency
    if amount.startswith("-"):
        raise BadRow(say("row_negative_debt"), "direction")
    return amount, currency


def _debit_less_credit(table: Table, number: int, row: Row, day: date) -> tuple[str, str]:
    owed = Decimal(0)
    currencies = set()
    for column, sign in (("debit", 1), ("credit", -1)):
        if is_filled(table.columns.cell(row, column)):
            amount, currency = table.money(number, row, column, day)
            owed += sign * Decimal(amount)
            currencies.add(currency)
    if not currencies:
        raise SkippedRow("no_amount")
    if len(currencies) > 1:
        raise BadRow(say("row_two_currencies"), "currency")
    return str(owed), currencies.pop()
