"""Workbooks in xlsx, xls and ods as rows of cells. Their libraries load slowly, so only when needed."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, timedelta
from importlib import import_module
from itertools import chain, groupby, islice, repeat
from operator import itemgetter
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from consumers.files.archives import unless_damaged, unpacked
from consumers.files.opening import Stream, stream_of
from consumers.files.tables.cells import Cell, tidy
from consumers.files.tables.sheets import MAX_COLUMNS, Rows
from consumers.messages.incoming import MAX_DEPTH
from infra.errors import BadInput

MAX_BYTES_HELD_WHOLE = 64 * 2**20
MAX_SHEET_ROWS = 1_048_576
_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _OFFICE, _TEXT = (_ODF % each for each in ("table", "office", "text"))
Sheets = Iterator[tuple[str, Rows]]


def xlsx_sheets(archive: zipfile.ZipFile, name: str) -> Sheets:
    if sum(x.file_size for x in archive.infolist() if "worksheets/" not in x.filename) > MAX_BYTES_HELD_WHOLE:
        raise BadInput(f"{name} unpacks to over the limit of 64 MB outside its sheets. Save it as CSV, or in parts.")
    with unless_damaged(name, "xlsx workbook"):
        workbook = import_module("openpyxl").load_workbook(archive.fp, read_only=True, data_only=True, keep_links=False)
    with closing(workbook):
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()  # Exporters often state them wrongly.
            yield f"{name}[{sheet.title}]", _numbered(sheet.iter_rows(values_only=True), name)


def xls_sheets(stream: Stream, name: str) -> Sheets:
    content, xlrd = stream.read(MAX_BYTES_HELD_WHOLE + 1), import_module("xlrd")
    if len(content) > MAX_BYTES_HELD_WHOLE:
        raise BadInput(f"{name} is over the limit of 64 MB for an xls workbook. Save it as xlsx or CSV.")
    with unless_damaged(name, "xls workbook"):
        workbook = xlrd.open_workbook(file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment: datetime = xlrd.xldate_as_datetime(cell.value, workbook.datemode)
            return moment if cell.value > 1 else timedelta(cell.value)
        return "#ERROR" if cell.ctype == xlrd.XL_CELL_ERROR else _whole_if_so(cell.value)

    for index in range(workbook.nsheets):
        with unless_damaged(name, "xls workbook"):
            sheet = workbook.sheet_by_index(index)
        yield f"{name}[{sheet.name}]", _numbered((list(map(value, row)) for row in sheet.get_rows()), name)
        workbook.unload_sheet(index)


def ods_sheets(archive: zipfile.ZipFile, name: str) -> Sheets:
    """Streamed by hand: libraries spell out repeated rows in memory, and a few bytes can repeat a million."""
    rows = _guarded(_ods_rows(stream_of(unpacked(archive, "content.xml", name)), name), name)
    for (_, title), its_rows in groupby(rows, itemgetter(0)):
        yield f"{name}[{title}]", _numbered((cells for _, cells in its_rows), name)


def _ods_rows(content: Stream, name: str) -> Iterator[tuple[tuple[int, str], list[Cell]]]:
    path, sheet, blank, count = list[Element](), (0, ""), 0, 0
    for event, element in iterparse(content, ("start", "end"), forbid_dtd=True):
        if event == "start":
            path.append(element)
            if len(path) > MAX_DEPTH or (count := count + 1) > 2**20:
                raise BadInput(f"{name} is nested deeper than {MAX_DEPTH} levels, or has a row of over a million parts")
            if element.tag == f"{_TABLE}table":
                sheet, blank = (sheet[0] + 1, element.get(f"{_TABLE}name", "")), 0
            continue
        path.pop()
        if element.tag == f"{_TABLE}table-row":
            cells = list(
                islice((x for each in element for x in repeat(_ods_value(each), _times(each, "columns"))), MAX_COLUMNS)
            )
            times, count = _times(element, "rows"), 0
            path[-1].remove(element)
            while cells and cells[-1] is None:
                cells.pop()
            # Sheets end in a million empty rows, which count only when something follows them.
            yield from chain(repeat((sheet, []), blank), repeat((sheet, cells), times)) if cells else ()
            blank = 0 if cells else blank + times


def _times(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}-repeated", 1))


def _ods_value(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "currency", "percentage"):
        return _whole_if_so(float(cell.get(f"{_OFFICE}value", "")))
    if kind == "date":
        return datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", ""))
    if kind == "time" and (found := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(f"{_OFFICE}time-value", ""))):
        return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    return " ".join("".join(each.itertext()) for each in cell.findall(f"{_TEXT}p")) or None


def _whole_if_so(value: Cell) -> Cell:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 10**15 else value


def _guarded(rows: Iterator[Any], name: str) -> Iterator[Any]:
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
