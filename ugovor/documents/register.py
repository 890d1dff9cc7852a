"""The register of invoices, and its totals, as rows."""

from collections.abc import Iterable, Iterator, Sequence

from domain.values.money import ZERO
from projections import results

Table = tuple[list[str], Iterator[list[object]]]  # The header and the rows.
Summed = results.RegisteredInvoice | results.InvoiceTotals

_COLUMNS = (
    "number",
    "kind",
    "issued_on",
    "due_on",
    "first_day",
    "last_day",
    "contract_id",
    "customer_id",
    "name",
    "address",
    "email",
    "total",
    "deducted",
    "amount",
    "net_amount",
    "vat_amount",
    "buy_back_amount",
    "to_pay",
    "currency",
    "oib",
)
_TOTALS = ("currency", "invoices", "net_amount", "vat_amount", "amount", "buy_back_amount")


def invoices_table(invoices: Iterable[results.RegisteredInvoice], totals: Sequence[results.InvoiceTotals]) -> Table:
    """Their totals say which VAT rates need columns, so that the rows can be streamed."""
    return _table(invoices, _COLUMNS, _rates(totals), after_rates=["mailing_address"])


def totals_table(totals: Sequence[results.InvoiceTotals]) -> Table:
    return _table(totals, _TOTALS, _rates(totals))


def _rates(totals: Iterable[results.InvoiceTotals]) -> list[str]:
    return sorted({rate for each in totals for rate in each.rates})


def _table(
    items: Iterable[Summed], columns: Sequence[str], rates: Sequence[str], after_rates: Sequence[str] = ()
) -> Table:
    header = list(columns)
    for rate in rates:
        header += [f"net_{rate}", f"vat_{rate}"]
    header += after_rates
    return header, (_row(item, columns, rates, after_rates) for item in items)


def _row(item: Summed, columns: Sequence[str], rates: Sequence[str], after_rates: Sequence[str]) -> list[object]:
    row = [getattr(item, name) for name in columns]
    for rate in rates:
        row.append(item.net_by_rate.get(rate, ZERO))
        row.append(item.vat_by_rate.get(rate, ZERO))
    return row + [getattr(item, name) for name in after_rates]
