"""The kWh between two readings, or why the later one is left out (N48, N49)."""

from datetime import date
from fractions import Fraction

from msgspec import Struct
from msgspec.structs import replace

from domain.events.invoices import Usage
from domain.events.known import Known
from domain.metering.readings import Counts, Rank, Reading, Readings
from domain.metering.supply import Supply
from domain.values.calendar import Period
from domain.values.money import whole
from domain.values.tariff_models import Register


class LeftOut(Exception):
    def __init__(self, code: str, fault: str, remedy: str) -> None:
        self.code = code
        self.fault = fault
        self.remedy = remedy


class Count(Struct, frozen=True, gc=False):
    """How far the counting has come: all that the next reading is checked against."""

    day: date  # The kWh are counted through this day.
    reading: Reading | None  # The one to go on from. None when the next day's tariff model has other registers.
    floor: Reading  # The operator's last reading or, until there is one, the first.
    above_floor: Counts | None  # The kWh since the operator's last reading. None until there is one.
    last_period: Usage | None = None


def rollover(start: int, end: int, digits: int | None) -> int:
    """The kWh from the top tenth of a register's range to the bottom tenth; 0 when that is not what happened."""
    if digits is None:
        return 0
    size: int = 10**digits
    tenth = size // 10
    if size - tenth <= start < size and end < tenth:
        return size - start + end
    return 0


class Checks:
    def __init__(self, known: Known, supply: Supply, readings: Readings) -> None:
        self._known = known
        self._supply = supply
        self._readings = readings
        self._digits = known.signed.register_digits

    def usage(self, count: Count, reading: Reading, period: Period) -> Usage:
        """From the count so far up to this reading. Raises `LeftOut`."""
        before = count.reading
        assert before, "a period needs a reading to start from"
        kwh = {register: self._consumed(count, before, reading, register) for register in reading.closing}
        total = sum(kwh.values())
        # With no operator's reading to stop at, a drop is held to the same limit as a rise.
        size = total if count.above_floor else abs(total)
        if self._is_implausible(size, period, count.last_period) and not self._is_corroborated(reading):
            fault = f"implies {total} kWh in {period.days} days"
            raise LeftOut("reading_implausible", fault, "send it again as confirmed")
        usage = Usage(period, kwh, before.opening, reading.closing, reading.peak_kw)
        if self._supply.solar.on(period.first):
            return self._with_export(usage, before, reading)
        return usage

    def _consumed(self, count: Count, before: Reading, reading: Reading, register: Register) -> int:
        start = before.opening[register]
        end = reading.closing[register]
        if rolled_over := rollover(start, end, self._digits):
            return rolled_over
        may_step_back = before.rank is Rank.ESTIMATE or (before.rank is Rank.CUSTOMER and reading.is_operators)
        step_back = rollover(end, start, self._digits) or start - end  # It may cross a rollover.
        is_above_floor = count.above_floor is None or step_back <= count.above_floor[register]
        if step_back > 0 and may_step_back and is_above_floor:
            return -step_back
        if end >= start:
            return end - start
        higher = count.floor if may_step_back else before
        shown = higher.opening.get(register, start)
        fault = f"has {register} {end}, below the {shown} of {higher.fact.date} ({higher.fact.id})"
        raise LeftOut("reading_regressed", fault, "the earlier one if that is wrong")

    def _is_implausible(self, kwh: int, period: Period, last_period: Usage | None) -> bool:
        """More than ten times the usual use, over at least a month."""
        terms = self._known.terms(period.last)
        if kwh <= terms.implausible_multiple * terms.implausible_floor_kwh:
            return False
        estimate = self._supply.setups.on(period.last).monthly_estimate_kwh
        usual = max(Fraction(terms.implausible_floor_kwh), Fraction(sum(estimate.values())))
        if last_period:
            usual = max(usual, sum(last_period.kwh.values()) / _months(last_period.period))
        return kwh > terms.implausible_multiple * usual * max(_months(period), Fraction(1))

    def _is_corroborated(self, reading: Reading) -> bool:
        """It says `confirmed`, or it is the operator's and the operator's next reading is no lower."""
        if self._readings.is_confirmed(reading):
            return True
        if reading.rank is not Rank.OPERATOR:
            return False
        following = self._readings.operators_next(reading)
        if following is None:
            return False
        for register, shown in reading.closing.items():
            later = following.closing[register]
            if later < shown and not rollover(shown, later, self._digits):
                return False
        return True

    def _with_export(self, usage: Usage, before: Reading, reading: Reading) -> Usage:
        """In a solar home each difference is rounded, and not each register."""
        start = self._readings.with_export(before.fact.date, before.opening)
        end = self._readings.with_export(reading.fact.date, reading.closing)
        assert start and start.exported, "without them the period is a gap"
        if not (end and end.exported):
            raise LeftOut("export_reading_missing", "has no export registers", "send one that has")
        kwh = {}
        exported = {}
        for register, whole_kwh in usage.kwh.items():
            was = start.registers[register]
            now = end.registers[register]
            kwh[register] = whole(whole_kwh + (now - whole(now)) - (was - whole(was)))
            was = start.exported[register]
            now = end.exported[register]
            if now < was:
                if not rollover(whole(was), whole(now), self._digits):
                    fault = f"has exported {register} {now}, below the {was} of {start.date} ({start.id})"
                    raise LeftOut("export_regressed", fault, "the earlier one if that is wrong")
                now += 10 ** (self._digits or 0)
            exported[register] = whole(now - was)
        return replace(usage, kwh=kwh, exported=exported)


def _months(period: Period) -> Fraction:
    return Fraction(period.days * 12, 365)
