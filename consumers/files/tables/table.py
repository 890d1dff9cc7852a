"""A table whose header and spelling are known."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from consumers.files.context import DateOrder, DecimalMark
from consumers.files.tables import cells
from consumers.files.tables.cells import Cell
from consumers.files.tables.columns import BadRow, Columns
from consumers.files.tables.sheets import Rows
from domain.values.money import currency_on


@dataclass
class Table:
    place: str
    columns: Columns
    rows: Callable[[], Rows]
    decimal: DecimalMark | None
    three_decimals: bool  # Whether the user, or another cell, says that three digits may follow the decimal mark.
    date_order: DateOrder | None

    def day(self, number: int, row: list[Cell], name: str = "date") -> date:
        return self.columns.read(number, row, name, lambda cell: cells.day(cell, self.date_order))

    def has(self, row: list[Cell], name: str) -> bool:
        return self.columns.cell(row, name) is not None

    def words(self, number: int, row: list[Cell], name: str) -> str:
        return self.columns.read(number, row, name, cells.words)

    def money(self, number: int, row: list[Cell], name: str, day: date) -> tuple[str, str]:
        """With its currency: the one that the row or the header names, or else that of the day."""
        plain, is_negative, named = cells.bare(self.columns.cell(row, name))
        amount = self.columns.read(number, row, name, lambda _: cells.number(plain, self._mark(plain)))
        in_header = re.search(r"€|\b(eur|hrk|kn)\b", str(self.columns.header[self.columns.index[name]]), re.IGNORECASE)
        in_column = self.columns.read(number, row, "currency", cells.currency) if self.has(row, "currency") else None
        currencies = {named, in_column, in_header and cells.currency(in_header[0])} - {None} or {currency_on(day)}
        if len(currencies) > 1:
            raise BadRow("the row names two currencies", "currency")
        return "-" * is_negative + amount, str(currencies.pop())

    def _mark(self, cell: Cell) -> DecimalMark | None:
        is_telling = self.three_decimals or ("," if self.decimal == "comma" else ".") not in str(cell)
        return self.decimal if is_telling else None

    def replaces(self, row: list[Cell]) -> dict[str, object]:
        """The field of that name, if the row has one."""
        id, source = (self.columns.cell(row, name) for name in ("replaces", "replaces_source"))
        return {} if id is None else {"replaces": str(id) if source is None else {"source": str(source), "id": str(id)}}

    def number(self, number: int, row: list[Cell], name: str) -> str:
        mark = self._mark(self.columns.cell(row, name))
        # A quarter hour never holds thousands of kWh, so there a lone mark is the decimal one.
        small = self.columns.is_curve
        return self.columns.read(number, row, name, lambda cell: cells.number(cell, mark, never_thousands=small))
