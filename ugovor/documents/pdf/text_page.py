"""The layout of a letter that comes as text, such as a reminder."""

from domain.events.invoices import Supplier
from ugovor.documents.letters.text import Block, Heading, LetterText, Paragraph, Points, Table
from ugovor.documents.pdf.payment_page import PaymentPage


def lay_out_text(page: PaymentPage, letter: LetterText, supplier: Supplier) -> None:
    page.parties(supplier, letter.customer)
    page.say(letter.title, size=18, bold=True)
    page.side_by_side(letter.facts)
    for block in letter.blocks:
        _block(page, block, supplier)


def _block(page: PaymentPage, block: Block, supplier: Supplier) -> None:
    if isinstance(block, Heading):
        page.say(block.text, size=12, bold=True)
    elif isinstance(block, Paragraph):
        page.say(block.text, bold=block.is_stressed)
    elif isinstance(block, Points):
        for text in block.texts:
            page.say(f"– {text}")
    elif isinstance(block, Table):
        page.grid(block.header, block.widths, [*block.rows, block.total] if block.total else block.rows)
    else:
        page.ask_for_payment(block, supplier)
    page.ln(2)
