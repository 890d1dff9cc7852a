"""The two columns of sums on an invoice: its own, and what leads from it to the sum to pay."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.events.invoices import InvoiceIssued
from projections.contract.printed_invoice import Account, PrintedInvoice
from ugovor.words import croatian as hr


class Row(NamedTuple):
    label: str
    amount: Decimal
    bold: bool = False


def own(printed: PrintedInvoice) -> Iterator[Row]:
    invoice = printed.invoice
    if printed.spans_a_transfer:  # The totals would tell what the former holder used.
        yield Row("Iznos bez PDV-a", invoice.amount - printed.vat_amount)
        yield Row("PDV", printed.vat_amount)
        yield Row("Iznos s PDV-om", invoice.amount, bold=True)
        return
    yield Row("Ukupno bez PDV-a", invoice.net)
    for percent, base, tax in invoice.vat_by_rate:
        yield Row(f"PDV {hr.number(percent)} % na osnovicu {hr.number(base)}", tax)
    yield Row("Ukupno s PDV-om", invoice.total, bold=True)
    for deducted, total in printed.deductions:
        if isinstance(deducted, InvoiceIssued):
            label = f"Već obračunato računom {deducted.id} od {hr.day(deducted.date)}"
        elif total >= 0:
            label = f"Već obračunato računom {deducted.number}"
        else:
            label = f"Više se ne odbija račun {deducted.number}"
        yield Row(label, 0 - total)
    if printed.deductions:
        yield Row("Razlika bez PDV-a", invoice.amount - printed.vat_amount)
        yield Row("Razlika PDV-a", printed.vat_amount)
        yield Row("Razlika", invoice.amount, bold=True)


def to_pay(printed: PrintedInvoice) -> list[Row]:
    amount = printed.invoice.amount
    bought = printed.buy_back_amount
    label = "Otkup predane energije (bez PDV-a)" if bought > 0 else "Umanjenje otkupa (bez PDV-a)"
    rows = [Row(label, -bought)]
    if printed.account:
        rows += _account(printed.account)
        rest = printed.to_pay - amount - sum(row.amount for row in rows)
        label = "Umanjenje kamata i troškova" if rest < 0 else "Preplata koja ostaje"
        rows.append(Row(label, rest))
    elif printed.invoice.to_pay is None and not printed.has_left and printed.to_pay < amount:
        rows.append(Row("Podmireno iz preplate", printed.to_pay - amount))
    shown = [row for row in rows if row.amount]
    if shown and not printed.asked_on and not printed.has_left:
        shown.append(Row("Ukupno za platiti", printed.to_pay, bold=True))
    return shown


def _account(account: Account) -> Iterator[Row]:
    for other, amount in account.others:
        yield Row(f"Račun {other.id}, izdan istoga dana", amount)
    yield Row("Dug po ranijim računima", account.earlier["principal"])
    yield Row("Zatezne kamate (bez PDV-a)", account.earlier["interest"])
    yield Row("Troškovi", account.earlier["costs"])
    yield Row("Ranija preplata", -account.credit)
