"""Values as text for terminals and spreadsheets. Users' text is never a control sequence or a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import chain

from domain.values.calendar import ZAGREB

_FORMULA_SIGNS = tuple("=+-@＝＋－＠")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def text(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(ZAGREB).isoformat()
    if isinstance(value, Decimal):
        return format(value, "f")
    if value is None:
        return ""
    return _UNPRINTABLE.sub(_escaped, str(value))


def _escaped(found: re.Match[str]) -> str:
    return ascii(found[0]).strip("'")


def csv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    for row in chain([header], rows):
        yield csv_line(row)


def csv_line(row: Sequence[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_cell, row))
    return line.getvalue()


def _cell(value: object) -> str:
    """An apostrophe keeps a spreadsheet from running users' text as a formula."""
    cell = text(value)
    if isinstance(value, str) and cell.lstrip().startswith(_FORMULA_SIGNS):
        return f"'{cell}"
    return cell
