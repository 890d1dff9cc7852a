"""Which reading speaks for a day (N45, N49)."""

from collections.abc import Collection, Iterable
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
    """A metering point's readings of one direction, taken or exported, by day and best first."""

    def __init__(self, readings: Iterable[Reading], left_out_before: Collection[str] = ()) -> None:
        """`left_out_before` are the keys of those that did not count for the contract before this one."""
        self._left_out_before = left_out_before
        self.by_day: dict[date, list[Reading]] = {}
        for reading in readings:
            self.by_day.setdefault(reading.fact.date, []).append(reading)
        for rivals in self.by_day.values():
            if len(rivals) > 1:
                rivals.sort(key=lambda reading: (reading.rank, reading.fact.recency), reverse=True)

    def put_the_highest_first(self, day: date, digits: int | None) -> None:
        """Whatever their quality. A replacement stays first, since only it knows the new meter."""
        rivals = self.by_day.get(day, [])
        if len(rivals) < 2 or rivals[0].is_replacement:
            return
        by_rank = list(rivals)

        def height(reading: Reading) -> int:
            best = next(each for each in by_rank if each.closing.keys() == reading.closing.keys())
            return sum(difference(best.closing[x], reading.closing[x], digits) for x in reading.closing)

        rivals.sort(key=height, reverse=True)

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

    def beside(self, day: date, taken: Counts) -> Reading | None:
        """Of export readings: that day's best whose message also shows these kWh taken."""
        for reading in self.by_day.get(day, ()):
            if isinstance(reading.fact, MeterRead) and whole_counts(reading.fact.registers) == taken:
                return reading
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


def readings_of_taken(known: Known, left_out_before: Collection[str]) -> Readings:
    every = [Reading(x, Rank.REPLACEMENT, whole_counts(x.old), whole_counts(x.new)) for x in known.all(MeterReplaced)]
    for read in known.all(MeterRead):
        counts = whole_counts(read.registers)
        peak_kw = None if read.peak_kw is None else whole(read.peak_kw)
        every.append(Reading(read, _RANKS[read.quality], counts, counts, peak_kw))
    readings = Readings(every, left_out_before)
    if known.signed.settled_to:  # The earlier system may have billed up to any of that day's readings.
        readings.put_the_highest_first(known.signed.settled_to, known.signed.register_digits)
    return readings


def readings_of_export(known: Known) -> Readings:
    every = []
    for read in known.all(MeterRead):
        if read.exported:
            counts = whole_counts(read.exported)
            every.append(Reading(read, _RANKS[read.quality], counts, counts))
    return Readings(every)


def difference(start: int, end: int, digits: int | None) -> int:
    """The kWh from one state of a register to another, forward or back.

    From the top tenth of its range to the bottom tenth is forward, through a rollover; and the other way is back.
    """
    if digits is None:
        return end - start
    size: int = 10**digits
    tenth = size // 10
    if size - tenth <= start < size and end < tenth:
        return end + size - start
    if size - tenth <= end < size and start < tenth:
        return end - size - start
    return end - start


def whole_counts(registers: Registers) -> Counts:
    return {register: whole(registers[register]) for register in layout(registers)}
