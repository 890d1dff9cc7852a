"""Price lists, changes of terms and rates."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import Discriminator, StringConstraints, Tag, model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, FieldFault, check_currency
from domain.events import prices
from domain.events.catalogue import BUY_BACK, DEFAULT_INTEREST, THRESHOLD, VAT
from domain.values.calendar import days_after
from domain.values.money import Currency
from domain.values.parameters import Parameters
from domain.values.phrases import phrase
from infra.words.english import say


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
        earliest = days_after(self.date, Parameters().change_lead_days)
        check_currency(self.currency, max(self.effective_on, earliest))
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
_Label = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80)]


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
    label: _Label | None = None

    def fact_fields(self, subject: str) -> dict[str, Any]:
        effective_on = self.effective_on or self.date
        if self._is_a_percentage(subject):
            self._check_percentage(subject)
        else:
            self._check_price(effective_on)
        return {**vars(self), "name": subject, "effective_on": effective_on}

    def _is_a_percentage(self, name: str) -> bool:
        if name in (VAT, DEFAULT_INTEREST):
            return True
        # With a currency, these names are plain levies, as they were before they had a meaning.
        return name in (THRESHOLD, *BUY_BACK.values()) and not self.currency

    def _check_percentage(self, name: str) -> None:
        why = phrase("when_rate_is", rate=name)
        self.require(why, "percent")
        self.forbid(why, "currency", "per_kwh", "per_month", "per_kw", "label")
        if name == THRESHOLD:
            self.require(why, "above_kwh")
        else:
            self.forbid(why, "above_kwh")
        if self.waived:
            raise FieldFault("waived", say("check_forbidden_when", when=why))

    def _check_price(self, effective_on: date) -> None:
        self.forbid(phrase("when_with_price"), "percent", "above_kwh")
        self.require(phrase("when_for_price"), "currency")
        check_currency(self.currency, effective_on)
        if self.per_month is None and self.per_kw is None:
            self.require(phrase("when_no_other_price"), "per_kwh")
