"""The two columns of sums on an invoice: its own, and what leads from it to the sum to pay."""

from collections.abc import Iterator
from decimal import Decimal

from domain.events.invoices import InvoiceIssued
from projections.contract.printed_invoice import Account, PrintedInvoice
from ugovor.words import croatian as hr

Row = tuple[str, Decimal, bool]  # The last is for bold.


def own(printed: PrintedInvoice) -> Iterator[Row]:
    invoice = printed.invoice
    if printed.spans_a_transfer:  # The totals would tell what the former holder used.
        yield "Iznos bez PDV-a", invoice.amount - printed.vat_amount, False
        yield "PDV", printed.vat_amount, False
        yield "Iznos s PDV-om", invoice.amount, True
        return
    yield "Ukupno bez PDV-a", invoice.net, False
    yield from (
        (f"PDV {hr.number(x)} % na osnovicu {hr.number(base)}", tax, False) for x, base, tax in invoice.vat_by_rate
    )
    yield "Ukupno s PDV-om", invoice.total, True
    for each, total in printed.deductions:
        if isinstance(each, InvoiceIssued):
            yield f"Već obračunato računom {each.id} od {hr.day(each.date)}", 0 - total, False
        else:
            yield (
                f"{'Već obračunato računom' if total >= 0 else 'Više se ne odbija račun'} {each.number}",
                0 - total,
                False,
            )
    if printed.deductions:
        yield "Razlika bez PDV-a", invoice.amount - printed.vat_amount, False
        yield "Razlika PDV-a", printed.vat_amount, False
        yield "Razlika", invoice.amount, True


def to_pay(printed: PrintedInvoice) -> list[Row]:
    amount, bought = printed.invoice.amount, printed.buy_back_amount
    rows = [("Otkup predane energije (bez PDV-a)" if bought > 0 else "Umanjenje otkupa (bez PDV-a)", -bought)]
    if printed.account:
        rows += _account(printed.account)
        rest = printed.to_pay - amount - sum(each for _, each in rows)
        rows.append(("Umanjenje kamata i troškova" if rest < 0 else "Preplata koja ostaje", rest))
    elif printed.invoice.to_pay is None and not printed.has_left and printed.to_pay < amount:
        rows.append(("Podmireno iz preplate", printed.to_pay - amount))
    shown = [(label, each, False) for label, each in rows if each]
    return shown + [("Ukupno za platiti", printed.to_pay, True)] * bool(
        shown and not (printed.asked_on or printed.has_left)
    )


def _account(account: Account) -> Iterator[tuple[str, Decimal]]:
    yield from ((f"Račun {each.id}, izdan istoga dana", amount) for each, amount in account.others)
    yield "Dug po ranijim računima", account.earlier["principal"]
    yield "Zatezne kamate (bez PDV-a)", account.earlier["interest"]
    yield "Troškovi", account.earlier["costs"]
    yield "Ranija preplata", -account.credit
