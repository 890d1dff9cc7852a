"""One-off charges: a change of tariff model (T4, N46) and unauthorised use (N83 to N93)."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial

from msgspec import Struct

from domain.case import Case
from domain.events.catalogue import VAT
from domain.events.invoices import Line, Unit
from domain.events.supply import CostlyFact, UnauthorisedUseFound
from domain.metering.model_changes import ModelChange
from domain.network.unauthorised_use import UseAssessment, UseCase
from domain.prices.lines import RateMissing
from domain.values.calendar import Period
from domain.values.money import Currency, as_price, cents, convert_price, currency_on
from domain.values.phrases import Phrase, Word, phrase
from domain.values.reasons import Finding


class Charge(Struct, frozen=True):
    fact: CostlyFact
    why: Phrase
    lines: Callable[[Currency], tuple[Line, ...]]
    payment_days: int | None = None


def charges(case: Case) -> list[Charge]:
    return sorted([*_model_changes(case), *_unauthorised_uses(case)], key=lambda charge: charge.fact.date)


def charge_findings(case: Case) -> Iterator[Finding]:
    for charge in charges(case):
        try:
            charge.lines(currency_on(case.on))
        except RateMissing as missing:
            yield missing.finding


def _model_changes(case: Case) -> Iterator[Charge]:
    for change in case.model_changes:
        fact = change.fact
        before = Word("tariff_model", change.before)
        why = phrase("why_model_change", before=before, now=Word("tariff_model", fact.tariff_model), day=fact.date)
        yield Charge(fact, why, partial(_model_change_lines, case, change))


def _model_change_lines(case: Case, change: ModelChange, currency: Currency) -> tuple[Line, ...]:
    fact = change.fact
    prices = {}
    source = case.tariff.price_list(fact.date)
    if change.too_soon and source and source.tariff_change_fee:
        prices["tariff_change_fee"] = convert_price(source.tariff_change_fee, source.currency, currency)
    if fact.cost:
        prices["tariff_change_cost"] = convert_price(fact.cost, currency_on(fact.date), currency)
    day = Period(fact.date, fact.date)
    return tuple(_line(case, code, day, Decimal(1), "item", price) for code, price in prices.items())


def _unauthorised_uses(case: Case) -> Iterator[Charge]:
    for fact in case.known.all(UnauthorisedUseFound):
        if fact.date in case.billable:
            why = phrase("why_unauthorised_use", kind=Word("use_kind", fact.kind), day=fact.date)
            days = case.known.terms(case.on).assessment_payment_days
            yield Charge(fact, why, partial(_use_lines, case, fact), days)


def assess_found_use(case: Case, fact: UnauthorisedUseFound, currency: Currency) -> UseAssessment:
    found = UseCase(
        kind=fact.kind,
        found_on=fact.date,
        since=fact.since,
        model=case.supply.model_on(fact.date),
        phases=fact.phases,
        amperes=() if fact.amperes is None else (fact.amperes,),
        kwh=fact.kwh,
        cost=fact.cost,
    )
    return UseAssessment(found, case.catalogue, currency)


def _use_lines(case: Case, fact: UnauthorisedUseFound, currency: Currency) -> tuple[Line, ...]:
    use = assess_found_use(case, fact, currency)
    return (_line(case, "unauthorised_use", use.period, Decimal(use.quantity), use.unit, use.unit_price),)


def _line(case: Case, code: str, period: Period, quantity: Decimal, unit: Unit, price: Decimal) -> Line:
    vat = case.catalogue.percent(VAT, period.last)
    if vat is None:
        raise RateMissing.of_vat(period.last)
    return Line(code, None, period.first, period.last, quantity, unit, as_price(price), cents(quantity * price), vat)
