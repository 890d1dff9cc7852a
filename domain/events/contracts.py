"""Signing a contract, and what it brings from an earlier system."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from domain.events.facts import ContractFact, Fact, Label, Registers
from domain.values.calendar import DAY, Period
from domain.values.money import Currency, Part
from domain.values.tariff_models import Model


class FixedTerm(Struct, frozen=True):
    ends_on: dt.date
    currency: Currency
    energy: Registers
    supply_fee: Decimal


class ContractSigned(ContractFact, frozen=True, kw_only=True):
    TYPE = "contract.signed"
    DESCRIBES_A_PERSON = True
    customer_id: Label
    metering_point: Label
    product: Label
    starts_on: dt.date
    tariff_model: Model
    monthly_estimate_kwh: Registers
    distance: bool = False
    self_reading: bool = False
    register_digits: int | None = None
    connection_kw: Decimal | None = None
    payment_reference: Label | None = None
    fixed_term: FixedTerm | None = None
    settled_to: dt.date | None = None
    half_year_kwh: Decimal | None = None

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.starts_on - DAY  # Its opening reading may close the contract before it.


class BalanceBroughtForward(ContractFact, frozen=True, kw_only=True):
    """One open item: a debt, or a credit when negative."""

    TYPE = "balance.brought_forward"
    MAY_MOVE_THE_END = False
    amount: Decimal
    currency: Currency
    due_on: dt.date | None = None
    invoice: Label | None = None
    part: Part = "principal"

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        return self.date <= quiet_day


class PeriodBroughtForward(ContractFact, frozen=True, kw_only=True):
    MAY_MOVE_THE_END = False
    first_day: dt.date
    last_day: dt.date

    @property
    def period(self) -> Period:
        return Period(self.first_day, self.last_day)

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        return self.last_day <= quiet_day


class InstalmentBroughtForward(PeriodBroughtForward, frozen=True, kw_only=True):
    TYPE = "instalment.brought_forward"
    total: Decimal
    currency: Currency
    vat_percent: Decimal
    invoice: Label | None = None


class UsageBroughtForward(PeriodBroughtForward, frozen=True, kw_only=True):
    """The kWh of one period that the earlier system settled. They are never billed, but tell what the home uses."""

    TYPE = "usage.brought_forward"
    kwh: Registers
    exported: Registers | None = None
