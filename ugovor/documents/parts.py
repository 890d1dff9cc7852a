"""The parts of a letter or an e-mail, ready to be laid out."""

from domain.events.invoices import Supplier
from projections.contract.printed_invoice import PrintedInvoice
from projections.contract.run_documents import PrintedSlip
from projections.sending.contents import Contents
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.text import LetterText
from ugovor.documents.letters.wording import letter_text

Part = PrintedInvoice | PrintedSlip | LetterText


def parts_of(contents: Contents, supplier: Supplier) -> list[Part]:
    parts: list[Part] = []
    for printed in contents.printed:
        if isinstance(printed, PrintedLetter):
            parts.append(letter_text(printed, supplier))
        else:
            parts.append(printed)
    return parts
