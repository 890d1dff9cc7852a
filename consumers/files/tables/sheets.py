"""Delimited text as numbered rows of cells."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from consumers.files.opening import Stream, chunks_of
from consumers.files.tables.cells import Row
from consumers.files.tables.quotes import MAX_ROW_BYTES, Line, Splitter
from infra.errors import BadInput
from infra.words.english import say

HEADER_WITHIN_ROWS = 50

_DELIMITER_LINE = re.compile(r'"?sep=([^\w"])"?[;,\t]*', re.IGNORECASE)  # As Excel writes it.

Rows = Iterator[tuple[int, Row]]


@dataclass
class Sheet:
    """Of a workbook, or a whole text file."""

    place: str
    rows: Rows
    title: str = ""
    hidden_columns: set[int] = field(default_factory=set)  # Known once the first row is read.


def text_rows(stream: Stream, name: str, is_header: Callable[[Row], bool]) -> Rows:
    lines = _lines(stream, name)
    first_lines = list(islice(lines, 2 * HEADER_WITHIN_ROWS))
    delimiter = _delimiter(first_lines, is_header)
    yield from Splitter(delimiter).rows(chain(first_lines, lines))


def _delimiter(first_lines: list[Line], is_header: Callable[[Row], bool]) -> str:
    """The one that makes a header of the earliest row."""
    candidates = [";", "\t", ",", "|"]
    if first_lines:
        _, first_text = first_lines[0]
        stated = _DELIMITER_LINE.fullmatch(first_text.strip(" "))
        if stated:
            candidates.insert(0, stated[1])
    header_lines = {}
    for candidate in candidates:
        for number, row in Splitter(candidate).rows(iter(first_lines)):
            if is_header(row):
                header_lines[candidate] = number
                break
    return min(header_lines, key=lambda candidate: header_lines[candidate], default=",")


def _lines(stream: Stream, name: str) -> Iterator[Line]:
    number = 0
    unfinished = b""
    for chunk in chain(chunks_of(stream, MAX_ROW_BYTES), [b""]):
        lines = (unfinished + chunk).splitlines(keepends=True)
        if chunk:
            unfinished = lines.pop()  # It may go on in the next chunk.
        else:
            unfinished = b""
        if len(unfinished) > MAX_ROW_BYTES:
            raise BadInput(say("table_line_too_long", name=name, line=number + len(lines) + 1))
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
