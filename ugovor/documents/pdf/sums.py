"""The two columns of sums on an invoice: its own, and what leads from it to the sum to pay."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.events.invoices import InvoiceIssued
from domain.values.money import ZERO
from projections.contract.printed_invoice import PrintedInvoice
from projections.contract.sums_asked import SumOfFormat2, SumToPay, TakenOver
from ugovor.words import croatian as hr


class Row(NamedTuple):
    label: str
    amount: Decimal
    bold: bool = False


def own(printed: PrintedInvoice) -> Iterator[Row]:
    invoice = printed.invoice
    if printed.spans_a_transfer:  # The totals would tell what the former holder used.
        yield Row("Iznos bez PDV-a", invoice.amount - printed.vat_amount)
        percents = " i ".join(f"{hr.number(percent)} %" for percent in printed.vat_percents)
        yield Row(f"PDV {percents}", printed.vat_amount)
        yield Row("Iznos s PDV-om", invoice.amount, bold=True)
        return
    yield Row("Ukupno bez PDV-a", invoice.net)
    for percent, base, tax in invoice.vat_by_rate:
        yield Row(f"PDV {hr.number(percent)} % na osnovicu {hr.number(base)}", tax)
    yield Row("Ukupno s PDV-om", invoice.total, bold=True)
    for deducted, amount in printed.deductions:
        if isinstance(deducted, InvoiceIssued) and deducted.id in invoice.restores:
            label = f"Ponovno vrijedi račun {deducted.id}, sa svojim dospijećem {hr.day(deducted.due_on)}"
        elif isinstance(deducted, InvoiceIssued):
            label = f"Već obračunato računom {deducted.id} od {hr.day(deducted.date)}"
        elif amount >= 0:
            label = f"Već obračunato računom {deducted.number}"
        else:
            label = f"Više se ne odbija račun {deducted.number}"
        yield Row(label, -amount)
    if printed.deducted_with_anothers_days:
        yield Row("Već obračunato računima koji obuhvaćaju i dane drugog kupca", -printed.deducted_with_anothers_days)
    if printed.deductions or printed.deducted_with_anothers_days:
        # Its parts are in the label, since rows of their own would be read as more to add.
        net = hr.number(invoice.amount - printed.vat_amount)
        yield Row(f"Razlika (osnovica {net}, PDV {hr.number(printed.vat_amount)})", invoice.amount, bold=True)


def to_pay(printed: PrintedInvoice) -> list[Row]:
    amount = printed.invoice.amount
    bought = printed.buy_back_amount
    rows = []
    if bought:
        label = "Otkup predane energije (bez PDV-a)" if bought > 0 else "Umanjenje otkupa (bez PDV-a)"
        rows.append(Row(label, -bought))
    asked = printed.asked
    if isinstance(asked.made_of, SumToPay):
        rows += of_the_run(asked.made_of, on_this_page=amount - bought)
    elif isinstance(asked.made_of, SumOfFormat2):
        rows += _of_format_2(asked.made_of)
        rest = asked.to_pay - amount - sum(row.amount for row in rows)
        label = "Umanjenje kamata i troškova" if rest < 0 else "Preplata koja ostaje"
        rows.append(Row(label, rest))
    elif printed.invoice.to_pay is None and not printed.has_left and asked.to_pay < amount:
        rows.append(Row("Podmireno iz preplate", asked.to_pay - amount))
    shown = [row for row in rows if row.amount]
    if shown and not (asked.on_invoice or asked.on_slip or printed.has_left):
        shown.append(total(asked.to_pay))
    return shown


def total(amount: Decimal) -> Row:
    return Row("Ukupno za platiti", amount, bold=True)


def of_the_run(asked: SumToPay, on_this_page: Decimal = ZERO) -> list[Row]:
    """The rows that lead from what is already on the page to the sum. One in bold is a subtotal."""
    account = asked.account
    rows = _others(asked.others, asked.taken_over)
    charged = on_this_page + sum(row.amount for row in rows)
    still_open = asked.amount - account.due_at_once
    if still_open < charged:
        rows.append(Row("Podmireno iz preplate", still_open - charged))
    elif still_open > charged:  # What the run gives back has gone to what was there before it.
        label = "Prenosi se u stanje ugovora" if account.credit else "Uračunato u raniji dug"
        rows.append(Row(label, still_open - charged))
    if rows and still_open and account.due_at_once:
        rows.append(Row(f"Za platiti do {hr.day(asked.due_on)}", still_open, bold=True))
    at_once = [
        Row("Dospjeli dug prijašnjeg kupca, platiti odmah", asked.taken_over.due),
        Row("Dospjeli dug, platiti odmah", account.overdue - asked.taken_over.due),
        Row("Zatezne kamate (bez PDV-a), platiti odmah", account.interest),
        Row("Troškovi, platiti odmah", account.costs),
    ]
    return rows + [row for row in at_once if row.amount]


def _others(others: list[tuple[str, Decimal]], taken_over: TakenOver) -> list[Row]:
    rows = []
    for number, amount in others:
        whose = " prijašnjeg kupca" if number in taken_over.numbers else ""
        rows.append(Row(f"Račun {number}{whose}, izdan istoga dana", amount))
    return rows


def _of_format_2(made_of: SumOfFormat2) -> Iterator[Row]:
    yield from _others(made_of.others, made_of.taken_over)
    label = "Dug po ranijim računima"
    if made_of.taken_over.due:  # In the label, so that the column stays as it was first printed.
        label += f" (od toga {hr.number(made_of.taken_over.due)} prijašnjeg kupca)"
    yield Row(label, made_of.earlier["principal"])
    yield Row("Zatezne kamate (bez PDV-a)", made_of.earlier["interest"])
    yield Row("Troškovi", made_of.earlier["costs"])
    yield Row("Ranija preplata", -made_of.credit)
