"""Values as text for terminals and spreadsheets. Users' text is never a control sequence or a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import chain

from domain.values.calendar import ZAGREB

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def text(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(ZAGREB).isoformat()
    if isinstance(value, Decimal):
        return format(value, "f")
    return "" if value is None else _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(value))


def csv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    for row in chain([header], rows):
        csv.writer(line := io.StringIO(), lineterminator="\n").writerow(map(_cell, row))
        yield line.getvalue()


def _cell(value: object) -> str:
    """An apostrophe keeps a spreadsheet from running users' text as a formula."""
    cell = text(value)
    return f"'{cell}" if isinstance(value, str) and cell.lstrip()[:1] in tuple("=+-@＝＋－＠") else cell
