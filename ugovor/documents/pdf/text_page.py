"""The layout of a letter that comes as text, such as a reminder."""

from itertools import zip_longest

from domain.events.invoices import Supplier
from projections.contract.slips import Slip
from ugovor.documents.letters.text import Block, Heading, LetterText, Paragraph, Points, Table
from ugovor.documents.pdf import head, payment
from ugovor.documents.pdf.canvas import Type
from ugovor.documents.pdf.page import ACCENT, MARGIN, STRESSED, TEXT, WIDTH, Page

_HEADING = Type(11.5, ACCENT, bold=True)
_INDENT = 5


def lay_out_text(page: Page, letter: LetterText, supplier: Supplier) -> None:
    head.parties(page, supplier, letter.customer)
    head.subject(page, letter.title, letter.facts)
    head.go_below_window(page)
    for block, following in zip_longest(letter.blocks, letter.blocks[1:]):
        if isinstance(block, Heading):
            _heading(page, block, following)
        elif isinstance(block, Paragraph):
            page.say(block.text, STRESSED if block.is_stressed else TEXT)
        elif isinstance(block, Points):
            _points(page, block)
        elif isinstance(block, Table):
            page.grid(block.header, block.widths, block.rows, block.total)
        else:
            payment.ask_for_payment(page, block, supplier)
        page.y += 2


def _heading(page: Page, heading: Heading, following: Block | None) -> None:
    """It stays on one page with the start of what follows."""
    page.y += 1.5
    page.keep_room(payment.PANEL_HEIGHT + 16 if isinstance(following, Slip) else 20)
    page.say(heading.text, _HEADING)
    page.y -= 1


def _points(page: Page, points: Points) -> None:
    for text in points.texts:
        page.keep_room(TEXT.line_height)
        page.put(MARGIN + 1, page.y + TEXT.line_height * 0.75, "–", TEXT)
        page.say(text, left=MARGIN + _INDENT, width=WIDTH - _INDENT)
