"""The layout of an invoice."""

from collections.abc import Sequence

from domain.events.invoices import Line, Supplier, Usage
from domain.values.calendar import Period
from domain.values.tariff_models import Register
from projections.contract.printed_invoice import PrintedInvoice
from ugovor.documents.pdf import sums
from ugovor.documents.pdf.page import ACCENT, MARGIN, MUTED, WIDTH
from ugovor.documents.pdf.payment_page import PaymentPage
from ugovor.words import croatian as hr


def lay_out_invoice(page: PaymentPage, printed: PrintedInvoice, supplier: Supplier) -> None:
    page.parties(supplier, printed.customer)
    invoice = _Invoice(page, printed, supplier)
    invoice.facts()
    invoice.readings()
    invoice.charges()
    invoice.payment()
    invoice.use_and_notices()


class _Invoice:
    def __init__(self, page: PaymentPage, printed: PrintedInvoice, supplier: Supplier) -> None:
        self._page = page
        self._printed = printed
        self._invoice = printed.invoice
        self._supplier = supplier

    def facts(self) -> None:
        invoice = self._invoice
        printed = self._printed
        self._page.say(hr.TITLES[invoice.kind], size=18, bold=True)
        corrects = f" Ispravlja se račun broj {invoice.corrects}." if invoice.corrects else ""
        self._page.say(f"za razdoblje {hr.period(invoice.period)}{corrects}", size=10.5, colour=MUTED)
        facts = {
            "Broj računa": invoice.id,
            "Datum izdavanja": hr.day(invoice.date),
            "Datum dospijeća": hr.day(invoice.due_on),
            "Ugovor": printed.contract_id,
            "Mjerno mjesto": printed.metering_point,
            "Tarifni model": hr.MODELS[printed.tariff_model],
        }
        self._page.side_by_side(facts)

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
            self._page.grid((*header, "Preuzeto (kWh)", "Predano (kWh)"), (33, 36, 19, 19, 18, 25, 24), rows)
        else:
            quantity = "Procjena (kWh)" if self._invoice.kind == "instalment" else "Potrošnja (kWh)"
            self._page.grid((*header, quantity), (50, 38, 21, 21, 18, 26), rows)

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
            self._page.say("Razdoblje obuhvaća i dane prijašnjeg kupca, pa očitanja i količine nisu prikazani.", size=9)
        else:
            self._lines("Stavka", self._invoice.lines)
            self._lines("Otkup (nije dio iznosa računa)", self._invoice.bought)
        self._page.column([*sums.own(self._printed), *sums.to_pay(self._printed)])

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
            self._page.grid(header, (50, 38, 26, 22, 14, 24), rows)

    def payment(self) -> None:
        asked = self._printed.asked
        if asked.to_pay:
            self._page.ask_for_payment(self._printed.slip, self._supplier)
        elif self._printed.has_left:
            reason = "Ovaj račun ne plaćajte. Njegov iznos ulazi u stanje ugovora, koje je preuzeo novi kupac."
            self._page.ask_for_nothing("Ugovor je prenesen", reason)
        elif asked.on_invoice:
            reason = "Ovaj račun ne plaćajte zasebno. Ukupni iznos za platiti naveden je na tom računu."
            self._page.ask_for_nothing(f"Uključeno u račun {asked.on_invoice}", reason)
        elif asked.on_slip:
            reason = "Ovaj račun ne plaćajte zasebno. Ukupni iznos za platiti naveden je na toj uplatnici."
            self._page.ask_for_nothing(f"Uključeno u uplatnicu {asked.on_slip}", reason)
        elif asked.credit:
            note = "Preplata podmiruje dug, a ostatak umanjuje sljedeće račune ili se isplaćuje na zahtjev."
            overpaid = f"Preplata {hr.money(asked.credit, self._invoice.currency)}"
            self._page.ask_for_nothing(overpaid, f"Ovaj račun ne treba platiti. {note}")
        else:
            self._page.ask_for_nothing("Podmireno", "Ovaj račun ne treba platiti.")
        if asked.made_of:
            self._page.notes_on_the_sum(asked.made_of, self._invoice.currency)
        if self._invoice.restores and not self._printed.has_left:
            self._page.say(hr.INSTALMENTS_STAND_AGAIN, size=8.5, colour=MUTED)
        self._page.ln(3)

    def use_and_notices(self) -> None:
        self._page.keep_room(42)
        top = self._page.y
        chart_width = 0
        if any(kwh is not None for _, kwh in self._printed.months):
            self._chart(top)
            chart_width = 88
        self._page.set_xy(MARGIN + chart_width, top)
        for notice in hr.notices(self._supplier, self._printed.ends_on):
            self._page.say(notice, size=8, colour=MUTED, width=WIDTH - chart_width)

    def _chart(self, top: float) -> None:
        months = self._printed.months
        before = self._printed.year_before
        floor = top + 27
        self._page.say("Potrošnja po mjesecima (kWh)", size=8.5, bold=True, colour=MUTED, width=80)
        most = max(1, *(kwh or 0 for _, kwh in months))
        self._page.set_fill_color(*ACCENT)
        self._page.style(6.5, colour=MUTED)
        for index, (month, kwh) in enumerate(months):
            middle = MARGIN + 3.3 + 6.7 * index
            height = 18 * max(kwh or 0, 0) / most
            if height:
                self._page.rect(middle - 2.4, floor - height, 4.8, height, "F")
            self._centred(middle, floor - height - 1, "" if kwh is None else hr.number(kwh))
            self._centred(middle, floor + 3, f"{month.month}/{month:%y}")
        self._page.line(MARGIN, floor, MARGIN + 80, floor)
        self._page.set_xy(MARGIN, floor + 4.5)
        earlier = "nema podataka" if before is None else f"{hr.number(before)} kWh"
        self._page.say(f"Isto razdoblje prošle godine: {earlier}.", size=8, colour=MUTED, width=80)

    def _centred(self, middle: float, baseline: float, text: str) -> None:
        self._page.right_aligned(middle + self._page.get_string_width(text) / 2, baseline, text)
