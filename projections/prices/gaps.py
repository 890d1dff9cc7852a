"""What the contracts need and no list or rate gives, today or from a coming day."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal, NamedTuple

from domain.events.catalogue import BUY_BACK, DEFAULT_INTEREST, NETWORK_RATES, VAT, Catalogue
from domain.values.calendar import FOREVER, Period
from domain.values.phrases import Phrase, Word, phrase
from infra.words.english import Worded
from projections import results


class Supplied(NamedTuple):
    """Contracts that are alike in what they need."""

    product: str
    tariff_model: str
    solar: str | None
    contracts: int


class _Gap(NamedTuple):
    subject: str
    model: str
    words: Phrase


def half_year_start(day: date) -> date:
    """1 January or 1 July, when default interest is set anew. The threshold's half-years start on other days."""
    return date(day.year, 1 if day.month <= 6 else 7, 1)


def list_gaps(catalogue: Catalogue, product: str, supplied: Sequence[Supplied], today: date) -> list[results.PriceGap]:
    models = _by_model([each for each in supplied if each.product == product])
    days = [today, *catalogue.price_lists.changes_within(Period(today, FOREVER))]
    found = []
    for day in days:
        found += [(day, gap) for gap in _in_the_list(catalogue, product, models, day)]
    return _each_once("list", found)


def rate_gaps(catalogue: Catalogue, supplied: Sequence[Supplied], today: date) -> list[results.PriceGap]:
    days = {today}
    for timeline in catalogue.billed_rates.values():
        days.update(timeline.changes_within(Period(today, FOREVER)))
    found = [(today, gap) for gap in _missing_rates(catalogue, supplied, today)]
    for day in sorted(days):
        found += [(day, gap) for gap in _in_the_rates(catalogue, _by_model(supplied), day)]
    return _each_once("rate", found)


def _by_model(supplied: Sequence[Supplied]) -> Counter[str]:
    contracts: Counter[str] = Counter()
    for each in supplied:
        contracts[each.tariff_model] += each.contracts
    return contracts


def _each_once(kind: Literal["list", "rate"], found: list[tuple[date, _Gap]]) -> list[results.PriceGap]:
    """From its first day."""
    gaps: dict[tuple[str, str, str], results.PriceGap] = {}
    for day, (subject, model, words) in found:
        gap = results.PriceGap(code=words.code, message=Worded(words), kind=kind, subject=subject, since=day)
        gaps.setdefault((words.code, subject, model), gap)
    return list(gaps.values())


def _in_the_list(catalogue: Catalogue, product: str, models: Counter[str], day: date) -> Iterator[_Gap]:
    price_list = catalogue.price_lists.on(day)
    if price_list is None:
        if models:
            yield _Gap(product, "", phrase("gap_no_list", product=product, contracts=models.total()))
        return
    for model in sorted(models.keys() - price_list.energy.keys()):
        words = phrase(
            "gap_list_lacks_model",
            name=price_list.price_list,
            product=product,
            model=Word("tariff_model", model),
            contracts=models[model],
        )
        yield _Gap(product, model, words)


def _in_the_rates(catalogue: Catalogue, models: Counter[str], day: date) -> Iterator[_Gap]:
    network_is_billed = day >= catalogue.parameters.on(day).network_billing_from
    for name, timeline in catalogue.billed_rates.items():
        rate = timeline.on(day)
        is_billed = network_is_billed or name not in NETWORK_RATES
        if not (rate and is_billed and isinstance(rate.per_kwh, dict)):
            continue
        for model in sorted(models.keys() - rate.per_kwh.keys()):
            words = phrase(
                "gap_rate_lacks_model",
                rate=Word("rate_title", name),
                model=Word("tariff_model", model),
                contracts=models[model],
            )
            yield _Gap(name, model, words)


def _missing_rates(catalogue: Catalogue, supplied: Sequence[Supplied], today: date) -> Iterator[_Gap]:
    if catalogue.percent(VAT, today) is None:
        yield _Gap(VAT, "", phrase("gap_no_vat"))
    interest = catalogue.rate(DEFAULT_INTEREST).on(today)
    if interest is None:
        yield _Gap(DEFAULT_INTEREST, "", phrase("gap_no_interest"))
    elif interest.effective_on < half_year_start(today):
        words = phrase("gap_interest_not_renewed", since=interest.effective_on, half_year=half_year_start(today))
        yield _Gap(DEFAULT_INTEREST, "", words)
    if today >= catalogue.parameters.on(today).network_billing_from:
        for name in NETWORK_RATES:
            if catalogue.rate(name).on(today) is None:
                yield _Gap(name, "", phrase("gap_no_network_rate", rate=Word("rate_title", name)))
    for scheme, name in BUY_BACK.items():
        homes = sum(each.contracts for each in supplied if each.solar == scheme)
        if homes and catalogue.percent(name, today) is None:
            yield _Gap(name, "", phrase("gap_no_buy_back", rate=Word("rate_title", name), contracts=homes))
