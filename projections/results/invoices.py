"""Invoices, and the run that issues them."""

from datetime import date
from typing import Literal

from pydantic import ConfigDict, Field

from domain.values.money import ZERO
from projections.results.base import Number, Result, Text


class Line(Result):
    code: str
    register_: str | None = Field(alias="register")  # `register` would shadow a method of pydantic's metaclass.
    first_day: date
    last_day: date
    quantity: Number
    unit: str
    unit_price: Number
    amount: Number
    vat_percent: Number

    model_config = ConfigDict(serialize_by_alias=True)


class Usage(Result):
    first_day: date
    last_day: date
    kwh: dict[str, int]
    opening: dict[str, int] | None
    closing: dict[str, int] | None
    exported: dict[str, int] | None = None


class Invoice(Result):
    number: str
    kind: Literal["instalment", "settlement", "correction", "charge"]
    currency: str
    issued_on: date
    due_on: date
    first_day: date
    last_day: date
    lines: list[Line]
    net: Number
    vat: Number
    total: Number
    deducted: Number
    amount: Number
    reason: Text
    usage: list[Usage]
    deducts: list[str]
    corrects: str | None
    net_amount: Number = Field(ZERO, description="The part of `amount` that is not VAT")
    vat_amount: Number = Field(ZERO, description="Its VAT less that of what it deducts")
    buy_back: Number = Field(ZERO, description="For exported kWh. It has no VAT, and is no part of `total`")
    buy_back_amount: Number = Field(ZERO, description="Its buy-back less that of what it corrects")
    bought: list[Line] = []
    to_pay: Number | None = Field(None, description="The sum that it asks for, with earlier debt. Format 1 has none")
    due_at_once: Number | None = Field(None, description="The part of `to_pay` that was overdue. From format 3")
    restores: list[str] = Field([], description="The instalments that were deducted, and now stand again")


class Unbilled(Result):
    contract_id: str
    reason: Text


class Draft(Invoice):
    contract_id: str


class RegisteredInvoice(Invoice):
    contract_id: str
    customer_id: str
    name: str | None
    address: str | None
    email: str | None
    oib: str | None = None
    mailing_address: str | None = Field(None, description="Where letters go, if not to `address`")
    net_by_rate: dict[str, Number] = Field({}, description="`net_amount` by VAT rate")
    vat_by_rate: dict[str, Number] = Field({}, description="`vat_amount` by VAT rate")


class InvoiceTotals(Result):
    """The sums of the register's invoices in one currency."""

    currency: str
    invoices: int
    net_amount: Number
    vat_amount: Number
    amount: Number
    buy_back_amount: Number
    net_by_rate: dict[str, Number]
    vat_by_rate: dict[str, Number]

    @property
    def rates(self) -> list[str]:
        return sorted(self.net_by_rate.keys() | self.vat_by_rate.keys())


class Printed(Result):
    written: int
    already: int = Field(description="Those that the folder had")


class BillingRun(Result):
    on: date
    dry_run: bool
    contracts: int
    looked_at: int = Field(0, description="Those that a new fact or the calendar can have changed")
    issued: int
    by_kind: dict[str, int]
    currency: str
    total: Number
    amount: Number
    to_pay: Number = Field(ZERO, description="What its invoices ask for, with earlier debt and less credit")
    numbers: list[tuple[str, str]] = Field([], description="The first and last of each unbroken run that it issued")
    skipped: int = Field(description="Contracts that have an invoice dated after this run's day")
    unbilled: int = Field(description="Contracts that could not be billed in full")
    readings_left_out: int = Field(0, description="Readings that do not count; each has a finding on its contract")
    problems: list[Unbilled] = Field(description="The first 1,000 of the unbilled")
    drafts: list[Draft] = Field([], description="In a dry run, the first 1,000 invoices that it would issue")
    later_invoice_on: date | None = Field(None, description="The day of the store's last invoice, if it is after `on`")
    warnings: list[Text] = []
