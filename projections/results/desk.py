"""What a clerk looks up or works out for one customer."""

from datetime import date
from typing import Literal

from pydantic import Field

from projections.results.base import Number, Result, Text
from projections.results.customers import Person


class HeldContract(Result):
    """Only its present holder has a status and sums, since the balance goes with a transfer."""

    contract_id: str
    metering_point: str
    holder: Literal["present", "former", "coming"]
    first_day: date
    last_day: date | None
    person: Person = Field(description="Their details as this contract has them")
    status: str | None = None
    currency: str | None = None
    outstanding: Number | None = None
    overdue: Number | None = None


class CustomerFile(Result):
    person: Person = Field(description="As their latest contract has it")
    contracts: list[HeldContract]
    held_since: date | None = Field(description="The day of the legal hold, if one is set")
    erased_on: list[date]


class ErasurePreview(Result):
    customer_id: str
    refusal: Text | None = Field(default=None, description="What stands in the way")
    contracts: list[str] = []
    inbox_entries: int = 0


class Protection(Result):
    first_day: date
    last_day: date | None
    reason: str | None = Field(description="Null once erased, and for a customer")


class ProposedPart(Result):
    due_on: date
    amount: Number


class ProposedPlan(Result):
    on: date
    currency: str
    principal: Number
    interest: Number
    costs: Number
    open: Number = Field(description="The sum of those three")
    in_earlier_plans: Number = Field(description="Of the principal")
    parts: list[ProposedPart]
