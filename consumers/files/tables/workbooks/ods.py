"""Workbooks in ods, read without a library: those spell out repeated rows, and a few bytes can repeat a million."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import groupby, islice, repeat
from operator import itemgetter
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from consumers.files.archives import unpacked
from consumers.files.opening import Stream, stream_of
from consumers.files.tables.cells import Cell, Row
from consumers.files.tables.quotes import MAX_COLUMNS
from consumers.files.tables.workbooks.visible import (
    MAX_SHEET_ROWS,
    StoredRow,
    StoredSheet,
    as_int_if_whole,
    rows_unless_damaged,
)
from consumers.messages.incoming import MAX_DEPTH
from infra.errors import BadInput
from infra.words.english import say

MAX_ELEMENTS_IN_A_ROW = 2**20
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_GROUPS = (f"{_TABLE}table-row-group", f"{_TABLE}table-column-group")


@dataclass(eq=False)
class _SheetSoFar:
    title: str = ""
    is_hidden: bool = False
    rows: int = 0
    columns: int = 0
    hidden_columns: set[int] = field(default_factory=set)

    def add_columns(self, times: int, is_hidden: bool) -> None:
        if is_hidden:
            self.hidden_columns.update(range(self.columns, min(self.columns + times, MAX_COLUMNS)))
        self.columns += times


def ods_sheets(archive: zipfile.ZipFile, name: str) -> Iterator[StoredSheet]:
    content = stream_of(unpacked(archive, "content.xml", name))
    sheets_and_rows = rows_unless_damaged(_rows(content, name), name)
    for sheet, pairs in groupby(sheets_and_rows, key=itemgetter(0)):
        rows = (row for _, row in pairs)
        yield StoredSheet(sheet.title, sheet.is_hidden, rows, sheet.hidden_columns)


def _rows(content: Stream, name: str) -> Iterator[tuple[_SheetSoFar, StoredRow]]:
    path: list[Element] = []
    sheet = _SheetSoFar()
    hiding_styles = set()
    elements_in_row = 0
    for event, element in iterparse(content, ("start", "end"), forbid_dtd=True):
        if event == "start":
            path.append(element)
            elements_in_row += 1
            if len(path) > MAX_DEPTH or elements_in_row > MAX_ELEMENTS_IN_A_ROW:
                raise BadInput(say("file_ods_too_deep", name=name, levels=MAX_DEPTH))
            if element.tag == f"{_TABLE}table":
                has_hiding_style = element.get(f"{_TABLE}style-name") in hiding_styles
                sheet = _SheetSoFar(element.get(f"{_TABLE}name", ""), has_hiding_style or _is_not_displayed(element))
            continue
        path.pop()
        if element.tag == f"{_STYLE}table-properties" and _is_not_displayed(element):
            hiding_styles.add(path[-1].get(f"{_STYLE}name", ""))
        elif element.tag == f"{_TABLE}table-column":
            sheet.add_columns(_times_repeated(element, "columns"), _is_hidden(element, path))
        elif element.tag == f"{_TABLE}table-row":
            elements_in_row = 0
            path[-1].remove(element)
            first = sheet.rows + 1
            sheet.rows += _times_repeated(element, "rows")
            row = _row(element)
            if not row:  # Sheets end in a million empty rows.
                continue
            if sheet.rows > MAX_SHEET_ROWS:
                raise BadInput(say("file_sheet_too_long", name=name, limit=MAX_SHEET_ROWS))
            is_hidden = _is_hidden(element, path)
            for number in range(first, sheet.rows + 1):
                yield sheet, StoredRow(number, row, is_hidden)


def _is_not_displayed(element: Element) -> bool:
    return element.get(f"{_TABLE}display") == "false"


def _is_hidden(row_or_column: Element, path: list[Element]) -> bool:
    if row_or_column.get(f"{_TABLE}visibility") in ("collapse", "filter"):
        return True
    return any(each.tag in _GROUPS and _is_not_displayed(each) for each in path)


def _row(element: Element) -> Row:
    """Without the empty cells at its end."""
    row: Row = []
    for cell in element:
        repeated = repeat(_value(cell), _times_repeated(cell, "columns"))
        row.extend(islice(repeated, MAX_COLUMNS - len(row)))
        if len(row) == MAX_COLUMNS:
            break
    while row and row[-1] is None:
        row.pop()
    return row


def _times_repeated(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}-repeated", 1))


def _value(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "currency", "percentage"):
        return as_int_if_whole(float(cell.get(f"{_OFFICE}value", "")))
    if kind == "date":
        return datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", ""))
    if kind == "time":
        found = re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(f"{_OFFICE}time-value", ""))
        if found:
            return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    paragraphs = ["".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p")]
    return " ".join(paragraphs) or None
