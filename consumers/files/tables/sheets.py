"""Delimited text as numbered rows of cells."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice

from consumers.files.opening import Stream, chunks_of
from consumers.files.tables.cells import Row, tidy
from infra.errors import BadInput

MAX_LINE_BYTES = 65_536
MAX_LINES_IN_A_CELL = 8
MAX_COLUMNS = 256
HEADER_WITHIN_ROWS = 50

_DELIMITER_LINE = re.compile(r'"?sep=([^\w"])"?[;,\t]*', re.IGNORECASE)  # As Excel writes it.

Rows = Iterator[tuple[int, Row]]
_Line = tuple[int, str]


def text_rows(stream: Stream, name: str, is_header: Callable[[Row], bool]) -> Rows:
    lines = _lines(stream, name)
    first_lines = list(islice(lines, HEADER_WITHIN_ROWS))
    delimiter = _delimiter([text for _, text in first_lines], is_header)
    for number, text in _with_broken_rows_joined(chain(first_lines, lines), delimiter):
        yield number, _split(text, delimiter)


def _delimiter(first_lines: list[str], is_header: Callable[[Row], bool]) -> str:
    """The one that makes a header of one of the first lines."""
    candidates = [";", "\t", ",", "|"]
    if first_lines:
        stated = _DELIMITER_LINE.fullmatch(first_lines[0].strip(" "))
        if stated:
            candidates.insert(0, stated[1])
    for line in first_lines:
        for candidate in candidates:
            if is_header(_split(line, candidate)):
                return candidate
    return ","


def _with_broken_rows_joined(lines: Iterator[_Line], delimiter: str) -> Iterator[_Line]:
    """A quoted cell may hold line breaks, but a stray quote must not swallow the rows after it."""
    ahead: deque[_Line] = deque()
    while True:
        line = ahead.popleft() if ahead else next(lines, None)
        if line is None:
            return
        number, text = line
        has_open_quote = text.count('"') % 2 == 1
        if has_open_quote:
            ahead.extend(islice(lines, MAX_LINES_IN_A_CELL - len(ahead)))
            rest = _up_to_the_next_quote(ahead)
            if rest and _is_one_row([text, *rest], delimiter):
                text = " ".join([text, *rest])
                for _ in rest:
                    ahead.popleft()
        yield number, text


def _up_to_the_next_quote(lines: deque[_Line]) -> list[str]:
    """Nothing when no line has a quote."""
    texts = []
    for _, text in lines:
        texts.append(text)
        if '"' in text:
            return texts
    return []


def _is_one_row(lines: list[str], delimiter: str) -> bool:
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    if len(rows) != 1:
        return False
    in_first_line = lines[0].count(delimiter)
    if in_first_line <= 1:
        return True
    # A line with as many cells as the first is a row of its own.
    return all(line.count(delimiter) < in_first_line for line in lines[1:])


def _split(line: str, delimiter: str) -> Row:
    cells = line.split(delimiter)
    if '"' in line and len(line) <= MAX_LINE_BYTES:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [tidy(cell) for cell in cells[:MAX_COLUMNS]]


def _lines(stream: Stream, name: str) -> Iterator[_Line]:
    number = 0
    unfinished = b""
    for chunk in chain(chunks_of(stream, MAX_LINE_BYTES), [b""]):
        lines = (unfinished + chunk).splitlines(keepends=True)
        unfinished = lines.pop() if chunk else b""
        if len(unfinished) > MAX_LINE_BYTES:
            raise BadInput(f"{name}:{number + len(lines) + 1}: the line is over the limit of 64 kB for a table's row")
        for line in lines:
            number += 1
            yield number, _decoded(line).rstrip("\r\n\x1a")


def _decoded(line: bytes) -> str:
    """As UTF-8, or else as Windows-1250."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        text = line.decode(errors="replace")
    bad_bytes = text.count("\ufffd")
    good_letters = sum(not character.isascii() for character in text) - bad_bytes
    if good_letters > bad_bytes:
        return text  # It is damaged UTF-8, and a name must not turn into another.
    return line.decode("cp1250", "replace")
