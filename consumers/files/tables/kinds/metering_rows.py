"""What a row of readings or of a curve says about itself, in whichever column."""

import re
from functools import lru_cache

from consumers.files.tables.cells import BadCell, Cell
from consumers.files.tables.columns import BadRow, letter
from consumers.files.tables.table import Table
from domain.values.text import fold

_EXPORT = re.compile(
    r"^a ?-|^-a|^[rq][-+1-4ic]$|\b[2-8]\.(5|8|29)\.\d|poslano|predan|predaj|izvoz|proizv|export|prema hep|u mrezu"
)
_CONSUMPTION = re.compile(r"a ?\+|\+a|\b1\.(5|8|29)\.|preuz|potros|uvoz|import|consum|primlj|od hep|iz mreze")
_OTHER_OBIS = re.compile(r"a ?-|-a|[rq][-+1-4ic]|\b[2-8]\.(5|8|29)\.")
_TELLING = re.compile(
    r"^(automatska )?proc(ij|j)en|^estimat|^ocitanje kupca|^a ?-$|^poslano prema|^predano|^export(ed)?$"
)


def is_consumption(table: Table, number: int, row: list[Cell]) -> bool:
    columns = table.columns
    if str(columns.cell(row, "unit") or "kwh").lower() not in ("kwh", "kw"):
        if "var" in str(columns.cell(row, "unit")).lower():
            return False
        raise BadRow("the unit is not kWh or kW", "unit")
    for index in columns.unread:
        if index < len(row) and _tells(row[index], columns.is_curve):
            raise BadRow(
                f"cell {letter(index)}{number} says what the row is, but its column is not known; head it "
                "quality or direction"
            )
    return columns.read(number, row, "obis", _by_obis) and columns.read(number, row, "direction", _by_direction)


def _folded(cell: Cell) -> str:
    return fold(str(cell)[:100]).replace("−", "-").replace("–", "-")


@lru_cache(maxsize=256)
def _tells(cell: Cell, is_curve: bool) -> bool:
    """A curve's estimated values count like any other."""
    text = _folded(cell) if isinstance(cell, str) else ""
    return bool(_TELLING.search(text) and (not is_curve or _EXPORT.search(text)))


@lru_cache(maxsize=64)
def _by_obis(cell: Cell) -> bool:
    if cell is None or re.search(r"a ?\+|\+a|\b1\.(5|8|29)\.", _folded(cell)):
        return True
    if _OTHER_OBIS.search(_folded(cell)):
        return False
    raise BadCell(cell, "is neither A+ (consumption) nor A- (export)")


@lru_cache(maxsize=64)
def _by_direction(cell: Cell) -> bool:
    is_export, is_taken = (cell is not None and bool(each.search(_folded(cell))) for each in (_EXPORT, _CONSUMPTION))
    if cell is not None and is_export == is_taken:
        raise BadCell(cell, "says neither consumption (preuzeto) nor export (predano)")
    return not is_export
