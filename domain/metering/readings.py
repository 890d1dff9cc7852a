"""Which reading speaks for a day (N45, N49)."""

from collections.abc import Collection
from datetime import date

from msgspec import Struct

from domain.events.facts import Registers
from domain.events.known import Known
from domain.events.metering import MeterRead, MeterReplaced
from domain.values.money import whole
from domain.values.tariff_models import Register, layout

Counts = dict[Register, int]
ESTIMATE, CUSTOMER, OPERATOR, REPLACEMENT = range(4)
_RANKS = {"estimate": ESTIMATE, "customer": CUSTOMER, "operator": OPERATOR}


class Reading(Struct, frozen=True, gc=False):
    """The meter at 24:00: counting stops at `closing` and goes on from `opening`."""

    fact: MeterRead | MeterReplaced
    rank: int
    closing: Counts
    opening: Counts
    peak_kw: int | None = None


class Readings:
    """All of a metering point's readings, by day and best first."""

    def __init__(self, known: Known, left_out: Collection[str]) -> None:
        every = [Reading(x, REPLACEMENT, _counts(x.old), _counts(x.new)) for x in known.all(MeterReplaced)]
        for read in known.all(MeterRead):
            counts, peak = _counts(read.registers), None if read.peak_kw is None else whole(read.peak_kw)
            every.append(Reading(read, _RANKS[read.quality], counts, counts, peak))
        self.by_day: dict[date, list[Reading]] = {}
        for reading in every:
            self.by_day.setdefault(reading.fact.date, []).append(reading)
        for rivals in self.by_day.values():
            if len(rivals) > 1:
                rivals.sort(key=lambda reading: (reading.rank, reading.fact.recency), reverse=True)
        self._left_out = left_out

    def closing(self, day: date, register: Register) -> Reading | None:
        for reading in self.by_day.get(day, ()):
            if register in reading.closing:
                return reading
        return None

    def opening(self, day: date, register: Register) -> Reading | None:
        for reading in self.by_day.get(day, ()):
            if register in reading.opening:
                # A replacement gives the new meter's first state, whatever was wrong with the old one's last.
                is_refused = self._left_out and reading.rank != REPLACEMENT and reading.fact.key in self._left_out
                return None if is_refused else reading
        return None

    def with_export(self, day: date, counts: Counts) -> MeterRead | None:
        """The best of the day's readings that shows these counts and has export registers."""
        rivals = (each.fact for each in self.by_day[day] if each.closing == counts)
        return next((each for each in rivals if isinstance(each, MeterRead) and each.exported), None)

    def operators_next(self, reading: Reading) -> Reading | None:
        register = next(iter(reading.opening))
        later = (self.closing(day, register) for day in sorted(self.by_day) if day > reading.fact.date)
        return next((each for each in later if each and each.rank >= OPERATOR), None)

    def is_confirmed(self, reading: Reading) -> bool:
        """Sending the same values again with `confirmed` is enough, whichever of the two ranks first."""
        return any(x.fact.confirmed and x.closing == reading.closing for x in self.by_day[reading.fact.date])


def _counts(registers: Registers) -> Counts:
    return {register: whole(registers[register]) for register in layout(registers)}
