"""The balance, and the statement that leads to it."""

from datetime import date

from pydantic import Field

from projections.results.base import Number, Result, Step, Text


class Balance(Result):
    currency: str
    principal: Number
    overdue: Number
    interest: Number
    costs: Number
    credit: Number
    outstanding: Number
    why: list[Step]


class StatementEntry(Result):
    day: date
    kind: str
    reference: str
    text: Text
    article: str
    currency: str
    amount: Number = Field(description="What it adds to the balance")
    allocated: Number | None = Field(description="For an allocation, what it moves within the balance")
    balance: Number


class Statement(Result):
    contract_id: str
    first_day: date
    last_day: date
    opening: Number
    opening_currency: str
    entries: list[StatementEntry]
    closing: Number
    currency: str
