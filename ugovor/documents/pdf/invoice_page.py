"""The layout of an invoice."""

from collections.abc import Sequence

from domain.events.invoices import Line, Supplier, Usage
from domain.values.calendar import Period
from domain.values.tariff_models import Register
from projections.contract.printed_invoice import PrintedInvoice
from ugovor.documents.pdf import head, payment, sums
from ugovor.documents.pdf.page import FINE_PRINT, NOTE, SMALL, SMALL_STRESSED, Page
from ugovor.documents.pdf.use_chart import use_chart
from ugovor.words import croatian as hr
from ugovor.words import notices


def lay_out_invoice(page: Page, printed: PrintedInvoice, supplier: Supplier) -> None:
    invoice = printed.invoice
    head.parties(page, supplier, printed.customer)
    head.subject(page, hr.TITLES[invoice.kind], _facts(printed), f"za razdoblje {hr.period(invoice.period)}")
    use_chart(page, printed)
    head.go_below_window(page)
    if printed.correction:
        page.say(notices.on_a_correction(printed.correction), SMALL_STRESSED)
        page.y += 2
    if printed.spans_a_transfer:
        page.say("Razdoblje obuhvaća i dane prijašnjeg kupca, pa očitanja i količine nisu prikazani.", SMALL)
        page.y += 2
    else:
        _readings(page, printed)
        _lines(page, printed, "Stavka", invoice.lines)
        _lines(page, printed, "Otkup (nije dio iznosa računa)", invoice.bought)
    payment.column(page, [*sums.own(printed), *sums.to_pay(printed)])
    _payment(page, printed, supplier)
    for change in printed.price_changes:
        page.say(notices.on_a_price_change(change), SMALL_STRESSED)
    page.y += 1
    page.say(" ".join([*notices.on_the_contract(printed), *notices.on_paying(supplier)]), FINE_PRINT)
    page.say(" ".join(notices.on_energy(supplier)), FINE_PRINT)


def _facts(printed: PrintedInvoice) -> dict[str, str]:
    return {
        "Broj računa": printed.invoice.id,
        "Datum izdavanja": hr.day(printed.invoice.date),
        "Datum dospijeća": hr.day(printed.invoice.due_on),
        "Ugovor": printed.contract_id,
        "Mjerno mjesto": printed.metering_point,
        "Tarifni model": hr.MODELS[printed.tariff_model],
    }


def _readings(page: Page, printed: PrintedInvoice) -> None:
    usages = printed.invoice.usage
    has_export = any(usage.exported for usage in usages)
    rows = []
    for usage in usages:
        for register in hr.REGISTERS:
            if register in usage.kwh:
                rows.append(_reading_row(printed, usage, register, has_export))
    if not rows:
        return
    header = ("Brojilo", "Razdoblje", "Staro stanje", "Novo stanje", "Očitanje")
    if has_export:
        page.grid((*header, "Preuzeto (kWh)", "Predano (kWh)"), (33, 36, 19, 19, 18, 25, 24), rows)
    else:
        quantity = "Procjena (kWh)" if printed.invoice.kind == "instalment" else "Potrošnja (kWh)"
        page.grid((*header, quantity), (50, 38, 21, 21, 18, 26), rows)


def _reading_row(printed: PrintedInvoice, usage: Usage, register: Register, has_export: bool) -> list[str]:
    read_by = "estimate"
    if usage.closing:
        read_by = printed.read_by.get(usage.period.last, "estimate")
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


def _lines(page: Page, printed: PrintedInvoice, title: str, lines: Sequence[Line]) -> None:
    rows = [_line_row(printed, line) for line in lines]
    if rows:
        header = (title, "Razdoblje", "Količina", "Cijena", "PDV", f"Iznos ({printed.invoice.currency})")
        page.grid(header, (50, 38, 26, 22, 14, 24), rows)


def _line_row(printed: PrintedInvoice, line: Line) -> list[str]:
    return [
        hr.item(line, printed.labels),
        hr.period(Period(line.first_day, line.last_day)),
        f"{hr.number(line.quantity)} {hr.UNITS[line.unit]}",
        hr.number(line.unit_price),
        "–" if line in printed.invoice.bought else f"{hr.number(line.vat_percent)} %",
        hr.number(line.amount),
    ]


def _payment(page: Page, printed: PrintedInvoice, supplier: Supplier) -> None:
    asked = printed.asked
    if asked.to_pay:
        payment.ask_for_payment(page, printed.slip, supplier)
    else:
        payment.ask_for_nothing(page, *why_nothing_is_asked(printed))
    if asked.made_of:
        payment.notes_on_the_sum(page, asked.made_of, printed.invoice.currency)
    if printed.invoice.restores and not printed.has_left:
        page.say(hr.INSTALMENTS_STAND_AGAIN, NOTE)


def why_nothing_is_asked(printed: PrintedInvoice) -> tuple[str, str]:
    """A heading, and a sentence under it."""
    asked = printed.asked
    if printed.has_left:
        reason = "Ovaj račun ne plaćajte. Njegov iznos ulazi u stanje ugovora, koje je preuzeo novi kupac."
        return "Ugovor je prenesen", reason
    if asked.on_invoice:
        reason = "Ovaj račun ne plaćajte zasebno. Ukupni iznos za platiti naveden je na tom računu."
        return f"Uključeno u račun {asked.on_invoice}", reason
    if asked.on_slip:
        reason = "Ovaj račun ne plaćajte zasebno. Ukupni iznos za platiti naveden je na toj uplatnici."
        return f"Uključeno u uplatnicu {asked.on_slip}", reason
    if asked.credit:
        rest = "se isplaćuje na zahtjev"
        if not printed.is_over:
            rest = f"umanjuje sljedeće račune ili {rest}"
        reason = f"Ovaj račun ne treba platiti. Preplata podmiruje dug, a ostatak {rest}."
        return f"Preplata {hr.money(asked.credit, printed.invoice.currency)}", reason
    return "Podmireno", "Ovaj račun ne treba platiti."
