"""A value that changes on given days."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from typing import Generic, TypeVar

from domain.values.calendar import DAY, Period

T = TypeVar("T")


class Timeline(Generic[T]):
    __slots__ = ("days", "values")

    def __init__(self, initial: T, changes: Iterable[tuple[date, T]] = ()) -> None:
        """`changes` come in order of day; of several on one day, the last holds."""
        by_day = dict(changes)
        self.days = tuple(by_day)
        self.values = (initial, *by_day.values())

    def on(self, day: date) -> T:
        return self.values[bisect_right(self.days, day)]

    def changes_within(self, period: Period) -> tuple[date, ...]:
        return self.days[bisect_right(self.days, period.first) : bisect_right(self.days, period.last)]

    def pieces(self, period: Period) -> list[tuple[Period, T]]:
        return [(piece, self.on(piece.first)) for piece in cut(period, self.changes_within(period))]


def cut(period: Period, days: Iterable[date]) -> list[Period]:
    """`period` in pieces, a new one starting on each of the ordered `days`."""
    if not period:
        return []
    pieces = []
    first = period.first
    for day in days:
        pieces.append(Period(first, day - DAY))
        first = day
    return [*pieces, Period(first, period.last)]
