"""Recognising a table by its header, in English or Croatian."""

import re
from collections.abc import Callable
from typing import TypeVar

from consumers.files.cells import BadCell, Cell, metering_point
from consumers.files.context import Context
from domain.values.text import fold
from infra.errors import BadInput

T = TypeVar("T")

# Matched against the header without case, accents, spaces or punctuation. The first that fits wins.
_NAMES = {
    "metering_point": r"meteringpoint(id)?|(sifra|broj|oznaka)?(o?mm|(obracunsko.?)?mjerno.?mjest[oa])",
    "date": r"(reading)?date|datum(o.?itanja)?",
    "time": r"time|vrijeme",
    "jt": r"jt(kwh)?",
    "vt": r"vt(kwh)?",
    "nt": r"nt(kwh)?",
    "tarifa 1": r"t(arifa)?1(vt|jt){0,2}(kwh)?",
    "tarifa 2": r"t(arifa)?2(nt)?(kwh)?",
    "quality": r"quality|opis",
    "reason": r"reason",
    "peak_kw": r"peakkw",
    "replaces": r"replaces|zamjenjuje",
    "replaces_source": r"replacessource",
    "obis": r"obis.*",
    "kwh": r"(vrijednost)?energij[ae](kwh)?|(energy)?kwh",
    "kw": r"(vrijednost)?snag[ae](kw)?|(power)?kw",
}
REGISTER_COLUMNS = ("jt", "vt", "nt", "tarifa 1", "tarifa 2")


class BadRow(Exception):
    def __init__(self, reason: str, column: str | None = None) -> None:
        self.reason, self.column = reason, column


def _meaning(cell: Cell) -> str | None:
    word = re.sub("[^a-z0-9]", "", fold(cell[:100])) if isinstance(cell, str) else ""
    return next((name for name, pattern in _NAMES.items() if re.fullmatch(pattern, word)), None)


def is_header(cells: list[Cell]) -> bool:
    names = set(map(_meaning, cells))
    return "date" in names and not names.isdisjoint((*REGISTER_COLUMNS, "kwh", "kw"))


def names_a_point(cells: list[Cell]) -> bool:
    return any(
        re.search(r"mjern\w+ mjest|\bomm\b|metering.point", fold(cell[:100])) for cell in cells if isinstance(cell, str)
    )


class Columns:
    def __init__(self, header: list[Cell], place: str, context: Context) -> None:
        self.header, self._given_point = header, context.metering_point
        self.index: dict[str, int] = {}
        for index, name in enumerate(map(_meaning, header)):
            if name and self.index.setdefault(name, index) != index:
                raise BadInput(f"{place}: columns {_letter(self.index[name])} and {_letter(index)} are both {name}")
        self.is_curve = self.index.keys().isdisjoint(REGISTER_COLUMNS)
        if self.is_curve and "obis" in self.index and 0 not in self.index.values() and not self._given_point:
            self.index.setdefault("metering_point", 0)  # In HEP's export it comes first, whatever it is called.
        if "metering_point" not in self.index and not self._given_point:
            raise BadInput(f"{place}: no column is metering_point, Mjerno mjesto or OMM; give --metering-point")
        if "metering_point" in self.index and self._given_point:
            context.notes.append(f"{place}: the table names its metering points, so --metering-point was not used")
        self._width = max(index for index, cell in enumerate(header) if cell is not None) + 1
        unknown = [str(cell)[:40] for index, cell in enumerate(header) if cell and index not in self.index.values()]
        if unknown and not self.is_curve:
            context.notes.append(f"{place}: these columns were not read: {', '.join(unknown)}")

    def cell(self, cells: list[Cell], name: str) -> Cell:
        index = self.index.get(name, len(cells))
        return cells[index] if index < len(cells) else None

    def read(self, number: int, cells: list[Cell], name: str, reader: Callable[[Cell], T]) -> T:
        try:
            return reader(self.cell(cells, name))
        except BadCell as bad:
            raise BadRow(f"cell {_letter(self.index[name])}{number}: {bad}", name) from None

    def point(self, number: int, cells: list[Cell]) -> str:
        if any(cell is not None for cell in cells[self._width :]):
            raise BadRow("the row has more cells than the header; a decimal comma may have split a number")
        if "metering_point" not in self.index:
            return metering_point(self._given_point)
        return self.read(number, cells, "metering_point", metering_point)


def _letter(index: int) -> str:
    return (chr(64 + index // 26) if index >= 26 else "") + chr(65 + index % 26)
