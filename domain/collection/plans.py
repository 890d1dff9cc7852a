"""The parts of a payment plan."""

from datetime import date
from decimal import Decimal

from domain.events.collection import PlanPart
from domain.values.calendar import months_after
from domain.values.money import CENT


def monthly_parts(total: Decimal, count: int, first_due_on: date) -> list[PlanPart]:
    """As equal as cents allow. The last ones take a cent more each, so that they add up."""
    cents_each, cents_left = divmod(int(total / CENT), count)
    parts = []
    for number in range(count):
        takes_one_more = number >= count - cents_left
        cents = cents_each + 1 if takes_one_more else cents_each
        parts.append(PlanPart(months_after(first_due_on, number), cents * CENT))
    return parts
