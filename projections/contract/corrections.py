"""Why an invoice was corrected, as its PDF tells it to the holder."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from domain.billing.threshold import ABOVE
from domain.case import Case
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued, Usage
from domain.events.metering import MeterRead
from domain.events.mistakes import TakeBack
from domain.events.prices import PriceChangePublished, RatePublished
from domain.values.calendar import DAY, Period, spanning
from infra.codec import Record
from projections.dossiers.dossier import Dossier

Difference = Literal[
    "void",
    "not_owed",
    "not_supplied",
    "not_billed",
    "days",
    "estimate",
    "kwh",
    "exported",
    "threshold",
    "brought_forward",
    "prices",
]
TakenBack = Literal["reading", "signing", "price"]


class Correction(Struct, frozen=True):
    numbers: list[str]  # Of the invoices whose place it takes.
    difference: Difference  # The first thing that differs from them.
    kwh: tuple[int, int] | None  # Before and now, where they differ and are all the holder's own (N50).
    taken_back: list[TakenBack]  # Since they were issued.


def correction(dossier: Dossier, record: Record[InvoiceIssued], case: Case, held: Period) -> Correction | None:
    """`case` is that of its issue, and `held` are the days of the holder to whom it goes."""
    invoice = record.fact
    if not invoice.corrects:
        return None
    issued = dossier.issued
    kind = issued.first(invoice).kind
    billed = [each for each in issued.deducted_by(invoice) if issued.first(each).kind == kind]
    numbers = [each.id for each in billed]
    days = spanning([each.period for each in (invoice, *billed)])
    difference = _difference(invoice, billed, case, kind)

    kwh = None
    is_all_their_own = days.lies_within(held)
    before = sum(_kwh(each.usage) for each in billed)
    now = _kwh(invoice.usage)
    if difference in ("days", "estimate", "kwh") and before != now and is_all_their_own:
        kwh = before, now

    taken_back = set()
    for fact in _taken_back_between(dossier, billed, record):
        if what := _as_a_cause(fact, difference, days):
            taken_back.add(what)
    return Correction(numbers, difference, kwh, sorted(taken_back))


def _taken_back_between(dossier: Dossier, billed: Sequence[InvoiceIssued], record: Record[InvoiceIssued]) -> list[Fact]:
    """After the first of the invoices that it corrects, and before the correction itself."""
    since = min(each.recorded_at for each in dossier.own if each.fact in billed)
    take_backs = [each.fact for each in dossier.take_backs() if since < each.recorded_at < record.recorded_at]
    keys = {each.replaces.key for each in take_backs if isinstance(each, TakeBack)}
    return [each.fact for each in dossier.with_keys(keys)]


def _difference(invoice: InvoiceIssued, billed: Sequence[InvoiceIssued], case: Case, kind: str) -> Difference:
    before = [usage for each in billed for usage in each.usage]
    now = invoice.usage
    if case.known.is_void:
        return "void"
    if not invoice.lines:
        if kind == "charge":
            return "not_owed"
        return "not_billed" if invoice.period & case.span else "not_supplied"
    if [each.period for each in before] != [each.period for each in now]:
        return "days"
    if [each.kwh for each in before] != [each.kwh for each in now]:
        return "estimate" if kind == "instalment" else "kwh"
    if [each.exported for each in before] != [each.exported for each in now]:
        return "exported"
    if sum(map(_kwh_above_threshold, billed)) != _kwh_above_threshold(invoice):
        return "threshold"
    if tuple(instalment for each in billed for instalment in each.brought_forward) != invoice.brought_forward:
        return "brought_forward"
    return "prices"


def _as_a_cause(fact: Fact, difference: Difference, days: Period) -> TakenBack | None:
    """What a fact that was taken back was, if it can have made this difference."""
    if difference == "void":
        return None
    if isinstance(fact, ContractSigned):
        return "signing"
    if isinstance(fact, MeterRead) and difference in ("not_billed", "days", "kwh", "exported"):
        return "reading" if days.first - DAY <= fact.date <= days.last else None
    if isinstance(fact, PriceChangePublished | RatePublished) and difference == "prices":
        return "price" if fact.effective_on <= days.last else None
    return None


def _kwh(usages: Sequence[Usage]) -> int:
    return sum(sum(usage.kwh.values()) for usage in usages)


def _kwh_above_threshold(invoice: InvoiceIssued) -> int:
    return sum(int(line.quantity) for line in invoice.lines if line.code == ABOVE)
