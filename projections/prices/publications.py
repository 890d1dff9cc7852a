"""A price list and a rate, described alike."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from domain.events.catalogue import Catalogue
from domain.events.facts import Registers
from domain.events.prices import PriceChangePublished, RatePublished
from domain.values.calendar import FOREVER
from domain.values.money import as_price, plain
from domain.values.tariff_models import REGISTERS, Model
from domain.values.timeline import Timeline
from projections import results
from projections.dossiers.shared import Shared

Published = PriceChangePublished | RatePublished
_LIST_FIGURES = ("energy", "supply_fee", "discount_percent", "tariff_change_fee")
_RATE_FIGURES = ("percent", "above_kwh", "per_kwh", "per_month", "per_kw")
NOT_MONEY = ("discount_percent", "percent", "above_kwh")


def first_day(catalogue: Catalogue, fact: Published) -> date:
    if isinstance(fact, PriceChangePublished):
        return catalogue.takes_effect(fact)
    return fact.effective_on


def timeline_of(catalogue: Catalogue, fact: Published) -> Timeline[Any]:
    """Of its product's lists, or of the rates of its name."""
    if isinstance(fact, PriceChangePublished):
        return catalogue.price_lists
    return catalogue.rate(fact.name)


def with_key(shared: Shared, key: str) -> Published | None:
    """Whether it stands or not."""
    for fact in shared.facts:
        if isinstance(fact, Published) and fact.key == key:
            return fact
    return None


def described(shared: Shared, fact: Published, product: str, today: date) -> results.Publication:
    fields: dict[str, Any]
    if isinstance(fact, PriceChangePublished):
        fields = {"kind": "list", "subject": product, "name": fact.price_list, "waived": False}
    else:
        fields = {"kind": "rate", "subject": fact.name, "name": fact.label, "waived": fact.waived}
    fields["state"] = _state(shared, fact, today)
    return results.Publication(
        source=fact.source,
        id=fact.id,
        published_on=fact.date,
        effective_on=fact.effective_on,
        first_day=first_day(shared.catalogue(FOREVER), fact),
        currency=fact.currency,
        figures=dict(_figures(fact)),
        **fields,
    )


def _state(shared: Shared, fact: Published, today: date) -> str:
    if fact.key in shared.standing.superseded:
        return "taken_back"
    if timeline_of(shared.catalogue(today), fact).on(today) == fact:
        return "in_force"
    all_time = shared.catalogue(FOREVER)
    day = first_day(all_time, fact)
    if timeline_of(all_time, fact).on(day) != fact:
        return "outranked"
    return "coming" if max(day, fact.date) > today else "earlier"


def _figures(fact: Published) -> Iterator[tuple[str, Decimal]]:
    names = _LIST_FIGURES if isinstance(fact, PriceChangePublished) else _RATE_FIGURES
    for name in names:
        value = getattr(fact, name)
        if value is None:
            continue
        if isinstance(value, Mapping):
            yield from _by_model_and_register(name, value)
        elif name in NOT_MONEY:
            yield name, plain(value)
        else:
            yield name, as_price(value)


def _by_model_and_register(name: str, prices: Mapping[Model, Registers]) -> Iterator[tuple[str, Decimal]]:
    for model, registers in REGISTERS.items():
        if model in prices:
            for register in registers:
                yield f"{name}.{model}.{register}", as_price(prices[model][register])
