"""CSV for a file that a person opens in a spreadsheet."""

from codecs import BOM_UTF8
from collections.abc import Sequence

from ugovor.plain_text import csv_line


def first_line(header: Sequence[str]) -> bytes:
    """Without the byte-order mark, Excel takes UTF-8 for a local code page and spoils the Croatian letters."""
    return BOM_UTF8 + line(header)


def line(cells: Sequence[object]) -> bytes:
    return csv_line(cells).encode(errors="replace")
