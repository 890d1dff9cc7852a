"""A conclusion, derived step by step from articles and events."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import cast

from domain.billing.charges import assess_found_use
from domain.billing.differences import by_register
from domain.billing.instalments import assumed_usage
from domain.billing.owed import Owed, threshold_of
from domain.billing.solar import netted
from domain.billing.threshold import ABOVE, half_year_start
from domain.case import Case
from domain.events.catalogue import BUY_BACK, THRESHOLD
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued, Line, Usage, total_in
from domain.events.mistakes import TakeBack
from domain.events.supply import UnauthorisedUseFound
from domain.metering.earlier_usage import reports_that_count
from domain.prices.lines import WAIVED
from domain.values.calendar import DAY, Period, business_day
from domain.values.phrases import Phrase, Word, phrase
from domain.values.reasons import Derivation, Step
from infra.codec import Record
from projections import balance, price_list, results, termination
from projections.contract.printed_invoice import at_issue
from projections.dossiers.dossier import Dossier
from projections.invoice_reasons import reason_of

TOPICS = {"end": termination.derivation, "prices": price_list.derivation, "balance": balance.derivation}
_FROM_THE_PRICE_LIST = ("energy", "supply_fee", "tariff_change_fee")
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
            sections.append(Derivation(phrase("these_were_taken_back"), mistakes))
    return results.Explanation.model_validate({"contract_id": case.contract_id, "on": case.on, "sections": sections})


def _taken_back(record: Record[Fact], notes: Mapping[str, str]) -> Step:
    fact = cast(TakeBack, record.fact)
    day = business_day(record.recorded_at)
    why = notes.get(fact.key) or ""
    text = phrase("was_taken_back_on", id=fact.replaces.id, how=fact.how, day=day, by=record.by, why=why)
    return Step(text, "", (fact.replaces.id, fact.id))


def _invoice(dossier: Dossier, number: str, on: date, since: date) -> Derivation:
    record, case = at_issue(dossier, number, on)
    invoice = record.fact
    reason = reason_of(invoice, dossier.issued)
    text = phrase(
        "invoice_and_its_reason", kind=Word("invoice_kind", invoice.kind), period=invoice.period, reason=reason
    )
    steps = [Step(text, "T7")]
    steps.extend(_earlier_use(case, invoice, since))
    steps.extend(_quantities(case, invoice))
    steps.extend(_threshold_counts(case, invoice, since))
    for line in invoice.lines:
        steps.append(_line(case, line))
    for percent, base, tax in invoice.vat_by_rate:
        steps.append(Step(phrase("vat_on_a_base", percent=percent, base=base, tax=tax), "T8"))
    steps.append(Step(phrase("net_plus_vat", net=invoice.net, vat=invoice.vat, total=invoice.total), "T8"))
    for deducted, sign in dossier.issued.deductions(invoice):
        kind = (
            Word("invoice_kind", deducted.kind)
            if isinstance(deducted, InvoiceIssued)
            else phrase("earlier_systems_instalment")
        )
        total = total_in(invoice.currency, deducted)
        if sign > 0:
            text = phrase("less_deducted", total=total, kind=kind, number=deducted.number)
        else:
            text = phrase("plus_no_longer_deducted", total=total, kind=kind, number=deducted.number)
        steps.append(Step(text, "T7", (deducted.number,)))
    for line in invoice.bought:
        steps.append(_line(case, line))
    if invoice.bought:
        text = phrase("buy_back_is_money_in", amount=invoice.buy_back, day=invoice.period.last)
        steps.append(Step(text, ""))
    steps.append(Step(phrase("issued_and_due", issued_on=invoice.date, due_on=invoice.due_on), "T8"))
    conclusion = phrase("invoice_comes_to", number=invoice.id, amount=invoice.amount, currency=invoice.currency)
    return Derivation(conclusion, steps)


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


def _earlier_use(case: Case, invoice: InvoiceIssued, since: date) -> Iterator[Step]:
    """The use brought forward that an instalment, or the correction of one, takes its kWh from."""
    reports = [each for each in reports_that_count(case.known) if each.first_day >= since]
    if not reports:
        return
    owed = Owed(case).usage
    bases = []
    for usage in invoice.usage:
        if usage.closing:  # It was read, and not assumed.
            continue
        assumed, assumptions = assumed_usage(case, usage.period, owed)
        if assumed == (usage,):  # A correction may have passed over a period that its run was about to settle.
            bases.append(assumptions[0].basis)
    for report in reports:
        if report.period in bases:
            text = phrase("rests_on_earlier_usage", period=report.period, kwh=by_register(report.kwh))
            yield Step(text, "T7", (report.id,))


def _quantities(case: Case, invoice: InvoiceIssued) -> Iterator[Step]:
    for usage in invoice.usage:
        readings = _readings_around(case, usage)
        for register, kwh in usage.kwh.items():
            name = Word("register", register)
            if usage.opening and usage.closing:
                opening = usage.opening[register]
                closing = usage.closing[register]
                text = phrase("register_went_from", register=name, opening=opening, closing=closing, kwh=Decimal(kwh))
                yield Step(text, "N48", readings)
            else:
                text = phrase("register_is_taken_as", register=name, kwh=Decimal(kwh), period=usage.period)
                yield Step(text, "T7", readings)
        if usage.exported:
            for register, kwh in usage.exported.items():
                rest = Decimal(netted(case, usage).kwh[register])
                text = phrase("register_exported", register=Word("register", register), kwh=Decimal(kwh), billed=rest)
                yield Step(text, "", readings)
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
            kwh = Decimal(threshold_of(case).count(start, day))
            text = phrase("billed_against_threshold", kwh=kwh, first=start, last=day, threshold=Decimal(rate.above_kwh))
            yield Step(text, "", (rate.id,))


def _line(case: Case, line: Line) -> Step:
    day = line.first_day
    text = phrase(
        "invoice_line_sum",
        name=Word("line_or_rate", line.code),
        register=Word("register", line.register) if line.register else "",
        days=Period(day, line.last_day),
        quantity=line.quantity,
        unit=Word("line_unit", line.unit),
        price=line.unit_price,
        amount=line.amount,
    )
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
        return Step(_with_its_share(text, line.code, rate.percent), "", events)
    if waived_rate:
        text = phrase("line_of_a_waived_levy", line=text)
    return Step(text, article, events)


def _with_its_share(line: Phrase, code: str, percent: Decimal) -> Phrase:
    if code == ABOVE:
        return phrase("line_above_threshold", line=line, percent=percent)
    if code == BUY_BACK["netting"]:
        return phrase("line_of_netting", line=line, percent=percent)
    if code == BUY_BACK["net_billing"]:
        return phrase("line_of_net_billing", line=line, percent=percent)
    return line


def _source_of_prices(case: Case, day: date) -> tuple[str, ...]:
    """The id of the signing within a fixed term, and otherwise that of the price list."""
    if case.tariff.fixed_term(day, case.supply.model_on(day)):
        return (case.signed.id,)
    published = case.tariff.price_list(day)
    return (published.id,) if published else ()
