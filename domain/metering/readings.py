"""Which reading speaks for a day (N45, N49)."""

from collections.abc import Collection
from datetime import date
from enum import IntEnum

from msgspec import Struct

from domain.events.facts import Registers
from domain.events.known import Known
from domain.events.metering import MeterRead, MeterReplaced
from domain.values.money import whole
from domain.values.tariff_models import Register, layout

Counts = dict[Register, int]  # Whole kWh, by register.


class Rank(IntEnum):
    """Of several readings for one day, the highest counts."""

    ESTIMATE = 0
    CUSTOMER = 1
    OPERATOR = 2
    REPLACEMENT = 3


_RANKS = {"estimate": Rank.ESTIMATE, "customer": Rank.CUSTOMER, "operator": Rank.OPERATOR}


class Reading(Struct, frozen=True, gc=False):
    """The meter at 24:00. Counting stops at `closing` and goes on from `opening`, which differ for a new meter."""

    fact: MeterRead | MeterReplaced
    rank: Rank
    closing: Counts
    opening: Counts
    peak_kw: int | None = None

    @property
    def is_operators(self) -> bool:
        """It is the operator who replaces a meter."""
        return self.rank >= Rank.OPERATOR

    @property
    def is_replacement(self) -> bool:
        return self.rank is Rank.REPLACEMENT


class Readings:
    """All of a metering point's readings, by day and best first."""

    def __init__(self, known: Known, left_out_before: Collection[str]) -> None:
        """`left_out_before` are the keys of those that did not count for the contract before this one."""
        self._left_out_before = left_out_before
        self.by_day: dict[date, list[Reading]] = {}
        every = [*map(_from_replacement, known.all(MeterReplaced)), *map(_from_read, known.all(MeterRead))]
        for reading in every:
            self.by_day.setdefault(reading.fact.date, []).append(reading)
        for rivals in self.by_day.values():
            if len(rivals) > 1:
                rivals.sort(key=lambda reading: (reading.rank, reading.fact.recency), reverse=True)

    def closing(self, day: date, register: Register) -> Reading | None:
        """The best that can end a period on that day, on a meter with this register."""
        for reading in self.by_day.get(day, ()):
            if register in reading.closing:
                return reading
        return None

    def opening(self, day: date, register: Register) -> Reading | None:
        """The best that counting can go on from, on a meter with this register."""
        for reading in self.by_day.get(day, ()):
            if register not in reading.opening:
                continue
            # A replacement gives the new meter's first state, whatever was wrong with the old one's last.
            if reading.fact.key in self._left_out_before and not reading.is_replacement:
                return None
            return reading
        return None

    def replacement(self, day: date) -> Reading | None:
        return next((each for each in self.by_day.get(day, ()) if each.is_replacement), None)

    def with_export(self, day: date, counts: Counts) -> MeterRead | None:
        """The best of the day's readings that shows these counts and has export registers."""
        for reading in self.by_day[day]:
            if reading.closing == counts and isinstance(reading.fact, MeterRead) and reading.fact.exported:
                return reading.fact
        return None

    def operators_next(self, reading: Reading) -> Reading | None:
        register = next(iter(reading.opening))
        for day in sorted(self.by_day):
            if day > reading.fact.date:
                later = self.closing(day, register)
                if later and later.is_operators:
                    return later
        return None

    def is_confirmed(self, reading: Reading) -> bool:
        """Sending the same values again with `confirmed` is enough, whichever of the two ranks first."""
        return any(x.fact.confirmed and x.closing == reading.closing for x in self.by_day[reading.fact.date])


def _from_read(read: MeterRead) -> Reading:
    counts = _counts(read.registers)
    peak_kw = None if read.peak_kw is None else whole(read.peak_kw)
    return Reading(read, _RANKS[read.quality], counts, counts, peak_kw)


def _from_replacement(replaced: MeterReplaced) -> Reading:
    return Reading(replaced, Rank.REPLACEMENT, _counts(replaced.old), _counts(replaced.new))


def _counts(registers: Registers) -> Counts:
    return {register: whole(registers[register]) for register in layout(registers)}
