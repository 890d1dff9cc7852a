"""The layout of an invoice on A4. The font comes with the package, and users' text is never markup."""

import unicodedata
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, time
from importlib.metadata import distribution

from fpdf import FPDF
from fpdf.fonts import FontFace

from domain.values.calendar import Period
from infra.runtime.settings import Settings
from projections.contract.printed_invoice import PrintedInvoice
from ugovor.pdf import croatian as hr
from ugovor.pdf.barcode import IBAN_LENGTH, bars, payment_text

INK, MUTED, ACCENT, RULE, PANEL = (28, 37, 44), (92, 103, 112), (15, 94, 99), (210, 216, 220), (238, 244, 244)
MARGIN, WIDTH = 18, 174
MODULE_MM = 0.254


def render(printed: PrintedInvoice, settings: Settings) -> bytes:
    page = _Page(printed, settings)
    for part in (page.parties, page.facts, page.readings, page.lines, page.totals, page.payment):
        part()
    return bytes(page.output())


class _Page(FPDF):
    def __init__(self, printed: PrintedInvoice, settings: Settings) -> None:
        super().__init__(format="A4")
        self._printed, self._invoice, self._settings = printed, printed.invoice, settings
        for style, face in (("", "Regular"), ("B", "Semibold")):
            file = distribution("font-source-sans-pro").locate_file(
                f"font_source_sans_pro/files/SourceSansPro-{face}.ttf"
            )
            self.add_font("sans", style, str(file))
        self.alias_nb_pages(None)  # type: ignore[arg-type]
        self.set_title(f"Račun {self._invoice.id}")
        self.set_lang("hr")
        self.set_creation_date(datetime.combine(self._invoice.date, time(), UTC))
        self.set_margins(MARGIN, MARGIN, MARGIN)
        self.set_auto_page_break(True, 20)
        self.set_draw_color(*RULE)
        self.c_margin = 0
        self.add_page()

    def footer(self) -> None:
        self.set_y(-14)
        self._write(f"Račun {self._invoice.id} · stranica {self.page_no()}", size=8, colour=MUTED)

    def _printable(self, text: str) -> str:
        glyphs = getattr(self.fonts["sans"], "cmap", ())
        return "".join(x if ord(x) in glyphs else "?" for x in " ".join(unicodedata.normalize("NFC", text).split()))

    def _style(self, size: float, bold: bool = False, colour: tuple[int, int, int] = INK) -> None:
        self.set_font("sans", "B" if bold else "", size)
        self.set_text_color(*colour)

    def _write(
        self,
        text: str,
        *,
        size: float = 10,
        bold: bool = False,
        colour: tuple[int, int, int] = INK,
        width: float = WIDTH,
    ) -> None:
        if text:
            self._style(size, bold, colour)
            self.multi_cell(width, size * 0.48, self._printable(text), align="L", new_x="LEFT", new_y="NEXT")

    def _table(self, header: Sequence[str], widths: Sequence[int], rows: Iterable[Sequence[str]]) -> None:
        self._style(9)
        self.set_fill_color(255)
        with self.table(
            col_widths=widths,
            text_align=("LEFT", "LEFT", *["RIGHT"] * (len(header) - 2)),
            borders_layout="HORIZONTAL_LINES",
            headings_style=FontFace(emphasis="BOLD", color=MUTED),
            line_height=4.4,
            padding=(0.7, 1),
        ) as table:
            for row in (header, *rows):
                table.row([self._printable(cell) for cell in row])
        self.ln(4)

    def parties(self) -> None:
        settings, customer = self._settings, self._printed.customer
        self._write(settings.supplier_name or "Opskrbljivač", size=14, bold=True, colour=ACCENT, width=90)
        self._write(
            ", ".join(filter(None, (settings.supplier_street, settings.supplier_place))), colour=MUTED, width=90
        )
        self._write(settings.supplier_oib and f"OIB {settings.supplier_oib}", colour=MUTED, width=90)
        if not (settings.supplier_name and settings.supplier_iban):
            self._write("OGLEDNI PRIMJERAK: naziv ili IBAN opskrbljivača nije postavljen.", bold=True, width=90)
        bottom = self.y
        self.set_xy(MARGIN + 104, MARGIN)
        self._write(f"Kupac {customer.customer_id}", size=9, colour=MUTED, width=70)
        self._write(customer.name or "(osobni podaci su izbrisani)", size=11, bold=True, width=70)
        self._write(customer.address or "", width=70)
        self._write(f"OIB {customer.oib}" if customer.oib else "", width=70)
        self.set_xy(MARGIN, max(bottom, self.y) + 8)

    def facts(self) -> None:
        invoice, printed = self._invoice, self._printed
        self._write(hr.TITLES[invoice.kind], size=20, bold=True)
        self._write(f"za razdoblje {hr.period(invoice.period)}", size=11, colour=MUTED)
        self._write(f"Ispravlja se račun broj {invoice.corrects}." if invoice.corrects else "", size=11, colour=MUTED)
        facts = {
            "Broj računa": invoice.id,
            "Datum izdavanja": hr.day(invoice.date),
            "Datum dospijeća": hr.day(invoice.due_on),
            "Ugovor": printed.contract_id,
            "Mjerno mjesto": printed.metering_point,
            "Tarifni model": hr.MODELS[printed.tariff_model],
        }
        top = bottom = self.y + 4
        for index, (label, value) in enumerate(facts.items()):
            self.set_xy(MARGIN + 29.5 * index, top)
            self._write(label, size=8.5, colour=MUTED, width=27)
            self._write(value, bold=True, width=27)
            bottom = max(bottom, self.y)
        self.set_xy(MARGIN, bottom + 6)

    def readings(self) -> None:
        rows = [
            (
                hr.REGISTERS[register],
                hr.period(usage.period),
                *(hr.number(state[register]) if state else "–" for state in (usage.opening, usage.closing)),
                hr.number(usage.kwh[register]),
            )
            for usage in self._invoice.usage
            for register in hr.REGISTERS
            if register in usage.kwh
        ]
        if rows:
            quantity = "Procjena (kWh)" if self._invoice.kind == "instalment" else "Potrošnja (kWh)"
            self._table(("Brojilo", "Razdoblje", "Staro stanje", "Novo stanje", quantity), (54, 42, 24, 24, 30), rows)

    def lines(self) -> None:
        rows = [
            (
                hr.item(line),
                hr.period(Period(line.first_day, line.last_day)),
                f"{hr.number(line.quantity)} {hr.UNITS[line.unit]}",
                hr.number(line.unit_price),
                f"{hr.number(line.vat_percent)} %",
                hr.number(line.amount),
            )
            for line in self._invoice.lines
        ]
        if rows:
            header = ("Stavka", "Razdoblje", "Količina", "Cijena", "PDV", f"Iznos ({self._invoice.currency})")
            self._table(header, (54, 42, 24, 20, 12, 22), rows)

    def totals(self) -> None:
        invoice, to_pay = self._invoice, self._printed.to_pay
        rows = [("Ukupno bez PDV-a", invoice.net, False)]
        rows += (
            (f"PDV {hr.number(x)} % na osnovicu {hr.number(base)}", tax, False) for x, base, tax in invoice.vat_by_rate
        )
        rows.append(("Ukupno s PDV-om", invoice.total, True))
        rows += (
            (f"Već obračunato računom {x.id} od {hr.day(x.date)}", 0 - total, False)
            for x, total in self._printed.deductions
        )
        if invoice.deducts:
            rows.append(("Razlika", invoice.amount, True))
        if to_pay < invoice.amount:
            rows.append(("Podmireno iz preplate", to_pay - invoice.amount, False))
        for label, amount, bold in rows:
            self._style(10, bold)
            self.cell(WIDTH - 28, 5.4, label, align="R")
            self.cell(27, 5.4, hr.number(amount), align="R", new_x="LMARGIN", new_y="NEXT")
        self.ln(6)

    def payment(self) -> None:
        invoice, printed, height = self._invoice, self._printed, 46 if self._printed.to_pay else 26
        if self.will_page_break(height + 14):
            self.add_page()
        top = self.y
        self.set_fill_color(*PANEL)
        self.rect(MARGIN, top, WIDTH, height, "F")
        self.set_xy(MARGIN + 6, top + 5)
        if printed.to_pay:
            self._write(f"Za platiti do {hr.day(invoice.due_on)}", colour=MUTED, width=85)
            self._write(f"{hr.number(printed.to_pay)} {invoice.currency}", size=22, bold=True, colour=ACCENT, width=85)
            self.set_xy(MARGIN + 6, top + 25)
            self._write(f"Primatelj: {self._settings.supplier_name[:45] or '–'}", width=90)
            self._write(f"IBAN: {self._settings.supplier_iban or '–'}", width=90)
            self._write(f"Model i poziv na broj: HR01 {printed.reference}", width=90)
            if (
                len(self._settings.supplier_iban) <= IBAN_LENGTH
            ):  # A banking app would take a cut one for another account.
                self._barcode(MARGIN + WIDTH - 72, top + 4, 68, height - 8)
        else:
            overpaid = f"Preplata {hr.number(-invoice.amount)} {invoice.currency}" if invoice.amount < 0 else ""
            self._write(overpaid or "Podmireno", size=16, bold=True, colour=ACCENT, width=160)
            note = " Preplata podmiruje dug, a ostatak umanjuje sljedeće račune ili se isplaćuje na zahtjev."
            self._write("Ovaj račun ne treba platiti." + note * bool(overpaid), size=9.5, width=164)
        self.set_xy(MARGIN, top + height + 4)
        self._write(
            "Na zakašnjelo plaćanje obračunava se zatezna kamata. Prigovor na račun podnosi se pisanim putem.",
            size=8.5,
            colour=MUTED,
        )

    def _barcode(self, left: float, top: float, width: float, height: float) -> None:
        self.set_fill_color(255)
        self.rect(left, top, width, height, "F")
        black, row_mm = list(bars(payment_text(self._printed, self._settings))), 3 * MODULE_MM
        rows, at, last = black[-1]
        left, top = left + (width - (at + last) * MODULE_MM) / 2, top + (height - (rows + 1) * row_mm) / 2
        self.set_fill_color(0)
        for row, start, modules in black:
            self.rect(left + start * MODULE_MM, top + row * row_mm, modules * MODULE_MM, row_mm, "F")
