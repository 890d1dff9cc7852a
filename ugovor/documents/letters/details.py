"""The confirmation that a customer's details were changed (T4)."""

from domain.events.documents import DetailsConfirmation
from domain.events.invoices import Supplier
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.common import in_writing, letter
from ugovor.documents.letters.text import Block, LetterText, Paragraph, Table
from ugovor.words import croatian as hr


def details_text(confirmation: DetailsConfirmation, printed: PrintedLetter, supplier: Supplier) -> LetterText:
    customer = printed.customer
    details = {
        "Ime i prezime": customer.name,
        "OIB": customer.oib,
        "Adresa": customer.address,
        "Adresa za dostavu pošte": customer.postal_address,
        "Adresa mjernog mjesta": customer.supply_address,
        "Adresa e-pošte": customer.email,
        "Telefon": customer.phone,
        "Način dostave": "e-poštom" if customer.delivery == "email" else "poštom",
    }
    rows = [[label, value or "nije navedeno"] for label, value in details.items()]
    changed_on = hr.day(confirmation.changed_on)
    blocks: list[Block] = [
        Paragraph(f"potvrđujemo da smo proveli promjenu Vaših podataka od {changed_on} Vaši podaci sada glase:"),
        Table(["Podatak", "Sadašnje stanje"], [54, 120], rows),
        Paragraph(f"Ako neki podatak nije točan ili promjenu niste tražili, javite nam to {in_writing(supplier)}."),
    ]
    return letter(printed, supplier, "Potvrda o promjeni podataka", blocks, {"Datum promjene": changed_on})
