"""From readings to the kWh between them: which readings count for a contract, and which are left out (N48, N49).

The counting starts at the opening reading, and takes one `step` for each later day that has a reading.
"""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from domain.events.invoices import Usage
from domain.events.known import Known
from domain.metering.checks import Checks, Count, LeftOut
from domain.metering.readings import Counts, Reading, Readings
from domain.metering.supply import Supply
from domain.values.calendar import DAY, Period
from domain.values.reasons import Finding


class Outcome(Struct, frozen=True, gc=False):
    """Of one step. With neither `usage` nor `gap`, the count stays where it was and waits for a later reading."""

    count: Count
    counted: Reading | None = None  # The reading that now stands for the count's day.
    usage: Usage | None = None
    gap: Period | None = None
    findings: tuple[Finding, ...] = ()
    left_out: tuple[Reading, ...] = ()


class Meter:
    def __init__(self, known: Known, supply: Supply, span: Period, predecessor: "Meter | None" = None) -> None:
        """`predecessor` is the meter of the contract that ended on the eve of `span`."""
        self._supply = supply
        self._span = span
        self.readings = Readings(known, predecessor.left_out if predecessor else ())
        self._checks = Checks(known, supply, self.readings)
        self.periods: list[Usage] = []
        self.gaps: list[Period] = []  # Days whose kWh cannot be worked out, whatever later readings say.
        self.counted: dict[date, Reading] = {}  # By the day that each stands for.
        self.findings: list[Finding] = []
        self.left_out: set[str] = set()  # The keys of the readings that were checked, and failed.
        self.count: Count | None = None  # Where the counting ended.
        if span:
            self._count_all(predecessor)

    def _count_all(self, predecessor: "Meter | None") -> None:
        count = self._start(predecessor)
        if count is None:
            self.gaps.append(self._span)
            return
        self._note(Outcome(count, counted=count.reading))
        for day in self._days_to_try(count):
            outcome = self.step(count, day)
            self._note(outcome)
            count = outcome.count
        rest = Period(count.day + DAY, self._span.last)
        if rest and not self._can_be_counted(count, rest):
            self._note(Outcome(count, gap=rest, findings=self._lacking_export(count)))

    def _note(self, outcome: Outcome) -> None:
        self.count = outcome.count
        if outcome.counted:
            self.counted[outcome.count.day] = outcome.counted
        if outcome.usage:
            self.periods.append(outcome.usage)
        if outcome.gap:
            self.gaps.append(outcome.gap)
        self.findings += outcome.findings
        self.left_out.update(reading.fact.key for reading in outcome.left_out)

    def _start(self, predecessor: "Meter | None") -> Count | None:
        """At the reading of the eve. While that is missing, the first day's stands in."""
        first = self._span.first
        eve = first - DAY
        register = self._supply.register_on(first)
        reading = self.readings.opening(eve, register) or self.readings.opening(first, register)
        if reading is None:
            return None
        above_floor = _above_floor_at(reading)
        if predecessor and predecessor.count and eve in predecessor.counted:
            # One reading closes that contract and opens this one, so the operator's last reading is the same too.
            carried_over = predecessor.count.above_floor
            if carried_over and carried_over.keys() == reading.opening.keys():
                above_floor = carried_over
        return Count(eve, reading, reading, above_floor)

    def _days_to_try(self, start: Count) -> list[date]:
        last = self._span.last
        days = {day for day in self.readings.by_day if start.floor.fact.date < day <= last}
        if last + DAY in self.readings.by_day:  # It may stand in for the closing reading.
            days.add(last)
        return sorted(days)

    def step(self, count: Count, day: date) -> Outcome:
        """What the readings of `day` make of the count so far. It changes nothing itself."""
        period = Period(count.day + DAY, day)
        if not self._can_be_counted(count, period):
            outcome = self._start_anew(count, period, self.opening(day))
            return replace(outcome, findings=self._lacking_export(count))
        findings: tuple[Finding, ...] = ()
        left_out: tuple[Reading, ...] = ()
        for reading in self._closing_readings(count, day):
            try:
                outcome = self._close_period(count, period, reading)
                return replace(outcome, findings=findings, left_out=left_out)
            except LeftOut as why:
                findings += (_finding(reading, why),)
                left_out += (reading,)
        # The old meter's last state is lost with it, so no later reading can tell these days' kWh.
        outcome = self._start_anew(count, period, self.readings.replacement(day))
        return replace(outcome, findings=findings, left_out=left_out)

    def _can_be_counted(self, count: Count, period: Period) -> bool:
        """Whether a reading at the period's end could tell what was used in it."""
        if count.reading is None or self._lacking_export(count):
            return False
        return not self._supply.needs_a_reading_within(period)

    def _lacking_export(self, count: Count) -> tuple[Finding, ...]:
        """The finding, if solar days follow a reading without export registers."""
        reading = count.reading
        if reading is None or not self._supply.solar.on(count.day + DAY):
            return ()
        if self.readings.with_export(reading.fact.date, reading.opening):
            return ()
        message = (
            f"The reading of {reading.fact.date} ({reading.fact.id}) has no export registers, so the solar "
            "days after it cannot be settled. Send one that has."
        )
        return (Finding("export_reading_missing", message, "N48", reading.fact.id),)

    def _closing_readings(self, count: Count, day: date) -> list[Reading]:
        """Those to try, in turn, as the end of a period on that day."""
        register = self._supply.register_on(day)
        best = self.readings.closing(day, register)
        if day < self._span.last:
            return [best or self.readings.by_day[day][0]]  # One with other registers is left out, with a finding.
        # On the last day, other registers are the successor's, and the next day's reading may stand in.
        if best and best.is_replacement and best is not count.reading:
            return [best]  # The next day's is another meter's.
        stand_in = self.readings.closing(day + DAY, register)
        return [each for each in (best, stand_in) if each and each is not count.reading]

    def _close_period(self, count: Count, period: Period, reading: Reading) -> Outcome:
        day = period.last
        if self._supply.register_on(day) not in reading.closing:
            raise LeftOut("reading_registers_mismatch", "fits another tariff model", "report the change")
        usage = self._checks.usage(count, reading, period)
        floor = count.floor
        above_floor = None
        if reading.is_operators:
            floor = reading
            above_floor = _above_floor_at(reading)
        elif count.above_floor:
            above_floor = {register: count.above_floor[register] + kwh for register, kwh in usage.kwh.items()}
        go_on_from: Reading | None = reading
        if self._supply.register_on(day + DAY) not in reading.opening:  # The tariff model changes overnight.
            go_on_from = self.opening(day)
            if go_on_from:
                above_floor = _above_floor_at(go_on_from)
        return Outcome(Count(day, go_on_from, floor, above_floor, usage), counted=reading, usage=usage)

    def _start_anew(self, count: Count, period: Period, reading: Reading | None) -> Outcome:
        """Gives up the period as a gap, if there is a reading at its end to go on from."""
        if reading is None or self._supply.register_on(period.last + DAY) not in reading.opening:
            return Outcome(count)
        floor = reading if reading.is_operators else count.floor
        anew = Count(period.last, reading, floor, _above_floor_at(reading), count.last_period)
        return Outcome(anew, counted=reading, gap=period)

    def opening(self, day: date) -> Reading | None:
        """That day's reading in the registers of the next day's tariff model."""
        return self.readings.opening(day, self._supply.register_on(day + DAY))


def _above_floor_at(reading: Reading) -> Counts | None:
    """An operator's reading is itself the floor. Of any other, it is not known how far above the floor it lies."""
    if reading.is_operators:
        return dict.fromkeys(reading.opening, 0)
    return None


def _finding(reading: Reading, why: LeftOut) -> Finding:
    fact = reading.fact
    message = f"The reading of {fact.date} ({fact.id}) {why.fault}, and is left out. Replace it, or {why.remedy}."
    return Finding(why.code, message, "N49", fact.id)
