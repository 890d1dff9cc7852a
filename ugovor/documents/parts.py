"""The parts of a letter or an e-mail, ready to be laid out."""

from domain.events.invoices import Supplier
from projections.sending.contents import Contents
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.wording import letter_text
from ugovor.documents.pdf.letter import Part


def parts_of(contents: Contents, supplier: Supplier) -> list[Part]:
    parts: list[Part] = []
    for printed in contents.printed:
        if isinstance(printed, PrintedLetter):
            parts.append(letter_text(printed, supplier))
        else:
            parts.append(printed)
    return parts
