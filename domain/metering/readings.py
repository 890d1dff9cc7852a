"""From meter readings to the kWh between them (N45, N48, N49)."""

from collections.abc import Collection, Iterator
from datetime import date
from itertools import groupby, pairwise

from msgspec import Struct

from domain.events.facts import Registers
from domain.events.invoices import Usage
from domain.events.known import Known
from domain.events.metering import MeterRead, MeterReplaced
from domain.metering.supply import Supply
from domain.values.calendar import DAY, Period
from domain.values.money import whole
from domain.values.reasons import Finding
from domain.values.tariff_models import REGISTERS, Register, layout

Counts = dict[Register, int]
_ESTIMATE, _CUSTOMER, _OPERATOR, _REPLACEMENT = range(4)
_RANKS = {"estimate": _ESTIMATE, "customer": _CUSTOMER, "operator": _OPERATOR}


class Reading(Struct, frozen=True, gc=False):
    """The meter at 24:00: counting stops at `closing` and goes on from `opening`."""

    fact: MeterRead | MeterReplaced
    rank: int
    closing: Counts
    opening: Counts
    peak_kw: int | None = None


def _counts(registers: Registers) -> Counts:
    return {register: whole(registers[register]) for register in layout(registers)}


def _readings_by_day(known: Known, days: Period, refused: Collection[str]) -> dict[date, list[Reading]]:
    """Each day's readings, best first."""
    readings = [Reading(x, _REPLACEMENT, _counts(x.old), _counts(x.new)) for x in known.all(MeterReplaced)]
    for read in known.all(MeterRead):
        counts, peak = _counts(read.registers), None if read.peak_kw is None else whole(read.peak_kw)
        readings.append(Reading(read, _RANKS[read.quality], counts, counts, peak))
    by_day: dict[date, list[Reading]] = {}
    for reading in readings:
        if reading.fact.date in days and not (refused and reading.fact.key in refused):
            by_day.setdefault(reading.fact.date, []).append(reading)
    for rivals in by_day.values():
        if len(rivals) > 1:
            rivals.sort(key=lambda reading: (reading.rank, reading.fact.recency), reverse=True)
    return by_day


