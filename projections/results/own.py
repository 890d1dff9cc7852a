"""What a customer is shown of their own contract, beside its answer."""

from datetime import date
from typing import Literal

from pydantic import Field

from projections.results.base import Number, Result, Text

InvoiceState = Literal["paid", "partly_paid", "open", "in_plan", "written_off", "nothing_to_pay", "passed_on"]


class InvoiceStanding(Result):
    state: InvoiceState
    unpaid: Number = Field(description="Its principal that is still open, in the balance's currency")
    is_overdue: bool = False


class OwnPayment(Result):
    day: date
    amount: Number
    currency: str
    is_reversed: bool


class ComingPrices(Result):
    first_day: date
    currency: str
    energy: dict[str, Number]
    supply_fee: Number


class OwnComplaint(Result):
    filed_on: date
    about: Literal["invoice", "suspension", "other"]
    invoice: str | None
    disputed_amount: Number | None
    currency: str
    text: str | None = Field(description="Only what they wrote themselves")
    answer_due_on: date | None = Field(description="Null once it is answered, and while it is incomplete")
    answered_on: date | None
    upheld: bool | None
    answer: str | None


class OwnAccount(Result):
    invoices: dict[str, InvoiceStanding] = Field(description="By number")
    payments: list[OwnPayment]
    coming_prices: list[ComingPrices]
    complaints: list[OwnComplaint]
    may_complain: bool
    may_send_reading: bool


class ReadingWanted(Result):
    """What a customer's reading must have."""

    days: list[date] = Field(description="Those that it may be of, latest first")
    registers: list[str]
    has_export: bool
    obstacle: Text | None = Field(None, description="Why there is no such day")


class CheckedReading(Result):
    """What a reading says was used since the one before."""

    first_day: date
    last_day: date
    kwh: dict[str, int]
    exported: dict[str, int] | None
