"""What a row of readings or of a curve says about itself, in whichever column."""

import re
from functools import lru_cache

from consumers.files.tables.cells import BadCell, Cell, Row
from consumers.files.tables.columns import BadRow, letter
from consumers.files.tables.table import Table
from domain.values.phrases import phrase
from domain.values.text import fold
from infra.words.english import say

_EXPORT = re.compile(
    r"^a ?-|^-a|^[rq][-+1-4ic]$|\b[2-8]\.(5|8|29)\.\d|poslano|predan|predaj|izvoz|proizv|export|prema hep|u mrezu"
)
_CONSUMPTION = re.compile(r"a ?\+|\+a|\b1\.(5|8|29)\.|preuz|potros|uvoz|import|consum|primlj|od hep|iz mreze")
_CONSUMPTION_OBIS = re.compile(r"a ?\+|\+a|\b1\.(5|8|29)\.")
_OTHER_OBIS = re.compile(r"a ?-|-a|[rq][-+1-4ic]|\b[2-8]\.(5|8|29)\.")
_QUALITY_OR_DIRECTION = re.compile(
    r"^(automatska )?proc(ij|j)en|^estimat|^ocitanje kupca|^a ?-$|^poslano prema|^predano|^export(ed)?$"
)


def is_consumption(table: Table, number: int, row: Row) -> bool:
    columns = table.columns
    unit = str(columns.cell(row, "unit") or "kwh").lower()
    if "var" in unit:  # Reactive energy or power.
        return False
    if unit not in ("kwh", "kw"):
        raise BadRow(say("row_bad_unit"), "unit")
    for index in columns.unread:
        if index < len(row) and _changes_the_meaning_of_its_row(row[index], columns.is_curve):
            raise BadRow(say("row_unknown_column", letter=letter(index), number=number))
    if not columns.read(number, row, "obis", _is_consumption_by_obis):
        return False
    return columns.read(number, row, "direction", _is_consumption_by_direction)


def _folded(cell: Cell) -> str:
    return fold(str(cell)[:100]).replace("−", "-").replace("–", "-")


@lru_cache(maxsize=256)
def _changes_the_meaning_of_its_row(cell: Cell, is_curve: bool) -> bool:
    if not isinstance(cell, str):
        return False
    text = _folded(cell)
    if is_curve and not _EXPORT.search(text):
        return False  # A curve's estimated values count like any other.
    return bool(_QUALITY_OR_DIRECTION.search(text))


@lru_cache(maxsize=64)
def _is_consumption_by_obis(cell: Cell) -> bool:
    if cell is None or _CONSUMPTION_OBIS.search(_folded(cell)):
        return True
    if _OTHER_OBIS.search(_folded(cell)):
        return False
    raise BadCell(cell, phrase("cell_not_obis"))


@lru_cache(maxsize=64)
def _is_consumption_by_direction(cell: Cell) -> bool:
    if cell is None:
        return True
    says_export = bool(_EXPORT.search(_folded(cell)))
    says_consumption = bool(_CONSUMPTION.search(_folded(cell)))
    if says_export == says_consumption:
        raise BadCell(cell, phrase("cell_no_direction"))
    return says_consumption
