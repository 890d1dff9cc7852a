"""What moved on one contract's account between the eve of a period and its last day."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from domain.account.issued import Issued
from domain.account.ledger import Ledger
from domain.account.postings import BUY_BACK_LABEL
from domain.events.account import CreditGranted
from domain.events.invoices import InvoiceIssued
from domain.values.calendar import DAY, Period
from domain.values.money import ZERO, Currency, convert_amount, currency_on
from projections.contract.invoice_sums import Amounts, InvoiceSums, add_amounts, after_deductions
from projections.dossiers.dossier import Dossier

Parts = dict[tuple[str, str], Decimal]  # By the figure of the books, and its detail.
# By a posting's label, the figure of the books that it counts in.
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
    net_by_rate: Amounts  # The taxable base. It is the entries' net once more, and so has no entries of its own.


class _Item(NamedTuple):
    """Money that moved on an account other than by an invoice."""

    day: date
    figure: str
    text: str
    currency: Currency
    message_key: str  # It keeps apart items that are otherwise alike.


def journal(dossier: Dossier, days: Period) -> Journal:
    """Invoices and money count on their own days, whatever the day of the signing that now stands."""
    eve = days.first - DAY
    before = dossier.case_on_any_day(eve).ledger
    case = dossier.case_on_any_day(days.last)
    entries = []
    opening = convert_amount(before.outstanding, before.currency, currency_on(days.last))
    if opening:
        entries.append(Entry(eve, "opening balance", {("opening", ""): opening}))
    net_by_rate: Amounts = {}
    for invoice in case.invoices:
        if invoice.date in days:
            sums = after_deductions(case.issued, invoice)
            add_amounts(net_by_rate, sums.net_by_rate)
            entries += _invoice_entries(case.issued, invoice, sums)
    entries += _money_entries(before, case.ledger, days)
    closing = case.ledger.outstanding
    rest = closing
    for entry in entries:
        rest -= sum(entry.parts.values())
    if rest:
        entries.append(Entry(days.last, "rounding of the changeover to the euro", {("rounding", ""): rest}))
    return Journal(dossier.contract_id, entries, closing, net_by_rate)


def _money_entries(before: Ledger, after: Ledger, days: Period) -> Iterator[Entry]:
    """A reversal that is dated in the period counts in it, even when the payment was earlier."""
    items_before = _items(before)
    items_after = _items(after)
    for item in items_after | items_before:  # Those that have gone, too.
        moved = items_after.get(item, ZERO) - items_before.get(item, ZERO)
        if moved:
            day = item.day if item.day in days else days.last
            amount = convert_amount(moved, item.currency, currency_on(days.last))
            yield Entry(day, item.text, {(item.figure, ""): amount})


def _items(ledger: Ledger) -> dict[_Item, Decimal]:
    """All since the account began. Interest has no day of its own."""
    items = {}
    for currency, interest in ledger.accrued.items():
        items[_Item(date.max, "interest", "default interest", currency, "")] = interest
    for posting in ledger.postings:
        figure = "credits" if isinstance(posting.fact, CreditGranted) else _FIGURES.get(posting.label)
        if figure is None:
            continue
        text = f"{posting.label} {posting.reference}"
        item = _Item(posting.day, figure, text, currency_on(posting.day), posting.fact.key)
        if posting.kind == "write_off":
            items[item] = -ledger.written_off[posting.fact.key]
        else:
            items[item] = posting.amount
    for day, amount in ledger.recovered.items():
        items[_Item(day, "write_offs", "recovery of what was written off", currency_on(day), "")] = amount
    return items


def _invoice_entries(issued: Issued, invoice: InvoiceIssued, sums: InvoiceSums) -> Iterator[Entry]:
    parts: Parts = {}
    for code, amount in sums.net_by_line.items():
        parts["net", code] = amount
    for rate, amount in sums.vat_by_rate.items():
        parts["vat", rate] = amount
    if parts:
        yield Entry(invoice.date, f"{invoice.kind} {invoice.id}", parts)
    if bought := issued.buy_back_amount(invoice):
        yield Entry(invoice.date, f"{BUY_BACK_LABEL} on {invoice.id}", {("buy_backs", ""): -bought})
