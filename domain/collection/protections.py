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
    not_ended = list(every)
    for ended in case.known.all(ProtectionEnded):
        # An end is for the protections that started before its day. Only if there are none is it for one of that day.
        ending = [each for each in not_ended if each.fact.date < ended.date]
        if not ending:
            ending = [each for each in not_ended if each.fact.date == ended.date]
        for each in ending:
            each.days &= Period(each.days.first, ended.date - DAY)
            not_ended.remove(each)
    return [each for each in every if each.days]


def protection_on(case: Case, day: date) -> Protection | None:
    """Of several, the one that lasts longest."""
    holding = [each for each in protections(case) if day in each.days]
    return max(holding, key=lambda each: each.days.last, default=None)
