"""Workbooks in xlsx and xls as rows of cells. Their libraries load slowly, and so are imported late."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import closing
from datetime import datetime, timedelta
from importlib import import_module
from typing import Any

from consumers.files.archives import unless_damaged
from consumers.files.opening import Stream
from consumers.files.tables.cells import Cell, Row
from consumers.files.tables.quotes import MAX_COLUMNS
from consumers.files.tables.workbooks.visible import StoredRow, StoredSheet, as_int_if_whole
from infra.errors import BadInput
from infra.words.english import say

MAX_BYTES_HELD_WHOLE = 64 * 2**20
_LEAST_VISIBLE_SIZE = 0.15  # In points of height, or in characters of width.


def xlsx_sheets(archive: zipfile.ZipFile, name: str) -> Iterator[StoredSheet]:
    outside_the_sheets = [member for member in archive.infolist() if "worksheets/" not in member.filename]
    if sum(member.file_size for member in outside_the_sheets) > MAX_BYTES_HELD_WHOLE:
        raise BadInput(say("file_xlsx_too_large", name=name))
    with unless_damaged(name, "xlsx workbook"):
        workbook = import_module("openpyxl").load_workbook(archive.fp, read_only=True, data_only=True, keep_links=False)
    with closing(workbook):
        for sheet in workbook.worksheets:
            hidden_columns: set[int] = set()
            rows = _xlsx_rows(workbook, sheet, hidden_columns)
            yield StoredSheet(sheet.title, sheet.sheet_state != "visible", rows, hidden_columns)


def _xlsx_rows(workbook: Any, sheet: Any, hidden_columns: set[int]) -> Iterator[StoredRow]:
    """From openpyxl's own parser, since its streamed sheets do not pass on what is hidden."""
    with sheet._get_source() as source:
        parser = import_module("openpyxl.worksheet._reader").WorkSheetParser(
            source,
            sheet._shared_strings,
            data_only=True,
            epoch=workbook.epoch,
            date_formats=workbook._date_formats,
            timedelta_formats=workbook._timedelta_formats,
        )
        for number, cells in parser.parse():
            while parser.column_dimensions:
                _, columns = parser.column_dimensions.popitem()
                if _is_hidden(columns, "width"):
                    first = int(columns["min"])  # Counted from 1.
                    last = int(columns.get("max", first))
                    hidden_columns.update(range(first - 1, min(last, MAX_COLUMNS)))
            attributes = parser.row_dimensions.pop(str(number), {})
            values = {cell["column"]: cell["value"] for cell in cells}
            width = min(max(values, default=0), MAX_COLUMNS)
            row: Row = [values.get(column) for column in range(1, width + 1)]
            yield StoredRow(number, row, _is_hidden(attributes, "ht"))


def _is_hidden(attributes: Mapping[str, str], size_attribute: str) -> bool:
    """A filter and a folded group mark their rows in the same way."""
    if attributes.get("hidden") in ("1", "true"):
        return True
    size = attributes.get(size_attribute)
    if not size:
        return False
    return float(size) < _LEAST_VISIBLE_SIZE


def xls_sheets(stream: Stream, name: str) -> Iterator[StoredSheet]:
    xlrd = import_module("xlrd")
    content = stream.read(MAX_BYTES_HELD_WHOLE + 1)
    if len(content) > MAX_BYTES_HELD_WHOLE:
        raise BadInput(say("file_xls_too_large", name=name))
    with unless_damaged(name, "xls workbook"):
        workbook = xlrd.open_workbook(
            file_contents=content, on_demand=True, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
        )

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment: datetime = xlrd.xldate_as_datetime(cell.value, workbook.datemode)
            has_a_day = cell.value > 1
            return moment if has_a_day else timedelta(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#ERROR"
        return as_int_if_whole(cell.value)

    def rows_of(sheet: Any) -> Iterator[StoredRow]:
        for index, cells in enumerate(sheet.get_rows()):
            is_hidden = _is_hidden_in_xls(sheet.rowinfo_map.get(index))
            yield StoredRow(index + 1, [value(cell) for cell in cells], is_hidden)

    for index in range(workbook.nsheets):
        with unless_damaged(name, "xls workbook"):
            sheet = workbook.sheet_by_index(index)
        hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden or info.width == 0}
        yield StoredSheet(sheet.name, sheet.visibility != 0, rows_of(sheet), hidden_columns)
        workbook.unload_sheet(index)


def _is_hidden_in_xls(row_info: Any) -> bool:
    if row_info is None:
        return False
    has_no_height = row_info.height == 0 and row_info.height_mismatch
    return bool(row_info.hidden or has_no_height)
