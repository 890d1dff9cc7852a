"""Checks on what callers pass."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from os import PathLike

from domain.values.calendar import EARLIEST_DAY, LATEST_DAY, Period
from infra.errors import BadInput
from infra.runtime import clock
from infra.words.english import say

Progress = Callable[[int], None]  # Told how much more is done: bytes, events or contracts.
FileName = str | PathLike[str]


def day_or_today(on: date | None) -> date:
    """Also the check that a day is a `date`, and no `datetime`."""
    if on is None:
        return clock.today()
    if isinstance(on, datetime) or not isinstance(on, date):
        raise BadInput(say("argument_not_a_day", type=type(on).__name__))
    return on


def period(first_day: date, last_day: date) -> Period:
    days = Period(day_or_today(first_day), day_or_today(last_day))
    if not days:
        raise BadInput(say("argument_days_reversed", first=days.first))
    if days.first < EARLIEST_DAY or days.last > LATEST_DAY:
        raise BadInput(say("argument_days_out_of_range", first=EARLIEST_DAY, last=LATEST_DAY))
    return days


def billing_day(on: date | None) -> date:
    day = day_or_today(on)
    if day > LATEST_DAY:
        raise BadInput(say("argument_billing_day_too_late", last=LATEST_DAY))
    return day


def aware(moment: datetime) -> datetime:
    if not isinstance(moment, datetime) or moment.utcoffset() is None:
        raise BadInput(say("argument_not_a_moment"))
    return moment


def aware_or_none(moment: datetime | None) -> datetime | None:
    return aware(moment) if moment else None


def amount(value: Decimal | str) -> Decimal:
    text = str(value).strip()
    if not re.fullmatch(r"[0-9]{1,10}([.,][0-9]{1,2})?", text):
        raise BadInput(say("argument_not_an_amount", text=repr(str(value)[:30])))
    return Decimal(text.replace(",", "."))
