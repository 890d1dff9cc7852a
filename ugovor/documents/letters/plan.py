"""The confirmation of a payment plan, with a slip for each part that is unpaid."""

from domain.events.documents import PlanConfirmation
from domain.events.invoices import Supplier
from domain.values.money import ZERO
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.common import letter, slip
from ugovor.documents.letters.text import Block, Heading, LetterText, Paragraph, Table
from ugovor.words import croatian as hr


def plan_text(plan: PlanConfirmation, printed: PrintedLetter, supplier: Supplier) -> LetterText:
    agreed_on = hr.day(plan.agreed_on)
    count = len(plan.parts)
    blocks: list[Block] = [
        Paragraph(f"potvrđujemo da smo {agreed_on} s Vama dogovorili otplatu duga u {count} {parts_word(count)}:"),
        _parts(plan),
    ]
    if plan.amount:
        blocks.append(Paragraph(f"Preostaje platiti {hr.money(plan.amount, plan.currency)}.", is_stressed=True))
        advice = (
            "Svaki obrok platite do njegova dospijeća. Na zakašnjelo plaćanje obračunava se zatezna kamata. "
            "Novi računi nisu dio ove otplate i plaćaju se zasebno."
        )
        blocks.append(Paragraph(advice))
    else:
        blocks.append(Paragraph("Po ovom dogovoru nemate više ništa za platiti.", is_stressed=True))
    for number, part in enumerate(plan.parts, start=1):
        if part.unpaid:
            name = f"Obrok {number} od {count}"
            blocks.append(Heading(name))
            blocks.append(slip(printed, part.unpaid, plan.currency, name, part.due_on))
    return letter(printed, supplier, "Potvrda o obročnoj otplati", blocks, {"Datum dogovora": agreed_on})


def parts_word(count: int) -> str:
    """As it follows "u" and a number: u 1 obroku, u 2 obroka, u 5 obroka, u 21 obroku."""
    if count % 10 == 1 and count % 100 != 11:
        return "obroku"
    return "obroka"


def _parts(plan: PlanConfirmation) -> Table:
    rows = [
        [f"{number}. obrok", hr.day(part.due_on), hr.number(part.amount), hr.number(part.unpaid)]
        for number, part in enumerate(plan.parts, start=1)
    ]
    whole = sum((part.amount for part in plan.parts), ZERO)
    return Table(
        header=["Obrok", "Dospijeće", f"Iznos ({plan.currency})", f"Za platiti ({plan.currency})"],
        widths=[50, 44, 40, 40],
        rows=rows,
        total=["Ukupno", "", hr.number(whole), hr.number(plan.amount)],
    )
