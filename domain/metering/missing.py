"""The readings that a contract needs and does not have, and export that no scheme accounts for."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from domain.events.known import Known
from domain.metering.meter import Meter
from domain.metering.readings import Counts, difference
from domain.metering.supply import Supply
from domain.values.calendar import DAY, Period, days_after
from domain.values.phrases import Word, phrase
from domain.values.reasons import Finding


def missing_readings(meter: Meter, supply: Supply, known: Known) -> Iterator[Finding]:
    span = meter.span
    if span:
        yield from _opening(meter, span, known.on)
        yield from _final(meter, supply, span, known.on)
        yield from _at_changes_of_model(meter, supply, span)
        yield from _at_changes_of_scheme(meter, supply, span)
        yield from _overdue(meter, supply, known)
        yield from _export_without_a_scheme(meter, supply, known.signed.register_digits)


def _opening(meter: Meter, span: Period, on: date) -> Iterator[Finding]:
    if on >= span.first and not meter.counted:
        yield Finding.of(phrase("opening_reading_missing", day=span.first - DAY), "N48")


def _final(meter: Meter, supply: Supply, span: Period, on: date) -> Iterator[Finding]:
    last = span.last
    if on <= last or last in meter.counted:
        return
    register = supply.first_register_on(last)
    is_read = meter.readings.closing(last, register) or meter.readings.closing(last + DAY, register)
    if is_read and not meter.counted:  # What is missing is the opening reading.
        return
    yield Finding.of(phrase("final_reading_missing", day=last), "N48", str(last))


def _at_changes_of_model(meter: Meter, supply: Supply, span: Period) -> Iterator[Finding]:
    for before, change in pairwise(supply.setups.values):
        if change.date not in span or change.tariff_model == before.tariff_model:
            continue
        eve = change.date - DAY
        closes_the_old = change.date == span.first or meter.readings.closing(eve, supply.first_register_on(eve))
        if not (closes_the_old and meter.reading_for_the_next_day(eve)):
            message = phrase("tariff_change_reading_missing", model=Word("tariff_model", change.tariff_model), day=eve)
            yield Finding.of(message, "N46", change.id)


def _at_changes_of_scheme(meter: Meter, supply: Supply, span: Period) -> Iterator[Finding]:
    for day in supply.solar.changes_within(span):
        if day - DAY not in meter.readings.by_day:
            message = phrase("scheme_change_needs_a_reading", day=day)
            yield Finding("export_reading_missing", message, "N48", str(day))


def reading_overdue_on(meter: Meter, supply: Supply, known: Known) -> date | None:
    """The 62nd day in a row, after the last reading that counts, that gets no instalment. It may lie ahead."""
    if not (meter.counted and supply.without_instalments):
        return None
    last_read = max(meter.counted)
    unread = Period(last_read + DAY, meter.span.last)
    days = known.terms(last_read).reading_overdue_days
    with_instalments = list(unread.without(supply.without_instalments))
    for run in unread.without(with_instalments):
        if run.days >= days:
            return days_after(run.first, days - 1)
    return None


def _overdue(meter: Meter, supply: Supply, known: Known) -> Iterator[Finding]:
    overdue_on = reading_overdue_on(meter, supply, known)
    if overdue_on and overdue_on <= known.on:
        last_read = max(meter.counted)
        yield Finding.of(phrase("reading_overdue", since=last_read), "T5", str(last_read))


def _export_without_a_scheme(meter: Meter, supply: Supply, digits: int | None) -> Iterator[Finding]:
    """Once for each run of days without one."""
    for days, scheme in supply.solar.pieces(meter.span):
        if scheme is None and (grew_on := _export_grew_on(meter, days, digits)):
            yield Finding.of(phrase("export_not_billed", day=grew_on), "N48", str(days.first))


def _export_grew_on(meter: Meter, days: Period, digits: int | None) -> date | None:
    """The day of the first reading that counts and shows more export than the one before it."""
    if not meter.export_readings.by_day:
        return None
    before = None
    for day, reading in meter.counted.items():
        if not days.first - DAY <= day <= days.last:
            continue
        now = meter.export_readings.beside(reading.fact.date, reading.closing)
        if before and now and _has_grown(before.opening, now.closing, digits):
            return day
        if reading.is_replacement:
            before = meter.export_readings.beside(reading.fact.date, reading.opening)
        else:
            before = now or before
    return None


def _has_grown(before: Counts, now: Counts, digits: int | None) -> bool:
    return any(difference(before[register], now[register], digits) > 0 for register in before.keys() & now.keys())
