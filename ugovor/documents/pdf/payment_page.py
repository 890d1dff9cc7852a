"""What an invoice and a slip of its own have in common: the parties, a column of sums, and the panel to pay by."""

from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, time

from domain.events.invoices import Supplier
from projections import results
from projections.contract.slips import Slip
from projections.contract.sums_asked import SumOfFormat2, SumToPay
from ugovor.documents.pdf.barcode import IBAN_LENGTH, bars, payment_text, size
from ugovor.documents.pdf.page import ACCENT, MARGIN, MUTED, PANEL, WIDTH, Page
from ugovor.documents.pdf.sums import Row
from ugovor.words import croatian as hr

MODULE_MM = 0.254
ROW_MM = 3 * MODULE_MM


class PaymentPage(Page):
    def __init__(self, title: str, users_text: str, issued_on: date) -> None:
        super().__init__(title, users_text)
        self.set_creation_date(datetime.combine(issued_on, time(), UTC))

    def parties(self, supplier: Supplier, customer: results.Person) -> None:
        top = self.y
        self.say(supplier.name or "Opskrbljivač", size=14, bold=True, colour=ACCENT, width=90)
        self.say(", ".join(filter(None, (supplier.street, supplier.place))), colour=MUTED, width=90)
        if supplier.oib:
            self.say(f"OIB {supplier.oib}", colour=MUTED, width=90)
        if not (supplier.name and supplier.iban):
            self.say("OGLEDNI PRIMJERAK: naziv ili IBAN opskrbljivača nije postavljen.", bold=True, width=90)
        bottom = self.y
        self.set_xy(MARGIN + 104, top)
        self.say(f"Kupac {customer.customer_id}", size=9, colour=MUTED, width=70)
        self.say(customer.name or "(osobni podaci su izbrisani)", size=11, bold=True, width=70)
        self.say(customer.address or "", width=70)
        if customer.oib:
            self.say(f"OIB {customer.oib}", width=70)
        self.set_xy(MARGIN, max(bottom, self.y) + 4)

    def side_by_side(self, facts: Mapping[str, str]) -> None:
        top = self.y + 2.5
        bottom = top
        for index, (label, value) in enumerate(facts.items()):
            self.set_xy(MARGIN + 29.5 * index, top)
            self.say(label, size=8.5, colour=MUTED, width=27)
            self.say(value, bold=True, width=27)
            bottom = max(bottom, self.y)
        self.set_xy(MARGIN, bottom + 3)

    def column(self, rows: Iterable[Row]) -> None:
        for label, amount, bold in rows:
            self.keep_room(5)
            self.style(9.5, bold)
            self.right_aligned(MARGIN + WIDTH - 26, self.y + 3.5, self.printable(label)[:100])
            self.right_aligned(MARGIN + WIDTH, self.y + 3.5, hr.number(amount))
            self.ln(4.6)
        self.ln(3)

    def ask_for_payment(self, slip: Slip, supplier: Supplier) -> None:
        has_two_days = bool(slip.due_at_once and slip.rest)
        height = 50 if has_two_days else 38
        top = self._panel(height)
        if has_two_days:
            heading = "Ukupno za platiti"
        elif slip.due_at_once:
            heading = "Dospjelo, platiti odmah"
        else:
            heading = hr.pay_by(slip.due_on)
        self.say(heading, colour=MUTED, width=85)
        self.say(hr.money(slip.amount, slip.currency), size=22, bold=True, colour=ACCENT, width=85)
        self.set_xy(MARGIN + 6, top + 20)
        if has_two_days:
            self.say(f"Dospjelo, platiti odmah: {hr.money(slip.due_at_once, slip.currency)}", bold=True, width=90)
            self.say(f"{hr.pay_by(slip.due_on)}: {hr.money(slip.rest, slip.currency)}", bold=True, width=90)
            self.set_xy(MARGIN + 6, top + 32)
        self.say(f"Primatelj: {supplier.name[:45] or '–'}", width=90)
        self.say(f"IBAN: {supplier.iban or '–'}", width=90)
        self.say(f"Model i poziv na broj: HR01 {slip.reference}", width=90)
        if len(supplier.iban) <= IBAN_LENGTH:  # A banking app would take a cut one for another account.
            self._barcode(payment_text(slip, supplier), MARGIN + WIDTH - 72, top + 3, 68, 32)
            if has_two_days:
                self.set_xy(MARGIN + WIDTH - 72, top + 37)
                self.say("Barkod glasi na ukupni iznos. Ako plaćate njime, platite odmah.", size=9, width=68)
        self.set_xy(MARGIN, top + height + 1.5)

    def ask_for_nothing(self, heading: str, reason: str) -> None:
        height = 21
        top = self._panel(height)
        self.say(heading, size=16, bold=True, colour=ACCENT, width=160)
        self.say(reason, size=9, width=164)
        self.set_xy(MARGIN, top + height + 1.5)

    def _panel(self, height: float) -> float:
        """Returns its top."""
        self.keep_room(height)
        top = self.y
        self.set_fill_color(*PANEL)
        self.rect(MARGIN, top, WIDTH, height, "F")
        self.set_xy(MARGIN + 6, top + 3.5)
        return top

    def notes_on_the_sum(self, made_of: SumToPay | SumOfFormat2, currency: str) -> None:
        if isinstance(made_of, SumToPay) and made_of.account.not_yet_due:
            self.say(hr.not_yet_due(made_of.account.not_yet_due, currency), size=9, bold=True)
        self.say(hr.payments(made_of.payments.amount, currency, made_of.payments.since), size=8.5, colour=MUTED)

    def _barcode(self, text: str, left: float, top: float, width: float, height: float) -> None:
        self.set_fill_color(255)
        self.rect(left, top, width, height, "F")
        black = list(bars(text))
        modules_across, rows = size(black)
        left += (width - modules_across * MODULE_MM) / 2
        top += (height - rows * ROW_MM) / 2
        self.set_fill_color(0)
        for row, start, modules in black:
            self.rect(left + start * MODULE_MM, top + row * ROW_MM, modules * MODULE_MM, ROW_MM, "F")
