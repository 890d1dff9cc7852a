"""Changes of tariff model, and the models that a connection's power allows (T4, N42, N46)."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from msgspec import Struct

from domain.events.known import Known
from domain.events.supply import TariffModelChanged
from domain.metering.supply import Supply
from domain.values.calendar import Period, months_after
from domain.values.phrases import Word, phrase
from domain.values.reasons import Finding
from domain.values.tariff_models import MODELS_FREE_OF_POWER_LIMIT, PEAK_MODEL, Model


class ModelChange(Struct, frozen=True):
    fact: TariffModelChanged
    before: Model
    too_soon: bool


def model_changes(known: Known, supply: Supply, span: Period) -> list[ModelChange]:
    """T4, N46: a change is free once 12 months have passed since the last one."""
    changes = []
    last_change_on = None
    for previous, fact in pairwise(supply.setups.values):
        if not isinstance(fact, TariffModelChanged) or fact.date not in span:
            continue
        too_soon = False
        if fact.tariff_model != previous.tariff_model:  # Otherwise only the estimate is new.
            months = known.terms(fact.date).free_model_change_months
            too_soon = last_change_on is not None and fact.date < months_after(last_change_on, months)
            last_change_on = fact.date
        changes.append(ModelChange(fact, previous.tariff_model, too_soon))
    return changes


def model_findings(known: Known, supply: Supply, changes: list[ModelChange], day: date) -> Iterator[Finding]:
    for change in changes:
        if change.too_soon:
            months = known.terms(change.fact.date).free_model_change_months
            message = phrase("tariff_change_too_soon", day=change.fact.date, months=months)
            yield Finding.of(message, "T4, N46", change.fact.id)
    limit = known.terms(day).power_limit_kw
    power = known.signed.connection_kw
    model = supply.model_on(day)
    if power is None or power <= limit or model in MODELS_FREE_OF_POWER_LIMIT:
        return
    real = [change for change in changes if change.before != change.fact.tariff_model]
    if real and real[-1].before == PEAK_MODEL and model == "bijeli":
        yield Finding.of(phrase("power_limited", day=real[-1].fact.date, limit=limit), "N46", real[-1].fact.id)
    else:
        message = phrase("peak_model_required", power=power, limit=limit, model=Word("tariff_model", model))
        yield Finding.of(message, "N42", model)
