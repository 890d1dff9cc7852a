"""Text and tables that flow down the pages. Users' text is never markup."""

from collections.abc import Iterable, Sequence

from ugovor.documents.pdf.canvas import Canvas, Type
from ugovor.documents.pdf.wrapping import wrapped

INK = (28, 37, 44)
MUTED = (92, 103, 112)
ACCENT = (15, 94, 99)
WARNING = (176, 32, 32)
RULE = (210, 216, 220)
PANEL = (238, 244, 244)
WHITE = (255, 255, 255)

TEXT = Type(10, INK)
STRESSED = Type(10, INK, bold=True)
QUIET = Type(10, MUTED)
SMALL = Type(9, INK)
SMALL_STRESSED = Type(9, INK, bold=True)
NOTE = Type(8, MUTED)
NOTE_STRESSED = Type(8, MUTED, bold=True)
FINE_PRINT = Type(7, MUTED)
_CELL = Type(8.5, INK)
_HEADER_CELL = Type(8.5, MUTED, bold=True)
_TOTAL_CELL = Type(8.5, INK, bold=True)
_SPECIMEN = Type(14, WARNING, bold=True)

MARGIN = 18
WIDTH = 174
RIGHT = MARGIN + WIDTH
TOP = 14
BOTTOM = 284
_CELL_LINE = 3.6
_CELL_PADDING = 0.8


class Page:
    """`y` is where the next thing goes."""

    def __init__(self, *, is_specimen: bool) -> None:
        self.canvas = Canvas()
        self.y: float = TOP
        self._is_specimen = is_specimen
        self._footer = ""
        self._number = 0

    def begin(self, footer: str) -> None:
        """Starts a document on a new page, which is its first."""
        self._footer = footer
        self._number = 0
        self._add_page()

    def end(self) -> None:
        """Finishes the page in hand."""
        self.put(MARGIN, BOTTOM + 5, f"{self._footer} · stranica {self._number}", NOTE)
        if self._is_specimen:
            self.put_centred(MARGIN + WIDTH / 2, TOP - 3, "OGLEDNI PRIMJERAK", _SPECIMEN)

    def _add_page(self) -> None:
        self.canvas.add_page()
        self._number += 1
        self.y = TOP

    def keep_room(self, height: float) -> None:
        if self.y + height > BOTTOM:
            self.end()
            self._add_page()

    def put(self, left: float, baseline: float, text: str, type: Type) -> None:
        self.canvas.text(left, baseline, type.face.printable(text), type)

    def put_right(self, right: float, baseline: float, text: str, type: Type) -> None:
        text = type.face.printable(text)
        self.canvas.text(right - type.width(text), baseline, text, type)

    def put_centred(self, middle: float, baseline: float, text: str, type: Type) -> None:
        text = type.face.printable(text)
        self.canvas.text(middle - type.width(text) / 2, baseline, text, type)

    def say(self, text: str, type: Type = TEXT, *, left: float = MARGIN, width: float = WIDTH) -> None:
        self.say_lines(wrapped(text, type, width), type, left)

    def say_lines(self, printable: Iterable[str], type: Type, left: float) -> None:
        for line in printable:
            self.keep_room(type.line_height)
            self.canvas.text(left, self.y + type.line_height * 0.75, line, type)
            self.y += type.line_height

    def grid(
        self,
        header: Sequence[str],
        widths: Sequence[int],
        rows: Iterable[Sequence[str]],
        total: Sequence[str] | None = None,
    ) -> None:
        """The first two columns are set to the left. The header is repeated on each page."""
        rows_with_type = [(row, _CELL) for row in rows]
        if total:
            rows_with_type.append((total, _TOTAL_CELL))
        header_cells = _cells(header, widths, _HEADER_CELL)
        page_of_header = None
        for row, type in rows_with_type:
            cells = _cells(row, widths, type)
            self.keep_room(_height(cells))
            if page_of_header != self._number:
                self.keep_room(_height(header_cells) + _height(cells))
                self._row(header_cells, widths, _HEADER_CELL)
                page_of_header = self._number
            self._row(cells, widths, type)
        self.y += 2

    def _row(self, cells: list[list[str]], widths: Sequence[int], type: Type) -> None:
        left = MARGIN
        for column, (lines, width) in enumerate(zip(cells, widths, strict=True)):
            for index, line in enumerate(lines):
                baseline = self.y + 3.2 + _CELL_LINE * index
                if column < 2:
                    self.canvas.text(left, baseline, line, type)
                else:
                    self.canvas.text(left + width - type.width(line), baseline, line, type)
            left += width
        self.y += _height(cells)
        self.canvas.line(MARGIN, RIGHT, self.y, RULE)


def _cells(row: Sequence[str], widths: Sequence[int], type: Type) -> list[list[str]]:
    return [wrapped(cell, type, width - 1) for cell, width in zip(row, widths, strict=True)]


def _height(cells: list[list[str]]) -> float:
    return _CELL_PADDING + _CELL_LINE * max(map(len, cells))
