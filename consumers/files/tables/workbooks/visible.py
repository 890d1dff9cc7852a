"""What a person sees of a workbook, in any format. The rest is counted, and not read."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

from consumers.files.archives import unless_damaged
from consumers.files.context import Context
from consumers.files.tables.cells import Cell, Row, tidy
from consumers.files.tables.quotes import MAX_COLUMNS
from consumers.files.tables.sheets import Rows, Sheet
from infra.errors import BadInput
from infra.words.english import say

T = TypeVar("T")
MAX_SHEET_ROWS = 1_048_576


class StoredRow(NamedTuple):
    number: int
    cells: Row
    is_hidden: bool


class StoredSheet(NamedTuple):
    title: str
    is_hidden: bool
    rows: Iterator[StoredRow]
    hidden_columns: set[int]  # Known once the first row is read.


def visible_sheets(sheets: Iterable[StoredSheet], name: str, context: Context) -> Iterator[Sheet]:
    for sheet in sheets:
        place = f"{name}[{sheet.title}]"
        rows = _filled_rows(sheet.rows, name)
        if sheet.is_hidden:
            context.note_hidden(place, sum(1 for _ in rows), say("file_hidden_sheet"))
        else:
            yield Sheet(place, _visible_rows(rows, place, context), sheet.title, sheet.hidden_columns)


def _visible_rows(rows: Iterator[StoredRow], place: str, context: Context) -> Rows:
    hidden = 0
    for row in rows:
        if row.is_hidden:
            hidden += 1
        else:
            yield row.number, row.cells
    context.note_hidden(place, hidden, say("file_hidden_or_filtered"))


def _filled_rows(rows: Iterator[StoredRow], name: str) -> Iterator[StoredRow]:
    for row in rows_unless_damaged(rows, name):
        if row.number > MAX_SHEET_ROWS:
            raise BadInput(say("file_sheet_too_long", name=name, limit=MAX_SHEET_ROWS))
        cells = [tidy(cell) for cell in row.cells[:MAX_COLUMNS]]
        if any(cell is not None for cell in cells):
            yield StoredRow(row.number, cells, row.is_hidden)


def rows_unless_damaged(rows: Iterator[T], name: str) -> Iterator[T]:
    """Errors in reading the rows mean a damaged workbook. Errors of whoever takes the rows do not."""
    while True:
        with unless_damaged(name, "workbook"):
            some = list(islice(rows, 200))
        if not some:
            return
        yield from some


def as_int_if_whole(value: Cell) -> Cell:
    if isinstance(value, float) and value.is_integer() and abs(value) < 10**15:
        return int(value)
    return value
