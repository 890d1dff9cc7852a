"""The notice that a cut was asked for (T11)."""

from domain.events.documents import SuspensionNotice
from domain.events.invoices import Supplier
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.common import letter, slip
from ugovor.documents.letters.text import Block, LetterText, Paragraph
from ugovor.documents.letters.ways_out import TO_AVOID_A_CUT, ways_out
from ugovor.words import croatian as hr


def suspension_text(notice: SuspensionNotice, printed: PrintedLetter, supplier: Supplier) -> LetterText:
    amount = hr.money(notice.amount, notice.currency)
    blocks: list[Block] = [
        Paragraph(
            f"dospjeli dug nije plaćen ni nakon opomene od {hr.day(notice.reminded_on)} Zato od operatora mreže "
            "tražimo privremenu obustavu isporuke električne energije na Vašem obračunskom mjernom mjestu."
        ),
        Paragraph(f"Obustavu možete spriječiti ako odmah platite {amount}.", is_stressed=True),
        Paragraph(
            "Zahtjev ćemo povući kada uplata bude proknjižena na našem računu. Čim platite, ili ako ste već platili, "
            "javite nam se i pošaljite potvrdu o uplati. Na dospjeli dug teku zatezne kamate, koje nisu uračunate u "
            "ovaj iznos. Troškove obustave i ponovne uspostave opskrbe snosi kupac."
        ),
        slip(printed, notice.amount, notice.currency, "Dospjeli dug"),
        *ways_out(TO_AVOID_A_CUT, supplier),
        Paragraph("Ako isporuka bude obustavljena, a smatrate da za to nema osnove, imate pravo na prigovor."),
    ]
    facts = {"Datum zahtjeva": hr.day(notice.requested_on)}
    return letter(printed, supplier, "Obavijest o zahtjevu za obustavu isporuke", blocks, facts)
