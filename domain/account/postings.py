"""A posting: one movement on a contract's account."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from domain.events.facts import Fact
from domain.events.invoices import Kind
from domain.values.phrases import Phrase, Word, phrase

PostingKind = Literal[
    "invoice", "lowering", "interest", "cost", "money_in", "note", "write_off", "set_aside", "payout", "plan_part"
]
Label = Literal[
    Kind,
    "buy-back",
    "payment",
    "reversal",
    "promotion",
    "compensation",
    "write-off",
    "cost",
    "balance brought forward",
    "instalment brought forward",
    "refund request",
    "refund",
    "returned refund",
    "plan part",
]
BUY_BACK_LABEL: Label = "buy-back"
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
    label: Label  # The kind of its entry in the statement, and a word of the family `entry_kind`.
    amount: Decimal
    fact: Fact
    due_on: date | None = None
    undone_on: date | None = None  # The day on which its payment was reversed, or its payout returned.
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
    def name(self) -> Phrase:
        return phrase("posting_name", label=Word("entry_kind", self.label), reference=self.reference)

    @property
    def reference(self) -> str:
        """For what was brought forward, the earlier system's number."""
        return getattr(self.fact, "invoice", None) or self.id

    @property
    def article(self) -> str:
        return _ARTICLES.get(self.label, "T7")
