"""All that goes to one person at once, as one PDF."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from domain.events.invoices import Supplier
from projections.contract.printed_invoice import PrintedInvoice
from projections.contract.run_documents import PrintedSlip
from ugovor.documents.letters.text import LetterText
from ugovor.documents.pdf.invoice_page import lay_out_invoice
from ugovor.documents.pdf.page import Page
from ugovor.documents.pdf.slip_page import lay_out_slip
from ugovor.documents.pdf.text_page import lay_out_text

Part = PrintedInvoice | PrintedSlip | LetterText


class Rendered(NamedTuple):
    pdf: bytes
    pages: int


def render_letter(parts: Sequence[Part], supplier: Supplier, *, is_specimen: bool = False) -> Rendered:
    """Each part starts on a new page. An invoice or slip keeps the supplier's details of its issue, if it has them."""
    if not parts:
        raise ValueError("a letter needs at least one part")
    page = Page(is_specimen=is_specimen)
    for part in parts:
        page.begin(_title(part))
        if isinstance(part, PrintedInvoice):
            lay_out_invoice(page, part, part.supplier or supplier)
        elif isinstance(part, PrintedSlip):
            lay_out_slip(page, part, part.supplier or supplier)
        else:
            lay_out_text(page, part, supplier)
        page.end()
    pdf = page.canvas.pdf(_title(parts[0]), made_on=max(map(_day, parts)))
    return Rendered(pdf, page.canvas.pages)


def _title(part: Part) -> str:
    if isinstance(part, PrintedInvoice):
        return f"Račun {part.invoice.id}"
    if isinstance(part, PrintedSlip):
        return f"Uplatnica {part.number}"
    return part.title


def _day(part: Part) -> date:
    if isinstance(part, PrintedInvoice):
        return part.invoice.date
    if isinstance(part, PrintedSlip):
        return part.issued_on
    return part.written_on
