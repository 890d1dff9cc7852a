"""How a metering point is supplied, and misuse of it."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

from domain.events.facts import ContractFact, Fact, MeterFact, Registers
from domain.values.calendar import DAY
from domain.values.money import Currency
from domain.values.tariff_models import Model

SuspensionReason = Literal["non_payment", "misuse", "other"]
UseKind = Literal["bypass", "tariff_device", "after_suspension", "seal", "limiter", "no_contract"]
Scheme = Literal["netting", "net_billing"]
BY_THE_METER = ("tariff_device", "after_suspension")  # N86, N90: their kWh went through the meter.


class CostlyFact(MeterFact, frozen=True, kw_only=True):
    cost: Decimal | None = None
    currency: Currency | None = None


class SupplySuspended(CostlyFact, frozen=True, kw_only=True):
    TYPE = "supply.suspended"
    reason: SuspensionReason


class SupplyResumed(CostlyFact, frozen=True):
    TYPE = "supply.resumed"


class SuspensionReasonCeased(ContractFact, frozen=True):
    TYPE = "suspension.reason_ceased"


class SelfReadingStarted(MeterFact, frozen=True):
    TYPE = "self_reading.started"

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date


class SelfReadingEnded(MeterFact, frozen=True):
    TYPE = "self_reading.ended"

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date


class SolarStarted(MeterFact, frozen=True, kw_only=True):
    TYPE = "solar.started"
    scheme: Scheme

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date - DAY  # It needs a reading on its eve.


class SolarEnded(MeterFact, frozen=True):
    TYPE = "solar.ended"

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date - DAY  # It needs a reading on its eve.


class TariffModelChanged(CostlyFact, frozen=True, kw_only=True):
    TYPE = "tariff_model.changed"
    tariff_model: Model
    monthly_estimate_kwh: Registers

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date - DAY  # It needs a reading on its eve.


class UnauthorisedUseFound(CostlyFact, frozen=True, kw_only=True):
    TYPE = "unauthorised_use.found"
    kind: UseKind
    since: dt.date | None = None
    phases: Literal[1, 3] | None = None
    amperes: Decimal | None = None
    kwh: Decimal | None = None
