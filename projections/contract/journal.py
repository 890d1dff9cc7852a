"""What moved on one contract's account between the eve of a period and its last day."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from domain.account.issued import Issued
from domain.account.ledger import Ledger
from domain.account.postings import BUY_BACK_LABEL
from domain.events.account import CreditGranted
from domain.events.invoices import EarlierInstalment, InvoiceIssued
from domain.values.calendar import DAY, Period
from domain.values.money import ZERO, Currency, convert_amount, currency_on, plain
from projections.dossiers.dossier import Dossier

Parts = dict[tuple[str, str], Decimal]  # By the figure of the books, and its detail.
_FIGURES = {
    "payment": "payments",
    "cost": "costs",
    "refund": "refunds",
    "write-off": "write_offs",
    "balance brought forward": "brought_forward",
}


class Entry(Struct, frozen=True, gc=False):
    day: date
    text: str
    parts: Parts  # Positive when the customer owes more.


class Journal(Struct, frozen=True):
    contract_id: str
    entries: list[Entry]
    closing: Decimal


class _Item(NamedTuple):
    """Money that moved on an account other than by an invoice."""

    day: date
    figure: str
    text: str
    currency: Currency
    message_key: str  # It keeps apart items that are otherwise alike.


def journal(dossier: Dossier, days: Period) -> Journal:
    """A reversal that is dated in the period counts in it, even when the payment was earlier."""
    if dossier.signed.date > days.last:
        return Journal(dossier.contract_id, [], ZERO)
    currency = currency_on(days.last)
    eve = days.first - DAY
    case = dossier.case(days.last)

    entries = []
    invoices = list(case.invoices)
    items_before: dict[_Item, Decimal] = {}
    if dossier.signed.date <= eve:
        ledger_before = dossier.case(eve).ledger
        opening = convert_amount(ledger_before.outstanding, ledger_before.currency, currency)
        if opening:
            entries.append(Entry(eve, "opening balance", {("opening", ""): opening}))
        invoices = [invoice for invoice in invoices if invoice.date > eve]
        items_before = _items(ledger_before)

    for invoice in invoices:
        entries.extend(_invoice(case.issued, invoice))
    items_now = _items(case.ledger)
    for item in items_now | items_before:  # Those that have gone, too.
        moved = items_now.get(item, ZERO) - items_before.get(item, ZERO)
        if moved:
            day = item.day if item.day in days else days.last
            amount = convert_amount(moved, item.currency, currency)
            entries.append(Entry(day, item.text, {(item.figure, ""): amount}))

    closing = case.ledger.outstanding
    rest = closing
    for entry in entries:
        rest -= sum(entry.parts.values())
    if rest:
        entries.append(Entry(days.last, "rounding of the changeover to the euro", {("rounding", ""): rest}))
    return Journal(dossier.contract_id, entries, closing)


def _items(ledger: Ledger) -> dict[_Item, Decimal]:
    """All since the account began. Interest has no day of its own."""
    items = {}
    for currency, interest in ledger.accrued.items():
        items[_Item(date.max, "interest", "default interest", currency, "")] = interest
    for posting in ledger.postings:
        figure = "credits" if isinstance(posting.fact, CreditGranted) else _FIGURES.get(posting.label)
        if figure is None:
            continue
        item = _Item(posting.day, figure, posting.name, currency_on(posting.day), posting.fact.key)
        if posting.kind == "write_off":
            items[item] = -ledger.written_off[posting.fact.key]
        else:
            items[item] = posting.amount
    for day, amount in ledger.recovered.items():
        items[_Item(day, "write_offs", "recovery of what was written off", currency_on(day), "")] = amount
    return items


def _invoice(issued: Issued, invoice: InvoiceIssued) -> Iterator[Entry]:
    parts = defaultdict(Decimal, _parts(invoice, invoice.currency))
    for each, sign in issued.deductions(invoice):
        for key, amount in _parts(each, invoice.currency).items():
            parts[key] -= sign * amount
    moved = {key: amount for key, amount in parts.items() if amount}
    if moved:
        yield Entry(invoice.date, f"{invoice.kind} {invoice.id}", moved)
    bought = issued.buy_back_amount(invoice)
    if bought:
        yield Entry(invoice.date, f"{BUY_BACK_LABEL} on {invoice.id}", {("buy_backs", ""): -bought})


def _parts(invoice: InvoiceIssued | EarlierInstalment, currency: Currency) -> Parts:
    net: dict[str, Decimal] = defaultdict(Decimal)  # By the code of the line.
    vat: dict[str, Decimal] = defaultdict(Decimal)  # By rate.
    if isinstance(invoice, EarlierInstalment):
        net["instalments_brought_forward"] = invoice.total - invoice.vat
        vat[str(plain(invoice.vat_percent))] = invoice.vat
    else:
        for line in invoice.lines:
            net[line.code] += line.amount
        for percent, _, tax in invoice.vat_by_rate:
            vat[str(plain(percent))] += tax
    if invoice.currency != currency:
        # A deduction converts the total and the VAT, so the parts must add up to those.
        total = convert_amount(invoice.total, invoice.currency, currency)
        total_vat = convert_amount(invoice.vat, invoice.currency, currency)
        net = _converted(net, invoice.currency, currency, adding_up_to=total - total_vat)
        vat = _converted(vat, invoice.currency, currency, adding_up_to=total_vat)
    parts: Parts = {}
    for code, amount in net.items():
        parts["net", code] = amount
    for rate, amount in vat.items():
        parts["vat", rate] = amount
    return parts


def _converted(
    amounts: dict[str, Decimal], source: Currency, target: Currency, *, adding_up_to: Decimal
) -> dict[str, Decimal]:
    """The first amount takes the difference from rounding."""
    converted = {name: convert_amount(amount, source, target) for name, amount in amounts.items()}
    if not converted:
        return {"": adding_up_to}
    first = next(iter(converted))
    converted[first] += adding_up_to - sum(converted.values())
    return converted
