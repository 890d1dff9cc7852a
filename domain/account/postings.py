"""A posting: one movement on a contract's account."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued

PostingKind = Literal[
    "invoice", "lowering", "interest", "cost", "money_in", "note", "write_off", "set_aside", "payout", "plan_part"
]
BUY_BACK_LABEL = "buy-back"
# Within a day, charges come before money in. A note moves nothing, and sorts with the money in.
_ORDER: dict[PostingKind, int] = {
    "invoice": 0,
    "lowering": 1,
    "interest": 2,
    "cost": 2,
    "money_in": 3,
    "note": 3,
    "write_off": 4,
    "set_aside": 5,
    "payout": 6,
    "plan_part": 7,
}
_ARTICLES = {"payment": "T10", "reversal": "T10", "cost": "T11", "promotion": "T9", "compensation": "T6"}


class Posting(Struct, frozen=True, gc=False):
    """`amount` is positive when the customer owes more. It is in the currency of `day`."""

    day: date
    kind: PostingKind  # What the ledger does with it.
    label: str  # What the statement calls it.
    amount: Decimal
    fact: Fact
    due_on: date | None = None
    remark: str = ""
    lowers: str | None = None  # The number of the invoice that it lowers.
    is_given_back: bool = False  # It is a negative invoice's money in.
    number: int = 0  # Of a payment plan's part, from 1.

    def sort_key(self) -> tuple[date, int]:
        return self.day, _ORDER[self.kind]

    @property
    def id(self) -> str:
        if self.number:
            return f"{self.fact.id}/{self.number}"
        return self.fact.id

    @property
    def name(self) -> str:
        return f"{self.label} {self.reference}"

    @property
    def reference(self) -> str:
        """For what was brought forward, the earlier system's number."""
        return getattr(self.fact, "invoice", None) or self.id

    @property
    def article(self) -> str:
        return _ARTICLES.get(self.label, "T7")

    @property
    def text(self) -> str:
        if self.remark:
            return self.remark
        if not isinstance(self.fact, InvoiceIssued):
            return self.name
        if self.due_on:
            return f"for {self.fact.period}, due {self.due_on}"
        if self.day != self.fact.date:
            return f"for {self.fact.period}, issued {self.fact.date} and counted from the day of what it corrects"
        return f"for {self.fact.period}"
