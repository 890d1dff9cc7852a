"""Signing a contract, and what it brings from an earlier system."""

from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, FieldFault, Person, Personal, Strict, check_currency
from domain.events import contracts
from domain.values.calendar import DAY, Period
from domain.values.money import Currency, Part
from domain.values.parameters import LAST_FIXED_TERM_SIGNING
from infra.words.english import say

MOST_KWH_A_DAY = 2_400  # 100 kW, day and night. No home comes near it.


class FixedTerm(Strict):
    ends_on: f.Day
    currency: Currency
    energy: f.RegisterPrices
    supply_fee: f.Price


class ContractSigned(Personal, fact=contracts.ContractSigned):
    """A customer signed a supply contract."""

    customer_id: f.Name
    customer: Person
    metering_point: f.Name
    product: f.Name
    starts_on: f.Day
    tariff_model: f.TariffModel
    monthly_estimate_kwh: f.Counts
    distance: bool = False
    self_reading: bool = False
    register_digits: Annotated[int, Field(ge=1, le=10)] | None = None
    connection_kw: f.Quantity | None = None
    payment_reference: f.Reference | None = None
    fixed_term: FixedTerm | None = None
    settled_to: f.Day | None = None
    half_year_kwh: f.Quantity | None = None

    def fact_fields(self, subject: str) -> dict[str, Any]:
        fields = super().fact_fields(subject)
        if fault := f.misfit(self.monthly_estimate_kwh, self.tariff_model):
            raise FieldFault("monthly_estimate_kwh", fault)
        if self.settled_to and self.settled_to < self.starts_on - DAY:
            raise FieldFault("settled_to", say("check_before_eve_of_supply"))
        if term := self.fixed_term:
            if self.date > LAST_FIXED_TERM_SIGNING:
                raise FieldFault("fixed_term", say("check_fixed_term_too_late", day=LAST_FIXED_TERM_SIGNING))
            if term.ends_on < self.starts_on:
                raise FieldFault("fixed_term.ends_on", say("check_before_supply"))
            if fault := f.misfit(term.energy, self.tariff_model):
                raise FieldFault("fixed_term.energy", fault)
            check_currency(term.currency, self.date, "fixed_term.currency")
            fields["fixed_term"] = contracts.FixedTerm(**vars(term))
        return fields


class BroughtForward(Data):
    currency: Currency
    invoice: f.Name | None = None


class BalanceBroughtForward(BroughtForward, fact=contracts.BalanceBroughtForward):
    """An earlier system's open item on `date`: a debt, or a credit when negative. `invoice` is its number there."""

    amount: f.SignedMoney
    due_on: f.Day | None = None
    part: Part = "principal"


class InstalmentBroughtForward(BroughtForward, fact=contracts.InstalmentBroughtForward):
    """An earlier system's instalment, with VAT, for days after `settled_to`. The settlement deducts it."""

    first_day: f.Day
    last_day: f.Day
    total: f.Money
    vat_percent: f.Percent

    @model_validator(mode="after")
    def _has_days(self) -> Self:
        if self.last_day < self.first_day:
            raise FieldFault("last_day", say("check_before_first_day"))
        return self


class UsageBroughtForward(Data, fact=contracts.UsageBroughtForward):
    """The kWh used in one period up to `settled_to`, which an earlier system settled. They are never billed."""

    first_day: f.Day
    last_day: f.Day
    kwh: f.Counts
    exported: f.Counts | None = None

    @model_validator(mode="after")
    def _could_be_a_homes(self) -> Self:
        if self.last_day < self.first_day:
            raise FieldFault("last_day", say("check_before_first_day"))
        if self.exported and self.exported.keys() != self.kwh.keys():
            raise FieldFault("exported", say("check_exported_like_kwh"))
        most = MOST_KWH_A_DAY * Period(self.first_day, self.last_day).days
        for field, registers in (("kwh", self.kwh), ("exported", self.exported)):
            if registers and sum(registers.values()) > most:
                raise FieldFault(field, say("check_too_many_kwh", most=Decimal(MOST_KWH_A_DAY)))
        return self
