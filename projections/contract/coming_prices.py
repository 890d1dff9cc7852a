"""The changes of price that lie ahead of a contract, which its invoices announce."""

from datetime import date

from msgspec import Struct

from domain.case import Case
from domain.prices.price_lists import Prices
from domain.values.calendar import DAY, Period
from domain.values.money import currency_on


class PriceChange(Struct, frozen=True):
    day: date
    prices: Prices  # From that day.


def coming_prices(case: Case) -> list[PriceChange]:
    """Only those that it will pay: none that a fixed term, an objection or its end keeps from it."""
    ahead = case.span & Period(case.on, date.max)
    if not ahead:
        return []
    changes = []
    for day in sorted(case.tariff.changes_within(ahead)):
        model = case.supply.model_on(day)
        old = case.tariff.prices(day - DAY, currency_on(day), model)
        new = case.tariff.prices(day, currency_on(day), model)
        if old and new and (old.energy, old.supply_fee) != (new.energy, new.supply_fee):
            changes.append(PriceChange(day, new))
    return changes
