"""The applicable price list: the prices of the day asked, or of the nearest day of supply, and why they apply."""

from msgspec.structs import asdict

from domain.case import Case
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
        return Derivation(f"No prices apply on {case.price_day}", steps)
    energy = ", ".join(f"{register} {price:f}" for register, price in prices.energy.items())
    steps.append(Step(f"{energy} {prices.currency} a kWh, and {prices.supply_fee} a month, before VAT", "T7"))
    return Derivation(f"The prices of {prices.price_list} apply on {case.price_day}", steps)
