"""Which column of a table holds what."""

import re
from collections.abc import Callable
from typing import TypeVar

from consumers.files.context import Context
from consumers.files.tables.cells import BadCell, Cell, metering_point
from consumers.files.tables.headers import COLUMNS, EVERYWHERE, kind_of_table, meaning_of
from infra.errors import BadInput

T = TypeVar("T")


class BadRow(Exception):
    def __init__(self, reason: str, column: str | None = None) -> None:
        self.reason, self.column = reason, column


class Columns:
    def __init__(self, header: list[Cell], place: str, context: Context) -> None:
        self.header, self._given_point = header, context.metering_point
        meanings = list(map(meaning_of, header))
        kind = kind_of_table(set(meanings), context.table)
        assert kind
        self.kind, self.is_curve = kind, kind == "curves"
        needs, others = COLUMNS[kind]
        self.index: dict[str, int] = {}
        for index, name in enumerate(meanings):
            is_read = name in (*re.split("[ |]", needs), *others, *EVERYWHERE)
            if name and is_read and self.index.setdefault(name, index) != index:
                raise BadInput(f"{place}: columns {letter(self.index[name])} and {letter(index)} are both {name}")
        if missing := [
            each.replace("|", " or ") for each in needs.split() if self.index.keys().isdisjoint(each.split("|"))
        ]:
            raise BadInput(f"{place}: this is a table of {kind}, and it lacks the columns {', '.join(missing)}")
        if kind in ("readings", "curves"):
            self._check_metering(meanings, place, context)
        self._width = max(index for index, cell in enumerate(header) if cell is not None) + 1
        self.unread = [index for index in range(self._width) if index not in self.index.values()]
        if (unknown := [str(header[index])[:40] for index in self.unread if header[index]]) and not self.is_curve:
            context.notes.append(f"{place}: these columns were not read: {', '.join(unknown)}")

    def _check_metering(self, meanings: list[str | None], place: str, context: Context) -> None:
        for cell, name in zip(self.header, meanings, strict=True):
            if name in ("amount", "balance", "price", "first_day", "last_day", "due_on") and not self.is_curve:
                raise BadInput(
                    f"{place}: a table with the column {str(cell)[:40]} is not one of meter states; if it is, "
                    "remove that column"
                )
        if self.is_curve and "obis" in self.index and 0 not in self.index.values() and not self._given_point:
            self.index.setdefault("metering_point", 0)  # In HEP's export it comes first, whatever it is called.
        if "metering_point" not in self.index and not self._given_point:
            raise BadInput(f"{place}: no column is metering_point, Mjerno mjesto or OMM; give --metering-point")
        if "metering_point" in self.index and self._given_point:
            context.notes.append(f"{place}: the table names its metering points, so --metering-point was not used")

    def cell(self, cells: list[Cell], name: str) -> Cell:
        index = self.index.get(name, len(cells))
        return cells[index] if index < len(cells) else None

    def read(self, number: int, cells: list[Cell], name: str, reader: Callable[[Cell], T]) -> T:
        try:
            return reader(self.cell(cells, name))
        except BadCell as bad:
            raise BadRow(f"cell {letter(self.index[name])}{number}: {bad}", name) from None

    def check_width(self, cells: list[Cell]) -> None:
        if any(cell is not None for cell in cells[self._width :]):
            raise BadRow("the row has more cells than the header; a decimal comma may have split a number")

    def point(self, number: int, cells: list[Cell]) -> str:
        self.check_width(cells)
        if "metering_point" not in self.index:
            return metering_point(self._given_point)
        return self.read(number, cells, "metering_point", metering_point)


def letter(index: int) -> str:
    return (chr(64 + index // 26) if index >= 26 else "") + chr(65 + index % 26)
