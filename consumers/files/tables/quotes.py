"""Lines of delimited text as rows. A quoted cell may hold line breaks, but a stray quote swallows no row in silence."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice

from consumers.files.tables.cells import BadlyQuoted, Row, tidy
from infra.words.english import say

MAX_ROW_BYTES = 65_536
MAX_LINES_IN_A_ROW = 200
MAX_COLUMNS = 256

Line = tuple[int, str]

_INSIDE_QUOTES = '(?:[^"]|"")*+'
_STILL_QUOTED = re.compile(_INSIDE_QUOTES)
_DAY = re.compile(r"(\d{1,4}[-./] ?\d\d?[-./] ?\d{1,4}\.?|\d{8})([ T][\d:]+)?")


class Splitter:
    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        mark = re.escape(delimiter)
        whole_cell = f'(?: *"{_INSIDE_QUOTES}"|(?! *"))[^{mark}]*+{mark}'
        # A line that ends inside a quoted cell.
        self._left_open = re.compile(f'(?:{whole_cell})*+ *"{_INSIDE_QUOTES}')
        # The start of a later line, up to the end of that cell.
        self._closing = re.compile(f'{_INSIDE_QUOTES}" *(?:{mark}|$)')

    def rows(self, lines: Iterator[Line]) -> Iterator[tuple[int, Row]]:
        """Each with the number of its first line."""
        ahead: deque[Line] = deque()
        while True:
            line = ahead.popleft() if ahead else next(lines, None)
            if line is None:
                return
            number, text = line
            if '"' not in text or not self._left_open.fullmatch(text):
                yield number, self._cells(text)
                continue
            ahead.extend(islice(lines, MAX_LINES_IN_A_ROW - 1 - len(ahead)))
            rest = self._rest_of_the_row(text, ahead)
            for _ in rest:
                ahead.popleft()
            if rest:
                yield number, self._joined([text, *rest], number)
            else:
                row = self._cells(text)
                row[-1] = BadlyQuoted.of(row[-1], say("cell_quote_open"))
                yield number, row

    def _rest_of_the_row(self, first_line: str, ahead: deque[Line]) -> list[str]:
        """Nothing when no quote closes the cell at its end, within the limits."""
        rest = []
        size = len(first_line)
        for _, text in ahead:
            rest.append(text)
            size += len(text) + 1
            if size > MAX_ROW_BYTES:
                return []
            if _STILL_QUOTED.fullmatch(text):
                continue
            closing = self._closing.match(text)
            if closing is None:
                return []
            if not self._left_open.fullmatch(text, closing.end()):
                return rest
        return []

    def _joined(self, lines: list[str], number: int) -> Row:
        """Two stray quotes look like one cell around the rows between them. The dates of those rows give them away."""
        cells = self._split("\n".join(lines))
        row = [tidy(cell) for cell in cells]
        if not self._has_a_day(lines[-1]):
            return row
        for index, cell in enumerate(cells):
            looks_like_rows = "\n" in cell and cell.count(self._delimiter) >= 2
            if looks_like_rows and self._has_a_day(cell):
                last = number + len(lines) - 1
                fault = say("cell_quotes_enclose_rows", first=number, last=last)
                rest_of_the_row = self._delimiter.join(cells[index:])
                return [*row[:index], BadlyQuoted.of(rest_of_the_row, fault)]
        return row

    def _has_a_day(self, text: str) -> bool:
        pieces = text.replace("\n", self._delimiter).split(self._delimiter)
        return any(_DAY.fullmatch(piece.strip(' "')) for piece in pieces)

    def _cells(self, text: str) -> Row:
        return [tidy(cell) for cell in self._split(text)]

    def _split(self, text: str) -> list[str]:
        if '"' in text and len(text) <= MAX_ROW_BYTES:
            return next(csv.reader([text], delimiter=self._delimiter, skipinitialspace=True))[:MAX_COLUMNS]
        return text.split(self._delimiter)[:MAX_COLUMNS]
