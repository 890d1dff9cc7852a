"""What several letters have in common."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from domain.events.invoices import Supplier
from domain.values.money import ZERO
from projections.contract.slips import Slip
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.text import Block, LetterText, Paragraph
from ugovor.words import croatian as hr

GREETING = "Poštovani,"  # The sentence goes on after it, so each letter starts with a small letter.
ORDINARY_NOTICE = (
    "Ugovor u svako doba možete otkazati bez navođenja razloga, pisanom obaviješću poslanom preporučenom poštanskom "
    "pošiljkom. Ugovor tada prestaje zadnjeg dana mjeseca u kojem istekne otkazni rok (članak 14. Općih uvjeta). "
    "Možete i promijeniti opskrbljivača."
)


def letter(
    printed: PrintedLetter,
    supplier: Supplier,
    title: str,
    blocks: Sequence[Block],
    facts: Mapping[str, str],
) -> LetterText:
    return LetterText(
        title=title,
        customer=printed.customer,
        written_on=printed.written_on,
        facts={
            "Datum": hr.day(printed.written_on),
            "Ugovor": printed.contract_id,
            "Mjerno mjesto": printed.metering_point,
            **facts,
        },
        blocks=[Paragraph(GREETING), *blocks, *closing(supplier)],
    )


def closing(supplier: Supplier) -> list[Paragraph]:
    paragraphs = []
    contacts = ", ".join(filter(None, (supplier.phone, supplier.email)))
    if contacts:
        paragraphs.append(Paragraph(f"Za sva pitanja obratite se našoj službi za korisnike: {contacts}."))
    paragraphs.append(Paragraph(f"S poštovanjem, {supplier.name or 'Vaš opskrbljivač'}"))
    return paragraphs


def in_writing(supplier: Supplier) -> str:
    """T2: by post or by e-mail."""
    address = ", ".join(filter(None, (supplier.street, supplier.place)))
    by_post = f"poštom na adresu {address}" if address else "poštom"
    by_email = f"e-poštom na {supplier.email}" if supplier.email else "e-poštom"
    return f"pisanim putem ({by_post} ili {by_email})"


def slip(printed: PrintedLetter, amount: Decimal, currency: str, purpose: str, due_on: date | None = None) -> Slip:
    """Without a day, or with one that has passed, it is due at once."""
    is_overdue = due_on is None or due_on < printed.written_on
    return Slip(
        amount=amount,
        currency=currency,
        due_at_once=amount if is_overdue else ZERO,
        due_on=None if is_overdue else due_on,
        reference=printed.reference,
        payer=printed.customer,
        purpose=purpose,
    )
