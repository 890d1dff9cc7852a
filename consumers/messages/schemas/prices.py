"""Price lists, changes of terms and rates."""

from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import Discriminator, Tag, model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, FieldFault, check_currency
from domain.events import prices
from domain.events.catalogue import BUY_BACK, DEFAULT_INTEREST, THRESHOLD, VAT
from domain.values.calendar import days_after
from domain.values.money import Currency
from domain.values.parameters import Parameters


class PriceChangePublished(Data, fact=prices.PriceChangePublished):
    """A product's new price list, without VAT."""

    price_list: f.Name
    effective_on: f.Day
    currency: Currency
    energy: f.ModelPrices
    supply_fee: f.Price
    discount_percent: f.Percent = Decimal(0)
    tariff_change_fee: f.Price | None = None

    @model_validator(mode="after")
    def _is_in_the_currency_of_its_first_day(self) -> Self:
        check_currency(self.currency, max(self.effective_on, days_after(self.date, Parameters().change_lead_days)))
        return self


class TermsChangePublished(Data, fact=prices.TermsChangePublished):
    """A change of a product's terms."""

    terms: f.Name
    effective_on: f.Day
    unfavourable: bool


_FlatOrByModel = Annotated[
    Annotated[f.Price, Tag("[flat]")] | Annotated[f.ModelPrices, Tag("[by model]")],
    Discriminator(lambda value: "[by model]" if isinstance(value, dict) else "[flat]"),
]


class RatePublished(Data, fact=prices.RatePublished):
    """A tax, levy, network charge or interest rate. It lasts until the next of its name."""

    effective_on: f.Day | None = None
    percent: f.Percent | None = None
    currency: Currency | None = None
    per_kwh: _FlatOrByModel | None = None
    per_month: f.Price | None = None
    per_kw: f.Price | None = None
    above_kwh: f.Quantity | None = None
    waived: bool = False

    def fact_fields(self, subject: str) -> dict[str, Any]:
        effective_on, prices = self.effective_on or self.date, ("per_kwh", "per_month", "per_kw")
        # With a currency, the newer names are plain levies, as they were before they had a meaning.
        if subject in (VAT, DEFAULT_INTEREST) or (subject in (THRESHOLD, *BUY_BACK.values()) and not self.currency):
            self.require(f"for {subject}", "percent")
            self.forbid(f"for {subject}", "currency", *prices)
            (self.require if subject == THRESHOLD else self.forbid)(f"for {subject}", "above_kwh")
            if self.waived:
                raise FieldFault("waived", f"is not allowed for {subject}")
        else:
            self.forbid("with a price", "percent", "above_kwh")
            self.require("for a price", "currency")
            check_currency(self.currency, effective_on)
            if self.per_month is None and self.per_kw is None:
                self.require("unless per_month or per_kw is given", "per_kwh")
        return {**vars(self), "name": subject, "effective_on": effective_on}