class Meter:
    """The readings that count for one contract, as an unbroken chain of periods from the opening reading."""

    def __init__(
        self, known: Known, supply: Supply, span: Period, billed_stand_ins: Collection[date], refused: Collection[str]
    ) -> None:
        """`refused` are the keys of readings that the contract before this one left out."""
        self._known, self._supply, self._span = known, supply, span
        self._eve = span.first - DAY
        self.periods: list[Usage] = []
        self.counted: dict[date, Reading] = {}
        self.stand_ins: set[date] = set()
        self.findings: list[Finding] = []
        self.left_out: set[str] = set()
        if span:
            self._by_day = _readings_by_day(known, Period(self._eve, span.last + DAY), refused)
            self._let_next_day_stand_in(billed_stand_ins)
            self._chain()
            self.findings.extend(self._missing())
        self._index = {day: index for index, day in enumerate(self.counted)}

    def usage(self, period: Period) -> tuple[Usage, ...] | None:
        """One sum for each layout of registers, or None unless the readings at both ends count."""
        if period.first - DAY not in self.counted or period.last not in self.counted:
            return None
        inside = self.periods[self._index[period.first - DAY] : self._index[period.last]]
        if len(inside) == 1:
            return (inside[0],)
        return tuple(_joined(list(run)) for _, run in groupby(inside, lambda each: layout(each.kwh)))

    def _closing(self, day: date) -> Reading | None:
        register = REGISTERS[self._supply.model_on(day)][0]
        for reading in self._by_day.get(day, ()):
            if register in reading.closing:
                return reading
        return None

    def _opening(self, day: date) -> Reading | None:
        register = REGISTERS[self._supply.model_on(day + DAY)][0]
        for reading in self._by_day.get(day, ()):
            if register in reading.opening:
                return reading
        return None

    def _let_next_day_stand_in(self, billed: Collection[date]) -> None:
        for day in sorted({self._eve, self._span.last, *billed}):
            if not self._eve <= day <= self._span.last:
                continue
            if day in billed or (self._opening(day) if day == self._eve else self._closing(day)) is None:
                self._stand_in_for(day)

    def _stand_in_for(self, day: date) -> Reading | None:
        if day + DAY not in self._by_day:
            return None
        self._by_day[day] = self._by_day.pop(day + DAY)
        self.stand_ins.add(day)
        return self._closing(day)

    def _chain(self) -> None:
        day, last = self._eve, self._opening(self._eve)
        if last is None:
            return
        self.counted[day] = last
        for next_day in sorted(each for each in self._by_day if each in self._span):
            period, reading = Period(day + DAY, next_day), self._closing(next_day)
            if self._layout_changes(period):
                return
            if reading is None:
                if next_day != self._span.last:  # There it is the successor's, who may have other registers.
                    self._flag("reading_registers_mismatch", self._by_day[next_day][0], "fits another tariff model")
                continue
            kwh = self._consumed(last, reading, period)
            if kwh is None and reading.rank == _REPLACEMENT:  # Later readings are another meter's.
                return
            if kwh is None and next_day == self._span.last and (reading := self._stand_in_for(next_day)):
                kwh = self._consumed(last, reading, period)
            if kwh is None or reading is None:
                continue
            self.periods.append(Usage(period, kwh, last.opening, reading.closing, reading.peak_kw))
            self.counted[next_day] = reading
            day, last = next_day, self._opening(next_day)
            if last is None:
                return

    def _layout_changes(self, period: Period) -> bool:
        days = self._supply.setups.days and self._supply.setups.changes_within(period)
        return bool(days) and len({REGISTERS[self._supply.model_on(day)] for day in (period.first, *days)}) > 1

    def _consumed(self, before: Reading, reading: Reading, period: Period) -> Counts | None:
        digits = self._known.signed.register_digits
        overstated = before.rank == _ESTIMATE or (before.rank == _CUSTOMER and reading.rank >= _OPERATOR)
        kwh = {}
        for register, count in reading.closing.items():
            start = before.opening[register]
            if count < start:
                if digits and 9 * 10 ** (digits - 1) <= start < 10**digits and count < 10 ** (digits - 1):
                    count += 10**digits
                elif not overstated:
                    self._flag("reading_regressed", reading, f"has {register} {count}, below the earlier {start}")
                    return None
            kwh[register] = count - start
        if reading.rank == _CUSTOMER and self._implausible(sum(kwh.values()), period):
            self._flag("reading_implausible", reading, f"implies {sum(kwh.values())} kWh in {period.days} days")
            return None
        return kwh

    def _implausible(self, kwh: int, period: Period) -> bool:
        terms = self._known.terms(period.last)
        estimate = sum(self._supply.setups.on(period.last).monthly_estimate_kwh.values())
        monthly_limit = terms.implausible_multiple * max(estimate, terms.implausible_floor_kwh)
        return kwh * 365 > monthly_limit * max(period.days * 12, 365)

    def _flag(self, code: str, reading: Reading, fault: str) -> None:
        message = f"The reading of {reading.fact.date} {fault}, and is left out."
        self.left_out.add(reading.fact.key)
        self.findings.append(Finding(code, message, "N49", reading.fact.id))

    def _missing(self) -> Iterator[Finding]:
        on, last = self._known.on, self._span.last
        if not self.counted and on >= self._span.first:
            message = f"There is no reading of {self._eve} or the day after, so nothing can be settled."
            yield Finding("opening_reading_missing", message, "N48")
        if on > last and last not in self.counted and (self.counted or self._closing(last) is None):
            message = f"No reading of {last} or the day after counts, so the account cannot be closed."
            yield Finding("final_reading_missing", message, "N48", str(last))
        for before, change in pairwise(self._supply.setups.values):
            eve = change.date - DAY
            if change.date not in self._span or change.tariff_model == before.tariff_model:
                continue
            if self._opening(eve) is None or (eve != self._eve and self._closing(eve) is None):
                message = f"The change to {change.tariff_model} needs a reading of {eve} in both models' registers."
                yield Finding("tariff_change_reading_missing", message, "N46", change.id)


def _joined(run: list[Usage]) -> Usage:
    first, last = run[0], run[-1]
    kwh = {register: sum(each.kwh[register] for each in run) for register in first.kwh}
    return Usage(Period(first.period.first, last.period.last), kwh, first.opening, last.closing, last.peak_kw)
