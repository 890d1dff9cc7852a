"""The applicable price list: the prices of the day asked, or of the nearest day of supply, and why they apply."""

from msgspec.structs import asdict

from domain.case import Case
from domain.values.phrases import Word, phrase
from domain.values.reasons import Derivation, Step
from projections import results


def price_list(case: Case) -> results.Prices | None:
    if (prices := case.prices) is None:
        return None
    return results.Prices.model_validate({**asdict(prices), "why": list(case.tariff.why(case.price_day))})


def derivation(case: Case) -> Derivation:
    steps = list(case.tariff.why(case.price_day))
    prices = case.prices
    if prices is None:
        return Derivation(phrase("no_prices_apply_on", day=case.price_day), steps)
    energy = [
        phrase("register_figure", register=Word("register", register), figure=price)
        for register, price in prices.energy.items()
    ]
    steps.append(
        Step(phrase("prices_before_vat", energy=energy, currency=prices.currency, fee=prices.supply_fee), "T7")
    )
    return Derivation(phrase("prices_apply_on", price_list=prices.price_list, day=case.price_day), steps)
