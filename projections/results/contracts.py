"""The answer about one contract, and its history."""

import datetime as dt
from datetime import date, datetime
from typing import Any, Literal

from pydantic import Field

from infra.words.english import say
from projections.results.account import Balance
from projections.results.base import Result, Step, Text
from projections.results.collection import Obstacle, PlanPart
from projections.results.invoices import Invoice
from projections.results.prices import Prices
from projections.results.termination import Termination


class Deadline(Result):
    code: str
    due_on: date
    article: str
    about: str
    text: Text


class Finding(Result):
    code: str
    message: Text
    article: str
    about: str = Field("", description="The message or the day that it is about")


class ContractAnswer(Result):
    contract_id: str
    on: date
    status: Literal["pending", "active", "suspended", "ended", "void"]
    customer_id: str
    metering_point: str
    product: str
    starts_on: date
    payment_reference: str
    termination: Termination
    prices: Prices | None
    balance: Balance
    invoices: list[Invoice]
    deadlines: list[Deadline]
    findings: list[Finding]
    suspension_permitted: bool
    suspension_obstacles: list[Obstacle] = []
    plan_parts: list[PlanPart] = []


class Change(Result):
    what: Text
    before: Text | None
    after: Text | None

    @property
    def text(self) -> str:
        nothing = say("outline_nothing")
        return say("outline_change", what=self.what, before=self.before or nothing, after=self.after or nothing)

    def __str__(self) -> str:
        return str(self.text)


class TakenBack(Result):
    how: Literal["retracted", "replaced", "outranked"] = Field(description="Outranked: by another replacement")
    source: str
    id: str
    recorded_at: datetime
    by: str
    reason: str | None

    def __str__(self) -> str:
        who = f", {self.by}" if self.by else ""
        why = f": {self.reason}" if self.reason else ""
        return f"{self.how} by {self.id}{who}{why}"


class Event(Result):
    type: str
    date: date
    recorded_at: datetime
    source: str
    id: str
    origin: str
    stream: str
    version: int
    summary: Text
    data: dict[str, Any]
    changes: list[Change]
    changes_on: dt.date | None = Field(description="The day whose answer `changes` compares; null if not worked out")
    by: str = Field(default="", description="The token or system user; empty for events of format 1")
    batch: str = ""
    note: str | None = Field(default=None, description="Its free text, unless that was erased")
    taken_back: TakenBack | None = None


class History(Result):
    contract_id: str
    events: list[Event]
    left_out: int = Field(description="Events from before or after the contract's own supply")


class Derivation(Result):
    conclusion: Text
    steps: list[Step]


class Explanation(Result):
    contract_id: str
    on: date
    sections: list[Derivation]
