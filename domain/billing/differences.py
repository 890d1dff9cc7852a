"""Why an invoice is corrected, in words: the first thing that differs from what was billed."""

from collections.abc import Sequence

from domain.billing.owed import Bill
from domain.billing.threshold import ABOVE
from domain.events.invoices import InvoiceIssued, Line, Usage
from domain.values.tariff_models import layout


def what_differs(billed: Sequence[InvoiceIssued], bill: Bill) -> str:
    before = [usage for invoice in billed for usage in invoice.usage]
    if not bill.lines and before:
        return "its days were not supplied, or are no longer billed this way"
    if not bill.lines:
        return "it is no longer owed"
    if _days(before) != _days(bill.usage):
        return f"the days to bill are now {_days(bill.usage)}, not {_days(before)}"
    if _kwh(before) != _kwh(bill.usage):
        return f"it now comes to {_kwh(bill.usage)} kWh, not {_kwh(before)}"
    if [each.exported for each in before] != [each.exported for each in bill.usage]:
        return "the kWh exported are no longer the same"
    if sum(_above(invoice.lines) for invoice in billed) != _above(bill.lines):
        return f"{_above(bill.lines)} of its kWh are now above the half-year's threshold"
    if tuple(each for invoice in billed for each in invoice.brought_forward) != bill.brought_forward:
        return "the instalments brought forward are no longer those that it deducted"
    return "a price, a rate or something else that it was priced by has changed"


def _days(usages: Sequence[Usage]) -> str:
    return " and ".join(str(usage.period) for usage in usages)


def _kwh(usages: Sequence[Usage]) -> str:
    return ", ".join(f"{register} {usage.kwh[register]}" for usage in usages for register in layout(usage.kwh))


def _above(lines: Sequence[Line]) -> int:
    return sum(int(line.quantity) for line in lines if line.code == ABOVE)
