"""Signing a contract."""

import datetime as dt
from decimal import Decimal

from msgspec import Struct

from domain.events.facts import ContractFact, Registers
from domain.values.money import Currency
from domain.values.tariff_models import Model


class FixedTerm(Struct, frozen=True):
    ends_on: dt.date
    currency: Currency
    energy: Registers
    supply_fee: Decimal


class ContractSigned(ContractFact, frozen=True, kw_only=True):
    TYPE = "contract.signed"
    customer_id: str
    metering_point: str
    product: str
    starts_on: dt.date
    tariff_model: Model
    monthly_estimate_kwh: Registers
    distance: bool = False
    self_reading: bool = False
    register_digits: int | None = None
    connection_kw: Decimal | None = None
    payment_reference: str | None = None
    fixed_term: FixedTerm | None = None
