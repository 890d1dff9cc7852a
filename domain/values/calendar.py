"""Periods, working days and the calendar steps that the terms speak of."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from importlib import import_module
from zoneinfo import ZoneInfo

from msgspec import Struct

ZAGREB = ZoneInfo("Europe/Zagreb")
DAY = timedelta(days=1)
# Facts lie between these days, which bounds every walk over months.
EARLIEST_DAY = date(1990, 1, 1)
LATEST_DAY = date(2099, 12, 31)
FOREVER = date(2200, 12, 31)  # For what has no end. Unlike `date.max`, it can have days added.


class Period(Struct, frozen=True, order=True, array_like=True):
    """The days from `first` to `last`, both included. Empty when `last` comes first."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return max((self.last - self.first).days + 1, 0)

    def __bool__(self) -> bool:
        return self.first <= self.last

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __and__(self, other: "Period") -> "Period":
        return Period(max(self.first, other.first), min(self.last, other.last))

    def meets(self, other: "Period") -> bool:
        """Whether they share a day. Neither may be empty."""
        return self.first <= other.last and other.first <= self.last

    def lies_within(self, other: "Period") -> bool:
        return other.first <= self.first and self.last <= other.last

    def __str__(self) -> str:
        return f"from {self.first}" if self.last == FOREVER else f"{self.first} to {self.last}"

    def each_day(self) -> Iterator[date]:
        return (days_after(self.first, offset) for offset in range(self.days))

    def by_month(self) -> Iterator["Period"]:
        first = self.first
        while first <= self.last:
            last = min(month_end(first), self.last)
            yield Period(first, last)
            first = last + DAY

    def months(self) -> Fraction:
        """N42: each day is one part of its own month."""
        first = self.first
        last = self.last
        between = (last.year - first.year) * 12 + last.month - first.month
        return between + Fraction(last.day, month_end(last).day) - Fraction(first.day - 1, month_end(first).day)

    def without(self, holes: Iterable["Period"]) -> Iterator["Period"]:
        """The unbroken runs of days that lie in no hole."""
        first = self.first
        for hole in sorted(holes):
            if hole.first > self.last:
                break
            if hole.last >= first and hole:
                if hole.first > first:
                    yield Period(first, hole.first - DAY)
                first = hole.last + DAY
        if first <= self.last:
            yield Period(first, self.last)


def spanning(periods: Sequence[Period]) -> Period:
    return Period(min(each.first for each in periods), max(each.last for each in periods))


def days_after(day: date, days: int) -> date:
    return day + timedelta(days)


@lru_cache(maxsize=4096)
def month_end(day: date) -> date:
    if day.month == 12:
        return day.replace(day=31)
    return date(day.year, day.month + 1, 1) - DAY


def next_month_end(day: date) -> date:
    return month_end(month_end(day) + DAY)


def months_after(day: date, months: int) -> date:
    """The same day of another month, or that month's last day when it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = month_end(date(year, month + 1, 1))
    return last.replace(day=min(day.day, last.day))


def business_day(moment: datetime) -> date:
    """Its date in Zagreb, be that a working day or not."""
    return moment.astimezone(ZAGREB).date()


def is_working_day(day: date) -> bool:
    """T8: Monday to Friday, less that year's Croatian public holidays."""
    return day.weekday() < 5 and day not in _public_holidays(day.year)


def working_days_before(day: date, count: int) -> date:
    """The earliest day after which there are at most `count` working days, up to and with `day`."""
    while count > 0 or not is_working_day(day):
        if is_working_day(day):
            count -= 1
        day -= DAY
    return day


@lru_cache(maxsize=4096)
def working_day_of_month(year: int, month: int, nth: int) -> date:
    first = date(year, month, 1)
    days = Period(first, next_month_end(first)).each_day()
    return [day for day in days if is_working_day(day)][nth - 1]


@lru_cache
def _public_holidays(year: int) -> frozenset[date]:
    holidays = import_module("holidays")  # Slow to load, and most answers need no working day.
    return frozenset(holidays.country_holidays("HR", years=year))
