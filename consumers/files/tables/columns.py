"""Which column of a table holds what."""

from collections.abc import Callable
from string import ascii_uppercase
from typing import TypeVar

from consumers.files.context import Context
from consumers.files.tables.cells import BadCell, Cell, Row, metering_point
from consumers.files.tables.headers import COLUMNS, kind_of_table, meaning_of
from infra.errors import BadInput

T = TypeVar("T")
_COLUMNS_OF_BILLS = ("amount", "balance", "price", "first_day", "last_day", "due_on")


class BadRow(Exception):
    def __init__(self, reason: str, column: str | None = None) -> None:
        self.reason = reason
        self.column = column


class Columns:
    def __init__(self, header: Row, place: str, context: Context) -> None:
        self.header = header
        self._given_point = context.metering_point
        meanings = [meaning_of(cell) for cell in header]
        kind = kind_of_table(set(meanings), context.table)
        assert kind
        self.kind = kind
        self.is_curve = kind == "curves"
        self.is_metering = kind in ("readings", "curves")
        self.index = _index_by_name(meanings, COLUMNS[kind].names(), place)

        missing = COLUMNS[kind].missing_from(set(self.index))
        if missing:
            raise BadInput(f"{place}: this is a table of {kind}, and it lacks the columns {', '.join(missing)}")
        if kind == "readings":
            self._refuse_a_table_of_bills(meanings, place)
        if self.is_metering:
            self._find_the_metering_point(place, context)

        self._width = max(index for index, cell in enumerate(header) if cell is not None) + 1
        self.unread = [index for index in range(self._width) if index not in self.index.values()]
        unread_headings = [str(header[index])[:40] for index in self.unread if header[index]]
        if unread_headings and not self.is_curve:
            context.notes.append(f"{place}: these columns were not read: {', '.join(unread_headings)}")

    def _refuse_a_table_of_bills(self, meanings: list[str | None], place: str) -> None:
        for cell, name in zip(self.header, meanings, strict=True):
            if name in _COLUMNS_OF_BILLS:
                raise BadInput(
                    f"{place}: a table with the column {str(cell)[:40]} is not one of meter states; if it is, "
                    "remove that column"
                )

    def _find_the_metering_point(self, place: str, context: Context) -> None:
        if "metering_point" in self.index:
            if self._given_point:
                context.notes.append(f"{place}: the table names its metering points, so --metering-point was not used")
            return
        if self._given_point:
            return
        is_hep_export = self.is_curve and "obis" in self.index
        if is_hep_export and 0 not in self.index.values():
            self.index["metering_point"] = 0  # There it comes first, whatever it is called.
            return
        raise BadInput(f"{place}: no column is metering_point, Mjerno mjesto or OMM; give --metering-point")

    def heading(self, name: str) -> Cell:
        return self.header[self.index[name]]

    def cell(self, row: Row, name: str) -> Cell:
        """None also when the table lacks the column, or the row ends before it."""
        index = self.index.get(name)
        if index is None or index >= len(row):
            return None
        return row[index]

    def read(self, number: int, row: Row, name: str, reader: Callable[[Cell], T]) -> T:
        try:
            return reader(self.cell(row, name))
        except BadCell as bad:
            raise BadRow(f"cell {letter(self.index[name])}{number}: {bad}", name) from None

    def check_width(self, row: Row) -> None:
        if any(cell is not None for cell in row[self._width :]):
            raise BadRow("the row has more cells than the header; a decimal comma may have split a number")

    def point(self, number: int, row: Row) -> str:
        self.check_width(row)
        if "metering_point" not in self.index:
            return metering_point(self._given_point)
        return self.read(number, row, "metering_point", metering_point)


def _index_by_name(meanings: list[str | None], wanted: set[str], place: str) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, name in enumerate(meanings):
        if name is None or name not in wanted:
            continue
        if name in found:
            raise BadInput(f"{place}: columns {letter(found[name])} and {letter(index)} are both {name}")
        found[name] = index
    return found


def letter(index: int) -> str:
    """The column's name in a spreadsheet: A to Z, then AA."""
    first, last = divmod(index, 26)
    if first == 0:
        return ascii_uppercase[last]
    return ascii_uppercase[first - 1] + ascii_uppercase[last]
