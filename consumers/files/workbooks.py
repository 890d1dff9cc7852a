"""Workbooks as numbered rows of cells."""

import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from importlib import import_module
from itertools import islice
from typing import IO, Any

from consumers.files.cells import tidy
from consumers.files.opening import Stream
from consumers.files.sheets import MAX_COLUMNS, Rows
from infra.errors import BadInput

MAX_XLSX_BYTES = 512 * 2**20
MAX_XLSX_OTHER_BYTES = 64 * 2**20
MAX_XLSX_RATIO = 200
XLSX_ROWS = 1_048_576


def workbook_sheets(stream: Stream, name: str) -> Iterator[tuple[str, Rows]]:
    with tempfile.TemporaryFile() as file:
        while chunk := stream.read(2**20):
            if file.tell() > MAX_XLSX_BYTES:
                raise BadInput(f"{name} is over the limit of 512 MB for a workbook")
            file.write(chunk)
        try:
            _check_size(file, name)
            # The library is slow to load, and most files are not workbooks.
            with warnings.catch_warnings(action="ignore"):
                workbook = import_module("openpyxl").load_workbook(
                    file, read_only=True, data_only=True, keep_links=False
                )
        except BadInput:
            raise
        except Exception as error:  # A damaged archive fails in many ways, in several libraries.
            raise _damaged(name, error) from None
        with closing(workbook):
            for sheet in workbook.worksheets:
                yield f"{name}[{sheet.title}]", _sheet_rows(sheet, name)


def _check_size(file: IO[bytes], name: str) -> None:
    """The sizes that an archive states are safe to trust: `zipfile` reads no further than them."""
    packed, parts = file.tell(), zipfile.ZipFile(file).infolist()
    if not any(part.filename.startswith("xl/") for part in parts):
        raise BadInput(f"{name} is a zip archive but not an xlsx workbook; unpack it, or save it as xlsx or CSV")
    unpacked = sum(part.file_size for part in parts)
    held_whole = sum(part.file_size for part in parts if "worksheets/" not in part.filename)
    if unpacked > min(MAX_XLSX_BYTES, max(packed * MAX_XLSX_RATIO, 2**24)) or held_whole > MAX_XLSX_OTHER_BYTES:
        raise BadInput(
            f"{name} unpacks to {unpacked // 2**20} MB. The limit is 512 MB, of which 64 MB outside the sheets, "
            f"and {MAX_XLSX_RATIO} times the file's size. Save it as CSV, or in parts."
        )


def _damaged(name: str, error: Exception) -> BadInput:
    return BadInput(f"{name} is not a readable xlsx workbook ({type(error).__name__}); save it again as xlsx or CSV")


def _sheet_rows(sheet: Any, name: str) -> Rows:
    sheet.reset_dimensions()  # Exporters often state them wrongly.
    rows, number = sheet.iter_rows(values_only=True), 0
    while number <= XLSX_ROWS:
        try:
            with warnings.catch_warnings(action="ignore"):
                some = [cells[:MAX_COLUMNS] for cells in islice(rows, 200)]
        except Exception as error:
            raise _damaged(name, error) from None
        if not some:
            return
        for cells in some:
            number += 1
            yield number, [tidy(cell) for cell in cells]
    raise BadInput(f"{name} has a sheet of more than {XLSX_ROWS} rows")
