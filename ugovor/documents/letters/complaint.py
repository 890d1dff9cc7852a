"""The answer to a complaint (T18, T19)."""

from domain.events.documents import ComplaintAnswer
from domain.events.invoices import Supplier
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.common import in_writing, letter
from ugovor.documents.letters.text import Block, Heading, LetterText, Paragraph, Points
from ugovor.words import croatian as hr
from ugovor.words.notices import on_disputes


def complaint_text(answer: ComplaintAnswer, printed: PrintedLetter, supplier: Supplier) -> LetterText:
    filed_on = hr.day(answer.filed_on)
    decision = "Vaš smo prigovor prihvatili." if answer.upheld else "Vaš prigovor nismo prihvatili."
    blocks: list[Block] = [
        Paragraph(f"razmotrili smo Vaš {_complaint(answer)} koji ste podnijeli {filed_on}"),
        Paragraph(decision, is_stressed=True),
    ]
    if answer.about == "invoice" and not answer.upheld:
        blocks.append(
            Paragraph("Prigovor ne odgađa dospijeće. Ako osporeni iznos još niste platili, molimo platite ga.")
        )
    note = [Paragraph(line.strip()) for line in (printed.note or "").splitlines() if line.strip()]
    if note:
        blocks += [Heading("Obrazloženje"), *note]
    blocks += [Heading("Ako niste zadovoljni odgovorom"), _where_to_turn(answer, supplier)]
    facts = {"Datum prigovora": filed_on, "Datum odluke": hr.day(answer.answered_on)}
    return letter(printed, supplier, "Odgovor na prigovor", blocks, facts)


def _complaint(answer: ComplaintAnswer) -> str:
    if answer.about == "suspension":
        return "prigovor na obustavu isporuke električne energije"
    if answer.about == "other":
        return "prigovor"
    if answer.invoice:
        return f"prigovor na račun broj {answer.invoice}"
    return "prigovor na račun"


def _where_to_turn(answer: ComplaintAnswer, supplier: Supplier) -> Points:
    ways = [f"Javite nam se {in_writing(supplier)} kako bismo spor pokušali riješiti sporazumno."]
    if answer.about == "suspension" and not answer.upheld:
        ways.append(
            "Predmet ćemo sami ustupiti na rješavanje Hrvatskoj energetskoj regulatornoj agenciji, osim ako je "
            "isporuka obustavljena zbog neplaćanja računa (članak 19. Općih uvjeta)."
        )
    ways.append(on_disputes(supplier))
    ways.append("Ako se spor ne riješi sporazumno, možete se obratiti nadležnom sudu.")
    return Points(ways)
