"""A table whose header and spelling are known."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from consumers.files import cells
from consumers.files.cells import Cell
from consumers.files.columns import Columns
from consumers.files.context import DateOrder, DecimalMark
from consumers.files.sheets import Rows


@dataclass
class Table:
    place: str
    columns: Columns
    rows: Callable[[], Rows]
    decimal: DecimalMark | None
    three_decimals: bool  # Whether the user, or another cell, says that three digits may follow the decimal mark.
    date_order: DateOrder | None

    def day(self, number: int, row: list[Cell]) -> date:
        return self.columns.read(number, row, "date", lambda cell: cells.day(cell, self.date_order))

    def replaces(self, row: list[Cell]) -> dict[str, object]:
        """The field of that name, if the row has one."""
        id, source = (self.columns.cell(row, name) for name in ("replaces", "replaces_source"))
        return {} if id is None else {"replaces": str(id) if source is None else {"source": str(source), "id": str(id)}}

    def number(self, number: int, row: list[Cell], name: str) -> str:
        in_cell = str(self.columns.cell(row, name))
        mark = self.decimal if self.three_decimals or ("," if self.decimal == "comma" else ".") not in in_cell else None
        # A quarter hour never holds thousands of kWh, so there a lone mark is the decimal one.
        small = self.columns.is_curve
        return self.columns.read(number, row, name, lambda cell: cells.number(cell, mark, never_thousands=small))
