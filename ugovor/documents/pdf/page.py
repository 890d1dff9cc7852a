"""An A4 page with text and tables. The font comes with the package, and users' text is never markup."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import cast

from fpdf import FPDF

from ugovor.documents.pdf.fonts import font_file

INK = (28, 37, 44)
MUTED = (92, 103, 112)
ACCENT = (15, 94, 99)
RULE = (210, 216, 220)
PANEL = (238, 244, 244)
MARGIN = 18
WIDTH = 174
Colour = tuple[int, int, int]


class Page(FPDF):
    def __init__(self, title: str, users_text: str) -> None:
        super().__init__(format="A4")
        for style, face in (("", "Regular"), ("B", "Semibold")):
            self.add_font("sans", style, font_file(face, users_text))
        self.alias_nb_pages(None)  # type: ignore[arg-type]
        self.set_title(title)
        self.set_lang("hr")
        self.set_margins(MARGIN, 15, MARGIN)
        self.set_auto_page_break(True, 17)
        self.set_draw_color(*RULE)
        self.c_margin = 0
        self.is_specimen = False
        self._footer = ""
        self._first_page = 1

    def begin(self, footer: str) -> None:
        """Starts a part on a new page."""
        self.add_page()
        self._footer = footer
        self._first_page = self.page_no()

    def footer(self) -> None:
        self.set_y(-13)
        specimen = "OGLEDNI PRIMJERAK · " if self.is_specimen else ""
        self.say(f"{specimen}{self._footer} · stranica {self.page_no() - self._first_page + 1}", size=8, colour=MUTED)

    def style(self, size: float, bold: bool = False, colour: Colour = INK) -> None:
        self.set_font("sans", "B" if bold else "", size)
        self.set_text_color(*colour)

    def keep_room(self, height: float) -> None:
        if self.will_page_break(height):
            self.add_page()

    def say(
        self, text: str, *, size: float = 10, bold: bool = False, colour: Colour = INK, width: float = WIDTH
    ) -> None:
        """From where the last text ended, downwards."""
        self.style(size, bold, colour)
        left = self.x
        height = size * 0.46
        for line in self._wrapped(text, width):
            if not self.in_footer:
                self.keep_room(height)
            self.text(left, self.y + height * 0.75, line)
            self.set_xy(left, self.y + height)

    def right_aligned(self, right: float, baseline: float, text: str) -> None:
        self.text(right - self.get_string_width(text), baseline, text)

    def grid(self, header: Sequence[str], widths: Sequence[int], rows: Iterable[Sequence[str]]) -> None:
        """The first two columns are set to the left. The library's own tables take several times as long."""
        for number, row in enumerate((header, *rows)):
            is_header = number == 0
            self.style(8.5, bold=is_header, colour=MUTED if is_header else INK)
            cells = [self._wrapped(cell, width - 1) for cell, width in zip(row, widths, strict=True)]
            height = 1.2 + 3.8 * max(map(len, cells))
            self.keep_room(2 * height if is_header else height)  # A header must not end a page.
            left = float(MARGIN)
            for column, (lines, width) in enumerate(zip(cells, widths, strict=True)):
                for index, line in enumerate(lines):
                    baseline = self.y + 3.5 + 3.8 * index
                    if column < 2:
                        self.text(left, baseline, line)
                    else:
                        self.right_aligned(left + width, baseline, line)
                left += width
            self.set_y(self.y + height)
            self.line(MARGIN, self.y, MARGIN + WIDTH, self.y)
        self.ln(3)

    def printable(self, text: str) -> str:
        glyphs = getattr(self.fonts["sans"], "cmap", ())
        one_line = " ".join(unicodedata.normalize("NFC", text).split())
        return "".join(letter if ord(letter) in glyphs else "?" for letter in one_line)

    def _wrapped(self, text: str, width: float) -> list[str]:
        text = self.printable(text)
        if self.get_string_width(text) <= width:
            return [text] if text else []
        return list(cast(list[str], self.multi_cell(width, 1, text, align="L", dry_run=True, output="LINES")))
