"""A conclusion, derived step by step from articles and events."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import cast

from domain.billing.charges import assess_found_use
from domain.billing.owed import threshold_of
from domain.billing.solar import netted
from domain.billing.threshold import ABOVE, half_year_start
from domain.case import Case
from domain.events.catalogue import BUY_BACK, THRESHOLD
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued, Line, Usage, total_in
from domain.events.mistakes import TakeBack
from domain.events.supply import UnauthorisedUseFound
from domain.prices.lines import WAIVED
from domain.values.calendar import DAY, business_day
from domain.values.reasons import Derivation, Step
from infra.codec import Record
from projections import balance, price_list, results, termination
from projections.contract.printed_invoice import at_issue
from projections.dossiers.dossier import Dossier

TOPICS = {"end": termination.derivation, "prices": price_list.derivation, "balance": balance.derivation}
_FROM_THE_PRICE_LIST = ("energy", "supply_fee", "tariff_change_fee")
_SHARES = {
    ABOVE: "at the energy price plus {}%",
    BUY_BACK["netting"]: "the surplus at {}% of the energy price, which is the raised one above the threshold",
    BUY_BACK["net_billing"]: "the kWh exported, up to those taken, at {}% of the average energy price",
}
_SYNONYMS = {"end-date": "end", "termination": "end", "price-list": "prices", "price": "prices"}


def explain(
    dossier: Dossier, case: Case, about: str | None, notes: Mapping[str, str] | None, since: date = date.min
) -> results.Explanation:
    """`about` is one of `TOPICS` or an invoice's number; all three topics without it.

    Without `notes`, it does not tell what was taken back. Nor does it count any use before `since`.
    """
    if about:
        about = _SYNONYMS.get(about.replace("_", "-"), about)
    if not about:
        sections = [derivation(case) for derivation in TOPICS.values()]
    elif about in TOPICS:
        sections = [TOPICS[about](case)]
    else:
        sections = [_invoice(dossier, about, case.on, since)]
    if notes is not None:
        mistakes = [_taken_back(record, notes) for record in dossier.take_backs()]
        if mistakes:
            sections.append(Derivation("These were taken back, and count for nothing", mistakes))
    return results.Explanation.model_validate({"contract_id": case.contract_id, "on": case.on, "sections": sections})


def _taken_back(record: Record[Fact], notes: Mapping[str, str]) -> Step:
    fact = cast(TakeBack, record.fact)
    text = f"{fact.replaces.id} was {fact.how} on {business_day(record.recorded_at)}"
    if record.by:
        text += f" ({record.by})"
    why = notes.get(fact.key)
    if why:
        text += f": {why}"
    return Step(text, "", (fact.replaces.id, fact.id))


def _invoice(dossier: Dossier, number: str, on: date, since: date) -> Derivation:
    record, case = at_issue(dossier, number, on)
    invoice = record.fact
    steps = [Step(f"{invoice.kind} for {invoice.period}: {invoice.reason}", "T7")]
    steps.extend(_quantities(case, invoice))
    steps.extend(_threshold_counts(case, invoice, since))
    for line in invoice.lines:
        steps.append(_line(case, line))
    for percent, base, tax in invoice.vat_by_rate:
        steps.append(Step(f"VAT of {percent}% on {base} is {tax}", "T8"))
    steps.append(Step(f"{invoice.net} + {invoice.vat} VAT = {invoice.total}", "T8"))
    for deducted, sign in dossier.issued.deductions(invoice):
        how = "less" if sign > 0 else "plus, as no longer deducted,"
        kind = deducted.kind if isinstance(deducted, InvoiceIssued) else "the earlier system's instalment"
        total = total_in(invoice.currency, deducted)
        steps.append(Step(f"{how} {total} of {kind} {deducted.number}", "T7", (deducted.number,)))
    for line in invoice.bought:
        steps.append(_line(case, line))
    if invoice.bought:
        text = f"the buy-back of {invoice.buy_back} has no VAT, and is money in on {invoice.period.last}"
        steps.append(Step(text, ""))
    steps.append(Step(f"issued on {invoice.date}, and due on {invoice.due_on}", "T8"))
    return Derivation(f"Invoice {invoice.id} comes to {invoice.amount} {invoice.currency}", steps)


def _readings_around(case: Case, usage: Usage) -> tuple[str, ...]:
    """The ids of the readings that open and close it."""
    if not usage.closing:
        return ()
    ids = []
    for day in (usage.period.first - DAY, usage.period.last):
        reading = case.meter.counted.get(day)
        if reading:
            ids.append(reading.fact.id)
    return tuple(ids)


def _quantities(case: Case, invoice: InvoiceIssued) -> Iterator[Step]:
    for usage in invoice.usage:
        readings = _readings_around(case, usage)
        for register, kwh in usage.kwh.items():
            if usage.opening and usage.closing:
                states = f"{usage.opening[register]} to {usage.closing[register]}"
                yield Step(f"{register} went from {states}, which counts as {kwh} kWh", "N48", readings)
            else:
                yield Step(f"{register} is taken as {kwh} kWh for {usage.period}", "T7", readings)
        if usage.exported:
            for register, kwh in usage.exported.items():
                rest = netted(case, usage).kwh[register]
                yield Step(f"{register} exported {kwh} kWh, and {rest} kWh of {register} are billed", "", readings)
    for found in case.known.all(UnauthorisedUseFound):
        if found.key == invoice.charges:
            yield from assess_found_use(case, found, invoice.currency).steps


def _threshold_counts(case: Case, invoice: InvoiceIssued, since: date) -> Iterator[Step]:
    for usage in invoice.usage:
        if not usage.closing:
            continue
        day = usage.period.last
        start = half_year_start(day)
        rate = case.catalogue.rate(THRESHOLD).on(day)
        if rate and rate.above_kwh is not None and start >= since:
            kwh = threshold_of(case).count(start, day)
            text = f"{kwh} kWh are billed from {start} to {day}, against a threshold of {rate.above_kwh}"
            yield Step(text, "", (rate.id,))


def _line(case: Case, line: Line) -> Step:
    day = line.first_day
    name = f"{line.code} {line.register}" if line.register else line.code
    text = f"{name}, {day} to {line.last_day}: {line.quantity} {line.unit} × {line.unit_price:f} = {line.amount}"
    rate_code = THRESHOLD if line.code == ABOVE else line.code
    rate = case.catalogue.rate(rate_code).on(day)
    waived_rate = None
    if rate is None:
        waived_rate = case.catalogue.rate(line.code.removesuffix(WAIVED)).on(day)

    if line.code in _FROM_THE_PRICE_LIST:
        article = "T7"
        events = _source_of_prices(case, day)
    else:
        article = "T8"
        source = rate or waived_rate
        events = (source.id,) if source else ()

    if rate and rate.percent is not None:
        share = _SHARES.get(line.code, "").format(rate.percent)
        return Step(f"{text}, {share}", "", events)
    if waived_rate:
        text += ", since the levy is waived"
    return Step(text, article, events)


def _source_of_prices(case: Case, day: date) -> tuple[str, ...]:
    """The id of the signing within a fixed term, and otherwise that of the price list."""
    if case.tariff.fixed_term(day, case.supply.model_on(day)):
        return (case.signed.id,)
    published = case.tariff.price_list(day)
    return (published.id,) if published else ()
