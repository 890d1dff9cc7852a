"""Why an invoice is corrected: the first thing that differs from what was billed."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from domain.billing.owed import Bill
from domain.billing.threshold import ABOVE
from domain.events.invoices import InvoiceIssued, Line, Usage
from domain.values.calendar import Period
from domain.values.phrases import Phrase, Word, phrase
from domain.values.tariff_models import Register, layout


def why_corrected(billed: Sequence[InvoiceIssued], bill: Bill) -> Phrase:
    return phrase("why_corrected", numbers=[each.id for each in billed], what=_what_differs(billed, bill))


def _what_differs(billed: Sequence[InvoiceIssued], bill: Bill) -> Phrase:
    before = [usage for invoice in billed for usage in invoice.usage]
    if not bill.lines and before:
        return phrase("differs_not_billed")
    if not bill.lines:
        return phrase("differs_not_owed")
    if _days(before) != _days(bill.usage):
        return phrase("differs_in_days", now=_days(bill.usage), before=_days(before))
    if _kwh(before) != _kwh(bill.usage):
        return phrase("differs_in_kwh", now=_kwh(bill.usage), before=_kwh(before))
    if [each.exported for each in before] != [each.exported for each in bill.usage]:
        return phrase("differs_in_export")
    if sum(_above(invoice.lines) for invoice in billed) != _above(bill.lines):
        return phrase("differs_above_threshold", kwh=Decimal(_above(bill.lines)))
    if tuple(each for invoice in billed for each in invoice.brought_forward) != bill.brought_forward:
        return phrase("differs_in_brought_forward")
    return phrase("differs_in_prices")


def _days(usages: Sequence[Usage]) -> list[Period]:
    return [usage.period for usage in usages]


def _kwh(usages: Sequence[Usage]) -> list[Phrase]:
    return [each for usage in usages for each in by_register(usage.kwh)]


def by_register(figures: Mapping[Register, Decimal | int]) -> list[Phrase]:
    return [
        phrase("register_figure", register=Word("register", register), figure=Decimal(figures[register]))
        for register in layout(figures)
    ]


def _above(lines: Sequence[Line]) -> int:
    return sum(int(line.quantity) for line in lines if line.code == ABOVE)
