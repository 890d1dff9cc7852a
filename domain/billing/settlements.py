"""What has been settled, what it comes to with today's knowledge, and what can be settled next (T7)."""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec import Struct

from domain.case import Case
from domain.events.invoices import InvoiceIssued, Usage
from domain.values.calendar import DAY, Period
from domain.values.tariff_models import layout

Usages = tuple[Usage, ...]


class Billed(Struct):
    """An invoice and its corrections, in order of issue."""

    documents: list[InvoiceIssued]

    @property
    def first(self) -> InvoiceIssued:
        return self.documents[0]

    @property
    def latest(self) -> InvoiceIssued:
        return self.documents[-1]


class Books:
    """A contract's invoices, sorted by what they bill."""

    def __init__(self, case: Case) -> None:
        self.settlements: list[Billed] = []
        self.charges: dict[str | None, Billed] = {}
        self.instalments: list[InvoiceIssued] = []
        by_number: dict[str, Billed] = {}
        deducted: set[str] = set()
        for invoice in case.invoices:
            deducted.update(invoice.deducts)
            if invoice.kind == "instalment":
                self.instalments.append(invoice)
            elif invoice.kind == "settlement":
                self.settlements.append(by_number.setdefault(invoice.id, Billed([invoice])))
            elif invoice.kind == "charge":
                self.charges[invoice.charges] = by_number.setdefault(invoice.id, Billed([invoice]))
            elif invoice.corrects in by_number:
                by_number[invoice.corrects].documents.append(invoice)
        self.undeducted = [each for each in self.instalments if each.id not in deducted]
        self.settled_to = self.settlements[-1].first.period.last if self.settlements else case.span.first - DAY


def settled_usage(case: Case, books: Books) -> list[Usages]:
    """For each settled period, the kWh it should carry now; none when it lies wholly after the end."""
    usages: list[Usages] = []
    end = case.span.last
    closed = not case.span or end in case.meter.counted
    for billed in books.settlements:
        period = billed.first.period
        if period.last <= end:
            in_full = (each.usage for each in reversed(billed.documents) if each.usage and each.period == period)
            usages.append(case.meter.usage(period) or next(in_full))
        elif not closed:
            usages.append(billed.latest.usage)
        elif period.first > end:
            usages.append(())
        else:
            usages.append(_usage_after(case, usages, Period(period.first, end)) or billed.latest.usage)
    return usages


def unsettled_usage(case: Case, settled: Sequence[Usages], settled_to: date) -> Iterator[Usages]:
    """Each period between neighbouring readings after the last settled day, up to the first overlap."""
    for usage in case.meter.periods:
        if usage.period.last <= settled_to:
            continue
        period = Period(max(usage.period.first, settled_to + DAY), usage.period.last)
        usages = (usage,) if period == usage.period else _usage_after(case, settled, period)
        if not usages or any(period & shared for shared in case.overlaps):
            return
        yield usages


def _usage_after(case: Case, settled: Sequence[Usages], period: Period) -> Usages | None:
    """Where the reading before `period` no longer counts: all since one that does, less what was billed since."""
    if measured := case.meter.usage(period):
        return measured
    billed: list[Usage] = []
    for usage in reversed([usage for usages in settled for usage in usages]):
        billed.append(usage)
        if since := case.meter.usage(Period(usage.period.first, period.last)):
            last = since[-1]
            alike = [each for each in billed if layout(each.kwh) is layout(last.kwh) and each.period & last.period]
            kwh = {register: count - sum(each.kwh[register] for each in alike) for register, count in last.kwh.items()}
            return (Usage(period, kwh, None, last.closing, last.peak_kw),)
    return None
