"""The layout of an invoice."""

from collections.abc import Sequence
from datetime import UTC, datetime, time

from domain.events.invoices import Line, Supplier
from domain.values.calendar import Period
from projections.contract.printed_invoice import PrintedInvoice
from ugovor.documents.pdf import sums
from ugovor.documents.pdf.barcode import IBAN_LENGTH, bars, payment_text
from ugovor.documents.pdf.page import ACCENT, MARGIN, MUTED, PANEL, WIDTH, Page
from ugovor.words import croatian as hr

MODULE_MM = 0.254


def render(printed: PrintedInvoice, supplier: Supplier) -> bytes:
    page = _Invoice(printed, supplier)
    for part in (page.parties, page.facts, page.readings, page.charges, page.payment, page.use_and_notices):
        part()
    return bytes(page.output())


class _Invoice(Page):
    def __init__(self, printed: PrintedInvoice, supplier: Supplier) -> None:
        super().__init__(f"Račun {printed.invoice.id}", repr((printed, supplier, printed.invoice.lines)))
        self._printed, self._invoice, self._supplier = printed, printed.invoice, supplier
        self.set_creation_date(datetime.combine(self._invoice.date, time(), UTC))

    def parties(self) -> None:
        supplier, customer, top = self._supplier, self._printed.customer, self.y
        self.say(supplier.name or "Opskrbljivač", size=14, bold=True, colour=ACCENT, width=90)
        self.say(", ".join(filter(None, (supplier.street, supplier.place))), colour=MUTED, width=90)
        self.say(supplier.oib and f"OIB {supplier.oib}", colour=MUTED, width=90)
        if not (supplier.name and supplier.iban):
            self.say("OGLEDNI PRIMJERAK: naziv ili IBAN opskrbljivača nije postavljen.", bold=True, width=90)
        bottom = self.y
        self.set_xy(MARGIN + 104, top)
        self.say(f"Kupac {customer.customer_id}", size=9, colour=MUTED, width=70)
        self.say(customer.name or "(osobni podaci su izbrisani)", size=11, bold=True, width=70)
        self.say(customer.address or "", width=70)
        self.say(f"OIB {customer.oib}" if customer.oib else "", width=70)
        self.set_xy(MARGIN, max(bottom, self.y) + 4)

    def facts(self) -> None:
        invoice, printed = self._invoice, self._printed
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
        top = bottom = self.y + 2.5
        for index, (label, value) in enumerate(facts.items()):
            self.set_xy(MARGIN + 29.5 * index, top)
            self.say(label, size=8.5, colour=MUTED, width=27)
            self.say(value, bold=True, width=27)
            bottom = max(bottom, self.y)
        self.set_xy(MARGIN, bottom + 3)

    def readings(self) -> None:
        printed, usages = self._printed, () if self._printed.spans_a_transfer else self._invoice.usage
        exports = any(each.exported for each in usages)
        rows = [
            (
                hr.REGISTERS[register],
                hr.period(usage.period),
                *(hr.number(state[register]) if state else "–" for state in (usage.opening, usage.closing)),
                hr.READ_BY[printed.read_by.get(usage.period.last, "estimate") if usage.closing else "estimate"],
                hr.number(usage.kwh[register]),
                *[hr.number(usage.exported[register]) if usage.exported else "–"] * exports,
            )
            for usage in usages
            for register in hr.REGISTERS
            if register in usage.kwh
        ]
        if rows:
            quantity = "Preuzeto" if exports else "Procjena" if self._invoice.kind == "instalment" else "Potrošnja"
            header = ("Brojilo", "Razdoblje", "Staro stanje", "Novo stanje", "Očitanje", f"{quantity} (kWh)")
            widths = (33, 36, 19, 19, 18, 25, 24) if exports else (50, 38, 21, 21, 18, 26)
            self.grid((*header, *["Predano (kWh)"] * exports), widths, rows)

    def charges(self) -> None:
        if self._printed.spans_a_transfer:
            self.say("Razdoblje obuhvaća i dane prijašnjeg kupca, pa očitanja i količine nisu prikazani.", size=9)
        else:
            self._lines("Stavka", self._invoice.lines)
            self._lines("Otkup (nije dio iznosa računa)", self._invoice.bought)
        for label, amount, bold in (*sums.own(self._printed), *sums.to_pay(self._printed)):
            self.keep_room(5)
            self.style(9.5, bold)
            self.put(MARGIN + WIDTH - 26, self.y + 3.5, self.printable(label)[:100])
            self.put(MARGIN + WIDTH, self.y + 3.5, hr.number(amount))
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
        invoice, printed, height = self._invoice, self._printed, 38 if self._printed.to_pay else 21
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
        else:
            overpaid = f"Preplata {hr.number(printed.credit)} {invoice.currency}" if printed.credit else ""
            self.say(overpaid or "Podmireno", size=16, bold=True, colour=ACCENT, width=160)
            note = " Preplata podmiruje dug, a ostatak umanjuje sljedeće račune ili se isplaćuje na zahtjev."
            self.say("Ovaj račun ne treba platiti." + note * bool(overpaid), size=9, width=164)
        self.set_xy(MARGIN, top + height + 1.5)
        if account := printed.account:
            since = f" nakon {hr.day(account.paid_since)}" if account.paid_since else ""
            text = f"Uplate primljene{since} iznose {hr.number(account.paid)} {invoice.currency} i već su uračunate."
            self.say(text, size=8.5, colour=MUTED)
        self.ln(3)

    def use_and_notices(self) -> None:
        printed, has_use = self._printed, any(kwh is not None for _, kwh in self._printed.months)
        self.keep_room(42)
        top = self.y
        if has_use:
            self._chart(top)
        self.set_xy(MARGIN + 88 * has_use, top)
        for notice in hr.notices(self._supplier, printed.ends_on):
            self.say(notice, size=8, colour=MUTED, width=WIDTH - 88 * has_use)

    def _chart(self, top: float) -> None:
        months, before, floor = self._printed.months, self._printed.year_before, top + 27
        self.say("Potrošnja po mjesecima (kWh)", size=8.5, bold=True, colour=MUTED, width=80)
        most = max(1, *(kwh or 0 for _, kwh in months))
        self.set_fill_color(*ACCENT)
        self.style(6.5, colour=MUTED)
        for index, (month, kwh) in enumerate(months):
            middle, height = MARGIN + 3.3 + 6.7 * index, 18 * max(kwh or 0, 0) / most
            if height:
                self.rect(middle - 2.4, floor - height, 4.8, height, "F")
            for text, baseline in (
                ("" if kwh is None else hr.number(kwh), floor - height - 1),
                (f"{month.month}/{month:%y}", floor + 3),
            ):
                self.put(middle + self.get_string_width(text) / 2, baseline, text)
        self.line(MARGIN, floor, MARGIN + 80, floor)
        self.set_xy(MARGIN, floor + 4.5)
        earlier = "nema podataka" if before is None else f"{hr.number(before)} kWh"
        self.say(f"Isto razdoblje prošle godine: {earlier}.", size=8, colour=MUTED, width=80)

    def _barcode(self, left: float, top: float, width: float, height: float) -> None:
        self.set_fill_color(255)
        self.rect(left, top, width, height, "F")
        black, row_mm = list(bars(payment_text(self._printed.slip, self._supplier))), 3 * MODULE_MM
        rows, at, last = black[-1]
        left, top = left + (width - (at + last) * MODULE_MM) / 2, top + (height - (rows + 1) * row_mm) / 2
        self.set_fill_color(0)
        for row, start, modules in black:
            self.rect(left + start * MODULE_MM, top + row * row_mm, modules * MODULE_MM, row_mm, "F")
