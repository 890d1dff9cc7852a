"""Invoices, and the run that issues them."""

from datetime import date
from typing import Literal

from pydantic import ConfigDict, Field

from projections.results.base import Number, Result


class Line(Result):
    code: str
    register_: str | None = Field(alias="register")
    first_day: date
    last_day: date
    quantity: Number
    unit: str
    unit_price: Number
    amount: Number
    vat_percent: Number

    # `register` would shadow a method of pydantic's metaclass.
    model_config = ConfigDict(serialize_by_alias=True)


class Usage(Result):
    first_day: date
    last_day: date
    kwh: dict[str, int]
    opening: dict[str, int] | None
    closing: dict[str, int] | None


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
    reason: str
    usage: list[Usage]
    deducts: list[str]
    corrects: str | None


class Unbilled(Result):
    contract_id: str
    reason: str


class Draft(Invoice):
    contract_id: str


class BillingRun(Result):
    on: date
    dry_run: bool
    contracts: int
    issued: int
    by_kind: dict[str, int]
    currency: str
    total: Number
    amount: Number
    skipped: int = Field(description="Contracts that have an invoice dated after this run's day")
    unbilled: int = Field(description="Contracts that could not be billed in full")
    readings_left_out: int = Field(0, description="Readings that do not count; each has a finding on its contract")
    problems: list[Unbilled] = Field(description="The first 1,000 of those")
    drafts: list[Draft] = Field([], description="In a dry run, the first 1,000 invoices that it would issue")
