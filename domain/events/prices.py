"""Price lists, changes of terms, rates and parameters."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from domain.events.facts import Fact, Label, Publication, Registers
from domain.values.money import Currency
from domain.values.parameters import Parameters
from domain.values.tariff_models import Model


class PriceChangePublished(Publication, frozen=True, kw_only=True):
    TYPE = "price_change.published"
    price_list: Label
    currency: Currency
    energy: dict[Model, Registers]
    supply_fee: Decimal
    discount_percent: Decimal = Decimal(0)
    tariff_change_fee: Decimal | None = None


class TermsChangePublished(Publication, frozen=True, kw_only=True):
    TYPE = "terms_change.published"
    terms: Label
    unfavourable: bool


class RatePublished(Fact, frozen=True, kw_only=True):
    TYPE = "rate.published"
    MAY_MOVE_THE_END = False
    name: Label
    effective_on: dt.date
    percent: Decimal | None = None
    currency: Currency | None = None
    per_kwh: Decimal | dict[Model, Registers] | None = None
    per_month: Decimal | None = None
    per_kw: Decimal | None = None
    above_kwh: Decimal | None = None
    waived: bool = False
    label: Label | None = None  # What invoices call it.

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.effective_on


class ParametersSet(Fact, frozen=True, kw_only=True):
    """Applies from its `date`."""

    TYPE = "parameters.set"
    parameters: Parameters
