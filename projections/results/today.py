"""Today's work: its lists, and acting on their rows."""

from datetime import date
from typing import Literal

from pydantic import Field

from projections.results.base import Number, Result, Text

ListName = Literal["parked", "complaints", "readings", "cuts", "withdrawals", "refunds", "limitation", "batches"]
Column = Literal["day", "about", "contract_id", "name", "phone", "code", "stage", "amount"]
Stage = Literal["waiting", "in_batch", "gone", "gone_unpaid", "by_hand", "no_credit", "passed_on", "open", "left_open"]


class Matter(Result):
    """One row of a list."""

    key: str = Field(description="What names it in its list")
    code: str
    contract_id: str | None
    about: str = Field(description="The id of a message or an inbox entry, or a batch's name")
    source: str
    day: date | None
    amount: Number | None
    detail: str = Field(description="A reading's registers, a payment's subject, or a batch's count of documents")
    stage: Stage | None
    batch: str | None = Field(description="The open batch that holds its document")
    customer_id: str | None
    is_former: bool = Field(description="The person no longer holds the contract")
    name: str | None
    phone: str | None
    can_be_ticked: bool


class Behind(Result):
    contracts: int = Field(description="Those whose rows are still to be worked out")
    events: int = Field(description="Those not yet looked at, which may concern more contracts")

    def __bool__(self) -> bool:
        return bool(self.contracts or self.events)


class WorkList(Result):
    name: ListName
    on: date
    count: int
    total: Number = Field(description="Of all its rows")
    unit: str = Field(description="A currency, or kWh")
    sort: Column
    descending: bool
    offset: int
    rows: list[Matter]
    behind: Behind


class Today(Result):
    on: date
    lists: list[WorkList]
    behind: Behind


class Handled(Result):
    key: str
    state: Literal["ready", "recorded", "refused"]
    reason: Text = Field(description="What is recorded, or why nothing is")
    matter: Matter | None = Field(None, description="None when it is no longer on the list")
    contract_id: str | None = Field(None, description="Where it is recorded")
    ticket: str | None = Field(None, description="Of one that is ready: its key, and a digest of what was shown")
