"""The forms of a price list and of a rate. A figure's field is named by its place in the message."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, cast

from domain.events.catalogue import BUY_BACK, DEFAULT_INTEREST, THRESHOLD, VAT
from domain.values.calendar import DAY, days_after, month_end, months_after
from domain.values.money import Currency, convert_price, currency_on
from domain.values.parameters import Parameters
from domain.values.tariff_models import REGISTERS
from infra.words.english import say
from projections.prices.gaps import half_year_start
from projections.prices.publications import NOT_MONEY
from projections.results import Publication
from ugovor.console.typed import Typed


def present(publications: Sequence[Publication]) -> Publication | None:
    """The one in force, or else the first that is coming. They are given with the latest first."""
    for state in ("in_force", "coming"):
        for each in reversed(publications):
            if each.state == state:
                return each
    return None


def percent_fields(rate: str, start: Publication | None) -> tuple[str, ...]:
    """Empty for a rate that has prices, as a levy under one of these names may."""
    if start and start.currency:
        return ()
    if rate == THRESHOLD:
        return "percent", "above_kwh"
    if rate in (VAT, DEFAULT_INTEREST, *BUY_BACK.values()):
        return ("percent",)
    return ()


def as_published(publication: Publication) -> dict[str, object]:
    name_field = "price_list" if publication.kind == "list" else "label"
    return {
        "date": publication.published_on,
        "effective_on": publication.effective_on,
        name_field: publication.name,
        "waived": "true" if publication.waived else "",
        **publication.figures,
    }


def new_list(start: Publication | None, today: date, lead_days: int) -> dict[str, object]:
    """From the first day of a month that the law allows."""
    earliest = days_after(today, lead_days)
    first_day = month_end(earliest - DAY) + DAY  # `earliest` itself, if it starts a month.
    return _carried_over(start, today, first_day) | {"price_list": f"{first_day:%Y-%m}"}


def new_rate(name: str, start: Publication | None, today: date) -> dict[str, object]:
    first_day = month_end(today) + DAY if start else today
    if name == DEFAULT_INTEREST:
        first_day = half_year_start(today)
        if start and start.first_day >= first_day:
            first_day = months_after(first_day, 6)
    return _carried_over(start, today, first_day)


def _carried_over(start: Publication | None, today: date, first_day: date) -> dict[str, object]:
    values = as_published(start) if start else {}
    if start and start.currency:
        for name, figure in start.figures.items():
            if name not in NOT_MONEY:
                values[name] = convert_price(figure, cast("Currency", start.currency), currency_on(first_day))
    return values | {"date": today, "effective_on": first_day}


def list_data(form: Typed) -> dict[str, Any]:
    day = form.day("date")
    effective_on = form.day("effective_on")
    data = {
        "date": day,
        "effective_on": effective_on,
        "price_list": form.text("price_list"),
        "energy": _by_model(form, "energy"),
        "supply_fee": form.number("supply_fee"),
        "discount_percent": form.number("discount_percent", is_required=False),
        "tariff_change_fee": form.number("tariff_change_fee", is_required=False),
    }
    if not data["energy"]:
        form.errors[""] = say("prices_form_no_model")
    if day and effective_on:
        earliest = days_after(day, Parameters().change_lead_days)
        data["currency"] = currency_on(max(effective_on, earliest))
    return _given(data)


def rate_data(form: Typed, percentages: Sequence[str]) -> dict[str, Any]:
    effective_on = form.day("effective_on")
    data: dict[str, Any] = {"date": form.day("date"), "effective_on": effective_on}
    if percentages:
        return _given(data | {name: form.number(name) for name in percentages})
    flat = form.number("per_kwh", is_required=False)
    by_model = _by_model(form, "per_kwh")
    if flat and by_model:
        form.errors["per_kwh"] = say("prices_form_flat_or_by_model")
    prices = {
        "per_kwh": by_model or flat,
        "per_month": form.number("per_month", is_required=False),
        "per_kw": form.number("per_kw", is_required=False),
    }
    if not any(prices.values()) and not form.errors:
        form.errors[""] = say("prices_form_no_price")
    data["label"] = form.text("label", is_required=False, longest=80) or None
    data["waived"] = bool(form.values.get("waived"))
    if effective_on:
        data["currency"] = currency_on(effective_on)
    return _given(data | prices)


def _by_model(form: Typed, group: str) -> dict[str, dict[str, str | None]]:
    """A model is left out by leaving all its prices empty."""
    prices: dict[str, dict[str, str | None]] = {}
    for model, registers in REGISTERS.items():
        names = {register: f"{group}.{model}.{register}" for register in registers}
        if any(form.values.get(name) for name in names.values()):
            prices[model] = {register: form.number(name) for register, name in names.items()}
    return prices


def _given(data: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in data.items() if value is not None}


def percent_change(old: Decimal, new: Decimal) -> Decimal:
    return ((new - old) * 100 / old).quantize(Decimal("0.1"))
