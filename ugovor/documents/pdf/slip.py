"""One slip of its own as a PDF."""

from domain.events.invoices import Supplier
from projections.contract.run_documents import PrintedSlip
from ugovor.documents.pdf.letter import render_letter


def render_slip(printed: PrintedSlip, supplier: Supplier) -> bytes:
    return render_letter([printed], supplier).pdf
