"""Price lists and rates: what is in force, and what publishing one would do."""

from datetime import date
from typing import Literal

from pydantic import Field

from projections.results.base import Number, Result, Text


class Publication(Result):
    """A price list or a rate."""

    kind: Literal["list", "rate"]
    source: str
    id: str
    subject: str = Field(description="The product, or the rate's name")
    name: str | None = Field(description="The list's name, or what invoices call the rate")
    published_on: date
    effective_on: date = Field(description="As it was stated")
    first_day: date = Field(description="The lawful one")
    state: Literal["in_force", "coming", "earlier", "outranked", "taken_back"] = Field(
        description="Outranked: another with the same first day holds in its place"
    )
    currency: str | None
    figures: dict[str, Number] = Field(description="By their place in the message, such as `energy.bijeli.vt`")
    waived: bool


class PriceGap(Result):
    """Something that is missing from a product's list, or else from a rate."""

    code: str
    message: Text
    kind: Literal["list", "rate"]
    subject: str
    since: date = Field(description="Today, or the coming day from which it will be missing")


class ProductPrices(Result):
    product: str
    contracts: int = Field(description="Those that have not ended")
    lists: list[Publication] = Field(description="The latest first")


class PriceOverview(Result):
    on: date
    products: list[ProductPrices]
    rates: dict[str, list[Publication]] = Field(description="By name, the latest first")
    gaps: list[PriceGap]
    contracts_behind: int = Field(description="Those that count as they were last worked out, or not yet at all")


class TypicalHome(Result):
    """The contract with the median bill."""

    tariff_model: str
    kwh: int
    before: Number
    after: Number


class PortfolioEffect(Result):
    """An estimate from each contract's stated monthly kWh, with VAT. A sample is scaled up to all the contracts."""

    contracts: int
    looked_at: int
    applies_to: int
    notices: int = Field(description="Those that get a notice, and may object")
    billed: int = Field(description="Those that have an invoice for days that it changes")
    not_compared: int = Field(description="Those that lack a price with or without it, or cannot be read")
    currency: str
    monthly_change: Number | None = Field(description="Null where no month's bill can be compared")
    typical: TypicalHome | None


class PublicationPreview(Result):
    new: Publication | None = Field(description="Null for a retraction")
    taken_back: Publication | None = Field(description="What it corrects or retracts")
    before: Publication | None = Field(description="In force on the eve of the first day")
    raised_models: list[str] = Field(description="The tariff models for which a list raises a price (T20)")
    object_by: date | None
    warnings: list[Text]
    effect: PortfolioEffect
