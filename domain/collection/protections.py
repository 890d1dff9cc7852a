"""The days on which a customer must not be cut for non-payment, such as one who depends on the supply (D28a(1))."""

from datetime import date

from msgspec import Struct

from domain.case import Case
from domain.events.collection import ProtectionEnded, ProtectionStarted
from domain.values.calendar import DAY, FOREVER, Period


class Protection(Struct):
    fact: ProtectionStarted
    days: Period


def protections(case: Case) -> list[Protection]:
    """Each lasts through its `until`, to the day before it is ended, or to the day before a transfer."""
    every = []
    for started in case.known.all(ProtectionStarted):
        last = min(started.until or FOREVER, case.days_held(started.date).last)
        every.append(Protection(started, Period(started.date, last)))
    for ended in case.known.all(ProtectionEnded):
        running = [each for each in every if ended.date in each.days]
        # An end and a start on one day renew a protection, if there was one until then.
        has_an_earlier = any(ended.date - DAY in each.days for each in every)
        for each in running:
            if each.days.first < ended.date or not has_an_earlier:
                each.days = Period(each.days.first, ended.date - DAY)
    return [each for each in every if each.days]


def protection_on(case: Case, day: date) -> Protection | None:
    """Of several, the one that lasts longest."""
    holding = [each for each in protections(case) if day in each.days]
    return max(holding, key=lambda each: each.days.last, default=None)
