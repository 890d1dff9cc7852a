"""A table of which the header is known, and how it writes numbers and dates."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from consumers.files.context import DateOrder, DecimalMark
from consumers.files.tables import cells, dates
from consumers.files.tables.cells import Cell, Row
from consumers.files.tables.columns import BadRow, Columns
from consumers.files.tables.sheets import Rows
from domain.values.money import currency_on
from infra.words.english import Worded, say


class Title(NamedTuple):
    """A sheet's name, or a text on a row of its own."""

    where: Worded
    text: str


def lone_text(row: Row) -> str | None:
    filled = [cell for cell in row if cell is not None]
    if len(filled) == 1 and isinstance(filled[0], str):
        return filled[0]
    return None


@dataclass
class Table:
    """In its methods, `number` is the row's number and `name` is a column's."""

    place: str
    columns: Columns
    rows: Callable[[], Rows]
    decimal: DecimalMark | None
    three_decimals: bool  # Whether the user, or another cell, says that three digits may follow the decimal mark.
    date_order: DateOrder | None
    titles: list[Title]

    def has(self, row: Row, name: str) -> bool:
        return self.columns.cell(row, name) is not None

    def day(self, number: int, row: Row, name: str = "date") -> date:
        return self.columns.read(number, row, name, lambda cell: dates.day(cell, self.date_order))

    def words(self, number: int, row: Row, name: str) -> str:
        return self.columns.read(number, row, name, cells.words)

    def number(self, number: int, row: Row, name: str) -> str:
        mark = self._decimal_mark_for(self.columns.cell(row, name))
        # A quarter hour never holds thousands of kWh, so there a lone mark is the decimal one.
        is_small = self.columns.is_curve
        return self.columns.read(number, row, name, lambda cell: cells.number(cell, mark, never_thousands=is_small))

    def integer(self, number: int, row: Row, name: str) -> int | str:
        """A number that is not whole stays text, which the message's schema then rejects."""
        figure = Decimal(self.number(number, row, name))
        if figure % 1 == 0:
            return int(figure)
        return str(figure)

    def money(self, number: int, row: Row, name: str, day: date) -> tuple[str, str]:
        """With its currency: the one that the row or the header names, or else that of the day."""
        parts = cells.split_amount(self.columns.cell(row, name))
        mark = self._decimal_mark_for(parts.unsigned)
        amount = self.columns.read(number, row, name, lambda _: cells.number(parts.unsigned, mark))
        if parts.is_negative:
            amount = "-" + amount

        currencies = set()
        if parts.currency:
            currencies.add(parts.currency)
        if self.has(row, "currency"):
            currencies.add(self.columns.read(number, row, "currency", cells.currency))
        in_heading = _currency_in(self.columns.heading(name))
        if in_heading:
            currencies.add(in_heading)
        if len(currencies) > 1:
            raise BadRow(say("row_two_currencies"), "currency")
        if currencies:
            return amount, currencies.pop()
        return amount, currency_on(day)

    def replaces(self, row: Row) -> dict[str, object]:
        """The field of that name, if the row has one."""
        message_id = self.columns.cell(row, "replaces")
        source = self.columns.cell(row, "replaces_source")
        if message_id is None:
            return {}
        if source is None:
            return {"replaces": str(message_id)}
        return {"replaces": {"source": str(source), "id": str(message_id)}}

    def _decimal_mark_for(self, cell: Cell) -> DecimalMark | None:
        """12,5 elsewhere in the table does not settle 1,234. Only a cell with three decimals does, or the user."""
        if self.three_decimals:
            return self.decimal
        sign = "," if self.decimal == "comma" else "."
        if sign in str(cell):
            return None
        return self.decimal


@lru_cache(maxsize=64)
def _currency_in(heading: Cell) -> str | None:
    found = re.search(r"€|\b(eur(?=ima\b)|(eur|hrk|kn)\b)", str(heading), re.IGNORECASE)
    return cells.currency(found[0]) if found else None
