"""Delimited text and xlsx workbooks as numbered rows of cells."""

import csv
import re
import tempfile
import warnings
import zipfile
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain, islice
from typing import IO, Any

from consumers.files.cells import Cell, tidy
from consumers.files.opening import Stream
from infra.errors import BadInput

MAX_LINE_BYTES = 65_536
MAX_LINES_IN_A_CELL = 8
MAX_COLUMNS = 256
MAX_XLSX_BYTES = 512 * 2**20
MAX_XLSX_OTHER_BYTES = 64 * 2**20
MAX_XLSX_RATIO = 200
XLSX_ROWS = 1_048_576
HEADER_WITHIN_ROWS = 50

Rows = Iterator[tuple[int, list[Cell]]]


def text_rows(stream: Stream, name: str, is_header: Callable[[list[Cell]], bool]) -> Rows:
    """The delimiter is the one that makes a header of one of the first lines."""
    lines = _lines(stream, name)
    start = list(islice(lines, HEADER_WITHIN_ROWS))
    named = re.fullmatch(r'"?sep=([^\w"])"?[;,\t]*', start[0][1].strip(" "), re.IGNORECASE) if start else None
    delimiters = [*(named.groups() if named else ()), ";", "\t", ",", "|"]
    delimiter = next((x for _, line in start for x in delimiters if is_header(_split(line, x))), ",")
    lines, ahead = chain(start, lines), deque[tuple[int, str]]()
    while numbered := ahead.popleft() if ahead else next(lines, None):
        number, line = numbered
        if line.count('"') % 2:
            # A quoted cell may hold line breaks, but a stray quote must not swallow the rows after it.
            ahead.extend(islice(lines, MAX_LINES_IN_A_CELL - len(ahead)))
            closer = next((index for index, (_, text) in enumerate(ahead) if '"' in text), None)
            if closer is not None and _is_one_row([line, *(text for _, text in islice(ahead, closer + 1))], delimiter):
                line = " ".join([line, *(ahead.popleft()[1] for _ in range(closer + 1))])
        yield number, _split(line, delimiter)


def _is_one_row(lines: list[str], delimiter: str) -> bool:
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return len(rows) == 1 and not any(line.count(delimiter) >= lines[0].count(delimiter) > 1 for line in lines[1:])


def _split(line: str, delimiter: str) -> list[Cell]:
    cells = line.split(delimiter)
    if '"' in line and len(line) <= MAX_LINE_BYTES:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [tidy(cell) for cell in cells[:MAX_COLUMNS]]


def _lines(stream: Stream, name: str) -> Iterator[tuple[int, str]]:
    number, rest = 0, b""
    for chunk in chain(iter(lambda: stream.read(MAX_LINE_BYTES), b""), [b""]):
        lines = (rest + chunk).splitlines(keepends=True)
        rest = lines.pop() if chunk else b""
        if len(rest) > MAX_LINE_BYTES:
            raise BadInput(f"{name}:{number + len(lines) + 1}: the line is over the limit of 64 kB for a table's row")
        for line in lines:
            number += 1
            try:
                text = line.decode()
            except UnicodeDecodeError:
                text = line.decode("cp1250", "replace")
            yield number, text.rstrip("\r\n\x1a")


def workbook_sheets(stream: Stream, name: str) -> Iterator[tuple[str, Rows]]:
    import openpyxl

    with tempfile.TemporaryFile() as file:
        while chunk := stream.read(2**20):
            if file.tell() > MAX_XLSX_BYTES:
                raise BadInput(f"{name} is over the limit of 512 MB for a workbook")
            file.write(chunk)
        try:
            _check_size(file, name)
            with warnings.catch_warnings(action="ignore"):
                workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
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
