"""The reminder (T10, T11)."""

from domain.events.documents import OverdueItem, Reminder
from domain.events.invoices import Supplier
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.common import letter, slip
from ugovor.documents.letters.text import Block, LetterText, Paragraph, Table
from ugovor.documents.letters.ways_out import TO_AVOID_A_CUT, WITHOUT_A_CUT, ways_out
from ugovor.words import croatian as hr

ITEMS = {
    "invoice": "Račun",
    "brought_forward": "Preneseni dug",
    "plan_part": "Obrok otplate",
    "payout": "Isplata veća od preplate",
}


def reminder_text(reminder: Reminder, printed: PrintedLetter, supplier: Supplier) -> LetterText:
    amount = hr.money(reminder.amount, reminder.currency)
    pay_by = hr.day(reminder.pay_by)
    blocks: list[Block] = [
        Paragraph("prema našim podacima po Vašem ugovoru o opskrbi električnom energijom nije plaćen dospjeli dug:"),
        _items(reminder),
        Paragraph(f"Molimo Vas da {amount} platite što prije, a najkasnije do {pay_by}", is_stressed=True),
        Paragraph(
            "Na dospjeli dug teku zatezne kamate, koje nisu uračunate u ovaj iznos. Opomena je besplatna. "
            "Ako ste dug u međuvremenu platili, zahvaljujemo Vam i molimo da ovu opomenu zanemarite. "
            "Isti dug može biti iskazan i na novijem računu: plaća se samo jednom."
        ),
    ]
    heading = WITHOUT_A_CUT
    if reminder.warns_of_a_cut:
        heading = TO_AVOID_A_CUT
        warning = (
            f"Ako dug ne platite do {pay_by}, možemo od operatora mreže zatražiti privremenu obustavu isporuke "
            "električne energije. Troškove obustave i ponovne uspostave opskrbe snosi kupac."
        )
        blocks.append(Paragraph(warning, is_stressed=True))
    blocks.append(slip(printed, reminder.amount, reminder.currency, f"Opomena {reminder.number}"))
    blocks += ways_out(heading, supplier)
    facts = {"Broj opomene": str(reminder.number), "Platiti do": pay_by}
    return letter(printed, supplier, "Opomena za neplaćeni dug", blocks, facts)


def _items(reminder: Reminder) -> Table:
    rows = [[_name(item), hr.day(item.due_on), hr.number(item.amount)] for item in reminder.items]
    if reminder.disputed:
        rows.append(["Umanjeno za iznos osporen prigovorom", "", hr.number(-reminder.disputed)])
    if reminder.set_aside:
        rows.append(["Umanjeno za preplatu", "", hr.number(-reminder.set_aside)])
    return Table(
        header=["Stavka", "Dospijeće", f"Iznos ({reminder.currency})"],
        widths=[104, 35, 35],
        rows=rows,
        total=["Ukupno za platiti", "", hr.number(reminder.amount)],
    )


def _name(item: OverdueItem) -> str:
    if not item.number:
        return ITEMS[item.what]
    if item.what == "brought_forward":
        return f"{ITEMS[item.what]} po računu broj {item.number}"
    return f"{ITEMS[item.what]} broj {item.number}"
