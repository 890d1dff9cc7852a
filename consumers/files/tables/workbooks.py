"""Workbooks in xlsx, xls and ods as rows of cells. Their libraries load slowly, so only when needed."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, timedelta
from importlib import import_module
from itertools import groupby, islice, repeat
from operator import itemgetter
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from consumers.files.archives import unless_damaged, unpacked
from consumers.files.opening import Stream, stream_of
from consumers.files.tables.cells import Cell, Row, tidy
from consumers.files.tables.sheets import MAX_COLUMNS, Rows
from consumers.messages.incoming import MAX_DEPTH
from infra.errors import BadInput

MAX_BYTES_HELD_WHOLE = 64 * 2**20
MAX_SHEET_ROWS = 1_048_576
MAX_ELEMENTS_IN_A_ROW = 2**20
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
Sheets = Iterator[tuple[str, Rows]]


def xlsx_sheets(archive: zipfile.ZipFile, name: str) -> Sheets:
    outside_the_sheets = [member for member in archive.infolist() if "worksheets/" not in member.filename]
    if sum(member.file_size for member in outside_the_sheets) > MAX_BYTES_HELD_WHOLE:
        raise BadInput(f"{name} unpacks to over the limit of 64 MB outside its sheets. Save it as CSV, or in parts.")
    with unless_damaged(name, "xlsx workbook"):
        workbook = import_module("openpyxl").load_workbook(archive.fp, read_only=True, data_only=True, keep_links=False)
    with closing(workbook):
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()  # Exporters often state them wrongly.
            yield f"{name}[{sheet.title}]", _numbered(sheet.iter_rows(values_only=True), name)


def xls_sheets(stream: Stream, name: str) -> Sheets:
    xlrd = import_module("xlrd")
    content = stream.read(MAX_BYTES_HELD_WHOLE + 1)
    if len(content) > MAX_BYTES_HELD_WHOLE:
        raise BadInput(f"{name} is over the limit of 64 MB for an xls workbook. Save it as xlsx or CSV.")
    with unless_damaged(name, "xls workbook"):
        workbook = xlrd.open_workbook(file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment: datetime = xlrd.xldate_as_datetime(cell.value, workbook.datemode)
            has_a_day = cell.value > 1
            return moment if has_a_day else timedelta(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#ERROR"
        return _as_int_if_whole(cell.value)

    for index in range(workbook.nsheets):
        with unless_damaged(name, "xls workbook"):
            sheet = workbook.sheet_by_index(index)
        rows = (list(map(value, row)) for row in sheet.get_rows())
        yield f"{name}[{sheet.name}]", _numbered(rows, name)
        workbook.unload_sheet(index)


def ods_sheets(archive: zipfile.ZipFile, name: str) -> Sheets:
    """Streamed by hand: libraries spell out repeated rows in memory, and a few bytes can repeat a million."""
    content = stream_of(unpacked(archive, "content.xml", name))
    rows = _guarded(_ods_rows(content, name), name)
    for (_, title), its_rows in groupby(rows, itemgetter(0)):
        yield f"{name}[{title}]", _numbered((cells for _, cells in its_rows), name)


def _ods_rows(content: Stream, name: str) -> Iterator[tuple[tuple[int, str], Row]]:
    """Each with the number and the title of its sheet."""
    path: list[Element] = []
    sheet_number = 0
    title = ""
    empty_rows = 0
    elements_in_row = 0
    for event, element in iterparse(content, ("start", "end"), forbid_dtd=True):
        if event == "start":
            path.append(element)
            elements_in_row += 1
            if len(path) > MAX_DEPTH or elements_in_row > MAX_ELEMENTS_IN_A_ROW:
                raise BadInput(f"{name} is nested deeper than {MAX_DEPTH} levels, or has a row of over a million parts")
            if element.tag == f"{_TABLE}table":
                sheet_number += 1
                title = element.get(f"{_TABLE}name", "")
                empty_rows = 0
            continue
        path.pop()
        if element.tag != f"{_TABLE}table-row":
            continue
        row = _ods_row(element)
        times = _times_repeated(element, "rows")
        elements_in_row = 0
        path[-1].remove(element)
        if not row:  # Sheets end in a million empty rows, which count only when something follows them.
            empty_rows += times
            continue
        sheet = (sheet_number, title)
        yield from repeat((sheet, []), empty_rows)
        yield from repeat((sheet, row), times)
        empty_rows = 0


def _ods_row(element: Element) -> Row:
    """Without the empty cells at its end."""
    row: Row = []
    for cell in element:
        repeated = repeat(_ods_value(cell), _times_repeated(cell, "columns"))
        row.extend(islice(repeated, MAX_COLUMNS - len(row)))
        if len(row) == MAX_COLUMNS:
            break
    while row and row[-1] is None:
        row.pop()
    return row


def _times_repeated(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}-repeated", 1))


def _ods_value(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "currency", "percentage"):
        return _as_int_if_whole(float(cell.get(f"{_OFFICE}value", "")))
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


def _as_int_if_whole(value: Cell) -> Cell:
    if isinstance(value, float) and value.is_integer() and abs(value) < 10**15:
        return int(value)
    return value


def _guarded(rows: Iterator[Any], name: str) -> Iterator[Any]:
    """Errors in reading the rows mean a damaged workbook. Errors of whoever takes the rows do not."""
    while True:
        with unless_damaged(name, "workbook"):
            some = list(islice(rows, 200))
        if not some:
            return
        yield from some


def _numbered(rows: Iterator[Any], name: str) -> Rows:
    for number, cells in enumerate(_guarded(rows, name), 1):
        if number > MAX_SHEET_ROWS:
            raise BadInput(f"{name} has a sheet of more than {MAX_SHEET_ROWS} rows")
        yield number, [tidy(cell) for cell in cells[:MAX_COLUMNS]]
