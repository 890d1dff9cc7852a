"""Cuts for non-payment."""

from datetime import date
from typing import Literal

from pydantic import Field

from projections.results.base import Number, Result, Text


class Obstacle(Result):
    code: str
    message: Text
    article: str
    amount_left: Number = Field(description="Of the arrears, once this and those before it are taken into account")
    ends_on: date | None = Field(description="Its last day, where that is known")


class PlanPart(Result):
    plan: str = Field(description="The id of the message that agreed it")
    agreed_on: date
    number: int
    due_on: date
    currency: str
    amount: Number = Field(description="What it took over, which is less than agreed where less was open")
    unpaid: Number = Field(description="Of that principal")


class Suspension(Result):
    contract_id: str
    customer_id: str
    metering_point: str
    state: Literal["permitted", "requested", "suspended"]
    currency: str
    overdue: Number
    outstanding: Number
    amount: Number = Field(description="The arrears that are left when every obstacle is taken into account")
    overdue_since: date | None = Field(description="The due day of the oldest principal that is overdue")
    days_overdue: int
    reminded_on: date | None = Field(description="The day of the last reminder to the present holder")
    since: date | None = Field(description="The day of the request, or of the cut")
    days: int | None = Field(description="Since then")
    reason: str | None = Field(description="Of the cut")
    withdraw_on: date | None = Field(description="The day from which the request must be withdrawn")
    resume_on: date | None = Field(description="The day from which the supply must be resumed")
    obstacles: list[Obstacle]


class RefusedRequest(Result):
    contract_id: str
    code: str = Field(
        description="The first obstacle's, `already_requested`, `unknown_contract` or `history_unreadable`"
    )
    message: Text
    obstacles: list[Obstacle] = []


class SuspensionRequests(Result):
    on: date
    requested: list[str]
    refused: list[RefusedRequest]
