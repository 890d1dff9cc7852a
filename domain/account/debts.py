"""One thing that was charged, and what is left of it."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from domain.account.postings import Posting
from domain.values.calendar import DAY
from domain.values.money import ZERO, Part

PARTS: tuple[Part, ...] = ("costs", "interest", "principal")  # T7: in the order in which money pays them.
AmountsByDay = list[tuple[date, Decimal]]  # An amount after each change, in order.


def amount_on(amounts: AmountsByDay, day: date) -> Decimal:
    """At the end of that day."""
    for since, amount in reversed(amounts):
        if since <= day:
            return amount
    return ZERO


class Debt(Struct):
    posting: Posting
    due_on: date
    interest_to: date  # Its interest has been worked out through this day.
    costs: Decimal = ZERO
    interest: Decimal = ZERO
    principal: Decimal = ZERO
    principal_by_day: AmountsByDay = []
    is_written_off: bool = False  # In whole or in part.
    plans: tuple[str, ...] = ()  # The keys of the payment plans that took some of its principal over.

    @property
    def total(self) -> Decimal:
        return self.costs + self.interest + self.principal

    def left_of(self, part: Part) -> Decimal:
        left: Decimal = getattr(self, part)
        return left

    def set_left(self, day: date, part: Part, left: Decimal) -> None:
        setattr(self, part, left)
        if part == "principal":
            self.principal_by_day.append((day, left))

    def principal_before(self, day: date) -> tuple[date, Decimal]:
        """On the eve of that day, or when it was charged if that was later. The day with it tells the currency."""
        eve = day - DAY
        if self.posting.day > eve and self.principal_by_day:
            return self.principal_by_day[0]
        return eve, self.principal_on(eve)

    def principal_on(self, day: date) -> Decimal:
        return amount_on(self.principal_by_day, day)
