"""The accountant's books."""

from datetime import date, datetime

from pydantic import Field

from projections.results.base import Number, Result


class Books(Result):
    """closing = opening + net + vat + interest + costs + refunds + brought_forward + rounding - the other four."""

    first_day: date
    last_day: date
    known_at: datetime = Field(description="Ask with this to get the same figures again")
    currency: str
    opening: Number
    net: Number
    revenue: dict[str, Number] = Field(description="`net` by kind of line")
    vat: Number
    vat_by_rate: dict[str, Number]
    interest: Number
    costs: Number
    refunds: Number
    brought_forward: Number
    rounding: Number = Field(description="From converting kuna to euro item by item")
    payments: Number
    credits: Number
    buy_backs: Number
    write_offs: Number
    closing: Number
    parked: Number = Field(description="Money dated by the last day that is in the inbox, and in none of the above")
    net_by_rate: dict[str, Number] = Field({}, description="The taxable base: `net` by VAT rate")


class Movement(Result):
    kind: str = Field(description="`opening`, or the name of a figure of the books")
    detail: str = Field(description="For `net` the kind of line, and for `vat` the rate")
    amount: Number = Field(description="Positive when the customer owes more")


class JournalEntry(Result):
    """The receivable moves by the sum of its movements, and each of their accounts by as much the other way."""

    day: date
    contract_id: str
    text: str
    currency: str
    movements: list[Movement]
