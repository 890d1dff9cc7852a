"""The layout of an invoice."""

from collections.abc import Sequence
from datetime import UTC, datetime, time

from domain.events.invoices import Line, Supplier, Usage
from domain.values.calendar import Period
from domain.values.tariff_models import Register
from projections.contract.printed_invoice import PrintedInvoice
from ugovor.documents.pdf import sums
from ugovor.documents.pdf.barcode import IBAN_LENGTH, bars, payment_text, size
from ugovor.documents.pdf.page import ACCENT, MARGIN, MUTED, PANEL, WIDTH, Page
from ugovor.words import croatian as hr

MODULE_MM = 0.254
ROW_MM = 3 * MODULE_MM


def render(printed: PrintedInvoice, supplier: Supplier) -> bytes:
    page = _Invoice(printed, supplier)
    page.parties()
    page.facts()
    page.readings()
    page.charges()
    page.payment()
    page.use_and_notices()
    return bytes(page.output())


class _Invoice(Page):
    def __init__(self, printed: PrintedInvoice, supplier: Supplier) -> None:
        super().__init__(f"Račun {printed.invoice.id}", repr((printed, supplier, printed.invoice.lines)))
        self._printed = printed
        self._invoice = printed.invoice
        self._supplier = supplier
        self.set_creation_date(datetime.combine(self._invoice.date, time(), UTC))

    def parties(self) -> None:
        supplier = self._supplier
        customer = self._printed.customer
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

    def facts(self) -> None:
        invoice = self._invoice
        printed = self._printed
        self.say(hr.TITLES[invoice.kind], size=18, bold=True)
        corrects = f" Ispravlja se račun broj {invoice.corrects}." if invoice.corrects else ""
        self.say(f"za razdoblje {hr.period(invoice.period)}{corrects}", size=10.5, colour=MUTED)
        facts = {
            "Broj računa": invoice.id,
            "Datum izdavanja": hr.day(invoice.date),
            "Datum dospijeća": hr.day(invoice.due_on),
            "Ugovor": printed.contract_id,
            "Mjerno mjesto": printed.metering_point,
            "Tarifni model": hr.MODELS[printed.tariff_model],
        }
        top = self.y + 2.5
        bottom = top
        for index, (label, value) in enumerate(facts.items()):
            self.set_xy(MARGIN + 29.5 * index, top)
            self.say(label, size=8.5, colour=MUTED, width=27)
            self.say(value, bold=True, width=27)
            bottom = max(bottom, self.y)
        self.set_xy(MARGIN, bottom + 3)

    def readings(self) -> None:
        if self._printed.spans_a_transfer:
            return
        has_export = any(usage.exported for usage in self._invoice.usage)
        rows = []
        for usage in self._invoice.usage:
            for register in hr.REGISTERS:
                if register in usage.kwh:
                    rows.append(self._reading_row(usage, register, has_export))
        if not rows:
            return
        header = ("Brojilo", "Razdoblje", "Staro stanje", "Novo stanje", "Očitanje")
        if has_export:
            self.grid((*header, "Preuzeto (kWh)", "Predano (kWh)"), (33, 36, 19, 19, 18, 25, 24), rows)
        else:
            quantity = "Procjena (kWh)" if self._invoice.kind == "instalment" else "Potrošnja (kWh)"
            self.grid((*header, quantity), (50, 38, 21, 21, 18, 26), rows)

    def _reading_row(self, usage: Usage, register: Register, has_export: bool) -> list[str]:
        read_by = "estimate"
        if usage.closing:
            read_by = self._printed.read_by.get(usage.period.last, "estimate")
        row = [
            hr.REGISTERS[register],
            hr.period(usage.period),
            hr.number(usage.opening[register]) if usage.opening else "–",
            hr.number(usage.closing[register]) if usage.closing else "–",
            hr.READ_BY[read_by],
            hr.number(usage.kwh[register]),
        ]
        if has_export:
            row.append(hr.number(usage.exported[register]) if usage.exported else "–")
        return row

    def charges(self) -> None:
        if self._printed.spans_a_transfer:
            self.say("Razdoblje obuhvaća i dane prijašnjeg kupca, pa očitanja i količine nisu prikazani.", size=9)
        else:
            self._lines("Stavka", self._invoice.lines)
            self._lines("Otkup (nije dio iznosa računa)", self._invoice.bought)
        for label, amount, bold in (*sums.own(self._printed), *sums.to_pay(self._printed)):
            self.keep_room(5)
            self.style(9.5, bold)
            self.right_aligned(MARGIN + WIDTH - 26, self.y + 3.5, self.printable(label)[:100])
            self.right_aligned(MARGIN + WIDTH, self.y + 3.5, hr.number(amount))
            self.ln(4.6)
        self.ln(3)

    def _lines(self, title: str, lines: Sequence[Line]) -> None:
        rows = [
            (
                hr.item(line),
                hr.period(Period(line.first_day, line.last_day)),
                f"{hr.number(line.quantity)} {hr.UNITS[line.unit]}",
                hr.number(line.unit_price),
                "–" if line in self._invoice.bought else f"{hr.number(line.vat_percent)} %",
                hr.number(line.amount),
            )
            for line in lines
        ]
        if rows:
            header = (title, "Razdoblje", "Količina", "Cijena", "PDV", f"Iznos ({self._invoice.currency})")
            self.grid(header, (50, 38, 26, 22, 14, 24), rows)

    def payment(self) -> None:
        invoice = self._invoice
        printed = self._printed
        height = 38 if printed.to_pay else 21
        self.keep_room(height)
        top = self.y
        self.set_fill_color(*PANEL)
        self.rect(MARGIN, top, WIDTH, height, "F")
        self.set_xy(MARGIN + 6, top + 3.5)
        if printed.to_pay:
            self.say(f"Za platiti do {hr.day(printed.due_on)}", colour=MUTED, width=85)
            self.say(f"{hr.number(printed.to_pay)} {invoice.currency}", size=22, bold=True, colour=ACCENT, width=85)
            self.set_xy(MARGIN + 6, top + 20)
            self.say(f"Primatelj: {self._supplier.name[:45] or '–'}", width=90)
            self.say(f"IBAN: {self._supplier.iban or '–'}", width=90)
            self.say(f"Model i poziv na broj: HR01 {printed.reference}", width=90)
            if len(self._supplier.iban) <= IBAN_LENGTH:  # A banking app would take a cut one for another account.
                self._barcode(MARGIN + WIDTH - 72, top + 3, 68, height - 6)
        elif printed.has_left:
            self.say("Ugovor je prenesen", size=16, bold=True, colour=ACCENT, width=160)
            self.say(
                "Ovaj račun ne plaćajte. Njegov iznos ulazi u stanje ugovora, koje je preuzeo novi kupac.",
                size=9.5,
                width=164,
            )
        elif printed.asked_on:
            self.say(f"Uključeno u račun {printed.asked_on}", size=16, bold=True, colour=ACCENT, width=160)
            self.say(
                "Ovaj račun ne plaćajte zasebno. Ukupni iznos za platiti naveden je na tom računu.", size=9.5, width=164
            )
        elif printed.credit:
            overpaid = f"Preplata {hr.number(printed.credit)} {invoice.currency}"
            self.say(overpaid, size=16, bold=True, colour=ACCENT, width=160)
            note = "Preplata podmiruje dug, a ostatak umanjuje sljedeće račune ili se isplaćuje na zahtjev."
            self.say(f"Ovaj račun ne treba platiti. {note}", size=9, width=164)
        else:
            self.say("Podmireno", size=16, bold=True, colour=ACCENT, width=160)
            self.say("Ovaj račun ne treba platiti.", size=9, width=164)
        self.set_xy(MARGIN, top + height + 1.5)
        if account := printed.account:
            since = f" nakon {hr.day(account.paid_since)}" if account.paid_since else ""
            text = f"Uplate primljene{since} iznose {hr.number(account.paid)} {invoice.currency} i već su uračunate."
            self.say(text, size=8.5, colour=MUTED)
        self.ln(3)

    def use_and_notices(self) -> None:
        self.keep_room(42)
        top = self.y
        chart_width = 0
        if any(kwh is not None for _, kwh in self._printed.months):
            self._chart(top)
            chart_width = 88
        self.set_xy(MARGIN + chart_width, top)
        for notice in hr.notices(self._supplier, self._printed.ends_on):
            self.say(notice, size=8, colour=MUTED, width=WIDTH - chart_width)

    def _chart(self, top: float) -> None:
        months = self._printed.months
        before = self._printed.year_before
        floor = top + 27
        self.say("Potrošnja po mjesecima (kWh)", size=8.5, bold=True, colour=MUTED, width=80)
        most = max(1, *(kwh or 0 for _, kwh in months))
        self.set_fill_color(*ACCENT)
        self.style(6.5, colour=MUTED)
        for index, (month, kwh) in enumerate(months):
            middle = MARGIN + 3.3 + 6.7 * index
            height = 18 * max(kwh or 0, 0) / most
            if height:
                self.rect(middle - 2.4, floor - height, 4.8, height, "F")
            self._centred(middle, floor - height - 1, "" if kwh is None else hr.number(kwh))
            self._centred(middle, floor + 3, f"{month.month}/{month:%y}")
        self.line(MARGIN, floor, MARGIN + 80, floor)
        self.set_xy(MARGIN, floor + 4.5)
        earlier = "nema podataka" if before is None else f"{hr.number(before)} kWh"
        self.say(f"Isto razdoblje prošle godine: {earlier}.", size=8, colour=MUTED, width=80)

    def _centred(self, middle: float, baseline: float, text: str) -> None:
        self.right_aligned(middle + self.get_string_width(text) / 2, baseline, text)

    def _barcode(self, left: float, top: float, width: float, height: float) -> None:
        self.set_fill_color(255)
        self.rect(left, top, width, height, "F")
        black = list(bars(payment_text(self._printed.slip, self._supplier)))
        modules_across, rows = size(black)
        left += (width - modules_across * MODULE_MM) / 2
        top += (height - rows * ROW_MM) / 2
        self.set_fill_color(0)
        for row, start, modules in black:
            self.rect(left + start * MODULE_MM, top + row * ROW_MM, modules * MODULE_MM, ROW_MM, "F")
