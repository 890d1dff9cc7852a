"""The sums of the register. They need only the invoices, and not the rest of each contract's history."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import chain

from msgspec import Struct

from domain.account.issued import Issued
from domain.contract import Contract
from domain.events.invoices import InvoiceIssued
from domain.events.streams import subject_of
from domain.values.calendar import Period
from domain.values.money import ZERO, Currency
from infra import event_log
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import invoices
from projections import results
from projections.contract.invoice_sums import Amounts, InvoiceSums, add_amounts, after_deductions, in_order
from projections.dossiers.chunks import in_chunks
from projections.dossiers.loading import Dossiers
from projections.portfolio.register import numbers


class _Invoice(Struct):
    currency: Currency
    amount: Decimal
    buy_back_amount: Decimal
    sums: InvoiceSums


class _Totals(Struct):
    invoices: int = 0
    amount: Decimal = ZERO
    buy_back_amount: Decimal = ZERO
    net_by_rate: Amounts = {}
    vat_by_rate: Amounts = {}


def totals(store: Store, days: Period) -> list[results.InvoiceTotals]:
    """One for each currency, since kuna and euro cannot be added."""
    chunks = in_chunks(store, numbers(store, days), _invoices, None)
    by_currency = _add_up(chain.from_iterable(chunks))
    return [_result(currency, each) for currency, each in by_currency.items()]


def _invoices(tx: Tx, _dossiers: Dossiers, wanted: list[str], _: None) -> list[_Invoice]:
    contract_of = invoices.contracts_of(tx, wanted)
    streams = sorted({Contract.id_for(contract_id) for contract_id in contract_of.values()})
    by_contract = {}
    for stream, records in event_log.records_of_each(tx, streams, [InvoiceIssued]).items():
        its_invoices = [each.fact for each in records if isinstance(each.fact, InvoiceIssued)]
        by_contract[subject_of(stream)] = Issued(its_invoices)
    found = []
    for number in wanted:
        issued = by_contract[contract_of[number]]
        invoice = issued.by_number[number]
        sums = after_deductions(issued, invoice)
        found.append(_Invoice(invoice.currency, invoice.amount, issued.buy_back_amount(invoice), sums))
    return found


def _add_up(found: Iterable[_Invoice]) -> dict[Currency, _Totals]:
    by_currency: dict[Currency, _Totals] = {}
    for invoice in found:
        so_far = by_currency.setdefault(invoice.currency, _Totals())
        so_far.invoices += 1
        so_far.amount += invoice.amount
        so_far.buy_back_amount += invoice.buy_back_amount
        add_amounts(so_far.net_by_rate, invoice.sums.net_by_rate)
        add_amounts(so_far.vat_by_rate, invoice.sums.vat_by_rate)
    return by_currency


def _result(currency: Currency, found: _Totals) -> results.InvoiceTotals:
    return results.InvoiceTotals(
        currency=currency,
        invoices=found.invoices,
        net_amount=sum(found.net_by_rate.values(), ZERO),
        vat_amount=sum(found.vat_by_rate.values(), ZERO),
        amount=found.amount,
        buy_back_amount=found.buy_back_amount,
        net_by_rate=in_order(found.net_by_rate),
        vat_by_rate=in_order(found.vat_by_rate),
    )
