"""What moved on one contract's account between the eve of a period and its last day."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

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


def journal(dossier: Dossier, days: Period) -> Journal:
    """A reversal that is dated in the period counts in it, even when the payment was earlier."""
    currency, eve = currency_on(days.last), days.first - DAY
    if dossier.signed.date > days.last:
        return Journal(dossier.contract_id, [], ZERO)
    case, before = dossier.case(days.last), dossier.case(eve).ledger if dossier.signed.date <= eve else None
    opening = convert_amount(before.outstanding, before.currency, currency) if before else ZERO
    entries = [Entry(eve, "opening balance", {("opening", ""): opening})] if opening else []
    entries += (x for each in case.invoices if each.date > eve or not before for x in _invoice(case.issued, each))
    was, now = _money(before) if before else {}, _money(case.ledger)
    for item in (*now, *(each for each in was if each not in now)):
        day, figure, text, unit, _ = item
        if moved := now.get(item, ZERO) - was.get(item, ZERO):
            part = {(figure, ""): convert_amount(moved, unit, currency)}
            entries.append(Entry(day if day in days else days.last, text, part))
    closing = case.ledger.outstanding
    if rest := closing - sum(amount for each in entries for amount in each.parts.values()):
        entries.append(Entry(days.last, "rounding of the changeover to the euro", {("rounding", ""): rest}))
    return Journal(dossier.contract_id, entries, closing)


def _money(ledger: Ledger) -> dict[tuple[date, str, str, Currency, str], Decimal]:
    """All but the invoices, since the account began."""
    moved = {(date.max, "interest", "default interest", unit, ""): each for unit, each in ledger.accrued.items()}
    for each in ledger.postings:
        if figure := "credits" if isinstance(each.fact, CreditGranted) else _FIGURES.get(each.label):
            amount = -ledger.written_off[each.fact.key] if each.kind == "write_off" else each.amount
            moved[each.day, figure, each.name, currency_on(each.day), each.fact.key] = amount
    for day, amount in ledger.recovered.items():
        moved[day, "write_offs", "recovery of what was written off", currency_on(day), ""] = amount
    return moved


def _invoice(issued: Issued, invoice: InvoiceIssued) -> Iterator[Entry]:
    parts = defaultdict(Decimal, _parts(invoice, invoice.currency))
    for each, sign in issued.deductions(invoice):
        for key, amount in _parts(each, invoice.currency).items():
            parts[key] -= sign * amount
    if moved := {key: amount for key, amount in parts.items() if amount}:
        yield Entry(invoice.date, f"{invoice.kind} {invoice.id}", moved)
    if bought := issued.buy_back_amount(invoice):
        yield Entry(invoice.date, f"{BUY_BACK_LABEL} on {invoice.id}", {("buy_backs", ""): -bought})


def _parts(invoice: InvoiceIssued | EarlierInstalment, currency: Currency) -> Parts:
    net, vat = defaultdict[str, Decimal](Decimal), defaultdict[str, Decimal](Decimal)
    if isinstance(invoice, EarlierInstalment):
        net["instalments_brought_forward"], vat[str(plain(invoice.vat_percent))] = (
            invoice.total - invoice.vat,
            invoice.vat,
        )
    else:
        for line in invoice.lines:
            net[line.code] += line.amount
        for percent, _, tax in invoice.vat_by_rate:
            vat[str(plain(percent))] += tax
    if invoice.currency != currency:
        # A deduction converts the total and the VAT, so the parts must add up to those.
        total, tax = (convert_amount(each, invoice.currency, currency) for each in (invoice.total, invoice.vat))
        for amounts, whole in ((net, total - tax), (vat, tax)):
            amounts.update({x: convert_amount(each, invoice.currency, currency) for x, each in amounts.items()})
            amounts[next(iter(amounts), "")] += whole - sum(amounts.values())
    return {**{("net", x): each for x, each in net.items()}, **{("vat", x): each for x, each in vat.items()}}
