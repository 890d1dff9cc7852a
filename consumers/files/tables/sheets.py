"""Delimited text as numbered rows of cells."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice

from consumers.files.opening import Stream
from consumers.files.tables.cells import Cell, tidy
from infra.errors import BadInput

MAX_LINE_BYTES = 65_536
MAX_LINES_IN_A_CELL = 8
MAX_COLUMNS = 256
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
                text = line.decode(errors="replace")
                # With more good letters than bad bytes it is damaged UTF-8, and a name must not turn into another.
                if 2 * text.count("\ufffd") >= sum(not each.isascii() for each in text):
                    text = line.decode("cp1250", "replace")
            yield number, text.rstrip("\r\n\x1a")
