"""An invoice's net and VAT, less those of what it deducts. The register and the books both add these up."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TypeVar

from msgspec import Struct

from domain.account.issued import Issued
from domain.events.invoices import EarlierInstalment, InvoiceIssued
from domain.values.money import ZERO, Currency, convert_amount, plain

K = TypeVar("K")
Amounts = dict[str, Decimal]


class InvoiceSums(Struct):
    net_by_line: Amounts = {}  # By the kind of line.
    net_by_rate: Amounts = {}  # The taxable base, by the VAT rate in percent.
    vat_by_rate: Amounts = {}


def add_amounts(totals: dict[K, Decimal], amounts: Mapping[K, Decimal], sign: int = 1) -> None:
    for key, amount in amounts.items():
        totals[key] = totals.get(key, ZERO) + sign * amount


def in_order(amounts: Amounts) -> Amounts:
    return dict(sorted(amounts.items()))


def after_deductions(issued: Issued, invoice: InvoiceIssued) -> InvoiceSums:
    """What comes to 0 is left out."""
    sums = _sums_in(invoice.currency, invoice)
    for each, sign in issued.deductions(invoice):
        deducted = _sums_in(invoice.currency, each)
        add_amounts(sums.net_by_line, deducted.net_by_line, -sign)
        add_amounts(sums.net_by_rate, deducted.net_by_rate, -sign)
        add_amounts(sums.vat_by_rate, deducted.vat_by_rate, -sign)
    return InvoiceSums(_not_zero(sums.net_by_line), _not_zero(sums.net_by_rate), _not_zero(sums.vat_by_rate))


def _not_zero(amounts: Amounts) -> Amounts:
    return {key: amount for key, amount in amounts.items() if amount}


def _sums_in(currency: Currency, invoice: InvoiceIssued | EarlierInstalment) -> InvoiceSums:
    sums = _own_sums(invoice)
    if invoice.currency == currency:
        return sums
    # A deduction converts the total and the VAT, so the parts must add up to those.
    vat = convert_amount(invoice.vat, invoice.currency, currency)
    net = convert_amount(invoice.total, invoice.currency, currency) - vat
    return InvoiceSums(
        net_by_line=_converted(sums.net_by_line, invoice.currency, currency, net),
        net_by_rate=_converted(sums.net_by_rate, invoice.currency, currency, net),
        vat_by_rate=_converted(sums.vat_by_rate, invoice.currency, currency, vat),
    )


def _own_sums(invoice: InvoiceIssued | EarlierInstalment) -> InvoiceSums:
    if isinstance(invoice, EarlierInstalment):
        net = invoice.total - invoice.vat
        rate = str(plain(invoice.vat_percent))
        return InvoiceSums({"instalments_brought_forward": net}, {rate: net}, {rate: invoice.vat})
    sums = InvoiceSums()
    for line in invoice.lines:
        add_amounts(sums.net_by_line, {line.code: line.amount})
    for percent, base, tax in invoice.vat_by_rate:
        rate = str(plain(percent))
        add_amounts(sums.net_by_rate, {rate: base})
        add_amounts(sums.vat_by_rate, {rate: tax})
    return sums


def _converted(amounts: Amounts, source: Currency, target: Currency, total: Decimal) -> Amounts:
    """The first takes what rounding leaves of `total`."""
    converted = {key: convert_amount(amount, source, target) for key, amount in amounts.items()}
    if converted:
        first = next(iter(converted))
        converted[first] += total - sum(converted.values())
    return converted
