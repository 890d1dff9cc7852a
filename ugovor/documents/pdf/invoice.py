"""One invoice as a PDF."""

from domain.events.invoices import Supplier
from projections.contract.printed_invoice import PrintedInvoice
from ugovor.documents.pdf.letter import render_letter


def render(printed: PrintedInvoice, supplier: Supplier) -> bytes:
    return render_letter([printed], supplier).pdf
