"""The readings that a contract needs, and does not have."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from domain.metering.meter import Meter
from domain.metering.supply import Supply
from domain.values.calendar import DAY, Period
from domain.values.reasons import Finding


def missing_readings(meter: Meter, supply: Supply, span: Period, on: date) -> Iterator[Finding]:
    if span:
        yield from _opening(meter, span, on)
        yield from _final(meter, supply, span, on)
        yield from _at_changes_of_model(meter, supply, span)
        yield from _at_changes_of_scheme(meter, supply, span)


def _opening(meter: Meter, span: Period, on: date) -> Iterator[Finding]:
    if on >= span.first and not meter.counted:
        message = f"There is no reading of {span.first - DAY} or the day after, so nothing can be settled. Send one."
        yield Finding("opening_reading_missing", message, "N48")


def _final(meter: Meter, supply: Supply, span: Period, on: date) -> Iterator[Finding]:
    last = span.last
    if on <= last or last in meter.counted:
        return
    register = supply.register_on(last)
    is_read = meter.readings.closing(last, register) or meter.readings.closing(last + DAY, register)
    if is_read and not meter.counted:  # What is missing is the opening reading.
        return
    message = f"No reading of {last} or the day after counts, so the account cannot be closed. Send one."
    yield Finding("final_reading_missing", message, "N48", str(last))


def _at_changes_of_model(meter: Meter, supply: Supply, span: Period) -> Iterator[Finding]:
    for before, change in pairwise(supply.setups.values):
        if change.date not in span or change.tariff_model == before.tariff_model:
            continue
        eve = change.date - DAY
        closes_the_old = change.date == span.first or meter.readings.closing(eve, supply.register_on(eve))
        if not (closes_the_old and meter.opening(eve)):
            message = f"The change to {change.tariff_model} needs a reading of {eve} in both models' registers."
            yield Finding("tariff_change_reading_missing", message, "N46", change.id)


def _at_changes_of_scheme(meter: Meter, supply: Supply, span: Period) -> Iterator[Finding]:
    for day in supply.solar.changes_within(span):
        if day - DAY not in meter.readings.by_day:
            message = f"The solar scheme changes on {day}, which needs a reading of the eve with export registers."
            yield Finding("export_reading_missing", message, "N48", str(day))
