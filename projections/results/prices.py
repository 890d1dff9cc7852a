"""Which prices apply."""

from projections.results.base import Number, Result, Step


class Prices(Result):
    price_list: str
    currency: str
    tariff_model: str
    energy: dict[str, Number]
    supply_fee: Number
    why: list[Step]
