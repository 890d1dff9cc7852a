"""Checks on what callers pass."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from os import PathLike

from domain.values.calendar import EARLIEST_DAY, LATEST_DAY, Period
from infra.errors import BadInput
from infra.runtime import clock

Progress = Callable[[int], None]  # Told how much more is done: bytes, events or contracts.
FileName = str | PathLike[str]


def day_or_today(on: date | None) -> date:
    if on is None:
        return clock.today()
    if isinstance(on, datetime) or not isinstance(on, date):
        raise BadInput(f"a day must be a datetime.date, not {type(on).__name__}")
    return on


def period(first_day: date, last_day: date) -> Period:
    days = Period(day_or_today(first_day), day_or_today(last_day))
    if not days:
        raise BadInput(f"the first day, {days.first}, comes after the last")
    if days.first < EARLIEST_DAY or days.last > LATEST_DAY:
        raise BadInput(f"the days must lie between {EARLIEST_DAY} and {LATEST_DAY}")
    return days


def billing_day(on: date | None) -> date:
    day = day_or_today(on)
    if day > LATEST_DAY:
        raise BadInput(f"a billing run cannot be made for a day after {LATEST_DAY}")
    return day


def aware(moment: datetime) -> datetime:
    if not isinstance(moment, datetime) or moment.utcoffset() is None:
        raise BadInput("a time must be a datetime with a time zone")
    return moment


def aware_or_none(moment: datetime | None) -> datetime | None:
    return aware(moment) if moment else None


def amount(value: Decimal | str) -> Decimal:
    if not re.fullmatch(r"[0-9]{1,10}([.,][0-9]{1,2})?", str(value).strip()):
        raise BadInput(f"{str(value)[:30]!r} is not an amount such as 12.43")
    return Decimal(str(value).strip().replace(",", "."))
