"""Network assessments."""

from pydantic import Field

from projections.results.base import Number, Result, Step


class Assessed(Result):
    quantity: int
    unit: str
    why: list[Step]


class AssessedUse(Assessed):
    currency: str
    unit_price: Number
    net: Number
    vat: Number | None = Field(description="Null when the store has no VAT rate for the day")
    total: Number | None
    payment_days: int
