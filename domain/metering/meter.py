"""Which readings count for a contract, which are left out, and the kWh between those that count (N48, N49).

The counting starts at the opening reading, and takes one `step` for each later day that has a reading. A step back
gives negative kWh here. `lowering.py` then takes them off the readings that were too high.
"""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from domain.events.facts import Registers
from domain.events.invoices import Usage
from domain.events.known import Known
from domain.events.metering import MeterRead
from domain.metering.checks import Checks, LeftOut, Position
from domain.metering.earlier_usage import earlier_usage
from domain.metering.readings import Counts, Reading, readings_of_export, readings_of_taken
from domain.metering.supply import Supply
from domain.values.calendar import DAY, Period
from domain.values.money import whole
from domain.values.phrases import phrase
from domain.values.reasons import Finding


class Progress(Struct, frozen=True, gc=False):
    """How far the counting has come: all that the next reading is checked against."""

    day: date  # The kWh are counted through this day.
    taken: Position | None  # None when the next day's tariff model has registers that no reading shows.
    exported: Position | None  # None when no reading of this day has export registers.
    last_period: Usage | None = None


class Outcome(Struct, frozen=True, gc=False):
    """Of one step. With neither `usage` nor `gap`, the counting stays where it was and waits for a later reading."""

    progress: Progress
    counted: Reading | None = None  # The reading that now counts for the day reached.
    usage: Usage | None = None
    gap: Period | None = None
    findings: tuple[Finding, ...] = ()
    left_out: tuple[Reading, ...] = ()


class Meter:
    def __init__(self, known: Known, supply: Supply, span: Period, predecessor: "Meter | None" = None) -> None:
        """`span` are the days to count. `predecessor` is the meter of the contract that ended on their eve."""
        self.span = span
        self._supply = supply
        self.readings = readings_of_taken(known, predecessor.left_out if predecessor else ())
        self.export_readings = readings_of_export(known)
        self._checks = Checks("taken", self.readings, known, supply)
        self._export_checks = Checks("exported", self.export_readings, known, supply)
        self.earlier_periods = earlier_usage(known)  # Those before a takeover.
        self.periods: list[Usage] = []
        self.gaps: list[Period] = []  # Days whose kWh cannot be worked out, whatever later readings say.
        self.counted: dict[date, Reading] = {}  # By the day that each counts for.
        self.findings: list[Finding] = []
        self.left_out: set[str] = set()  # By key. A replacement can be here for the old meter, and count for the new.
        self.progress: Progress | None = None  # Where the counting ended.
        self.continues_predecessor = False  # One reading closed that contract and opened this one.
        if span:
            self._count_all(predecessor)

    def _count_all(self, predecessor: "Meter | None") -> None:
        opening = self._opening_reading()
        if opening is None:
            self.gaps.append(self.span)
            return
        eve = self.span.first - DAY
        progress = self._progress_at(eve, opening)
        if self.earlier_periods:
            progress = replace(progress, last_period=self.earlier_periods[-1])
        if predecessor and predecessor.progress and predecessor.counted.get(eve) == opening:
            self.continues_predecessor = True
            progress = _with_floors_of(predecessor.progress, progress)
        self._keep(Outcome(progress, counted=opening))
        for day in self._days_after(opening):
            outcome = self.step(progress, day)
            self._keep(outcome)
            progress = outcome.progress
        rest = Period(progress.day + DAY, self.span.last)
        if rest and not self._can_be_counted(progress, rest):
            self._keep(Outcome(progress, gap=rest, findings=self._findings_of_no_export(progress)))

    def _keep(self, outcome: Outcome) -> None:
        self.progress = outcome.progress
        if outcome.counted:
            self.counted[outcome.progress.day] = outcome.counted
        if outcome.usage:
            self.periods.append(outcome.usage)
        if outcome.gap:
            self.gaps.append(outcome.gap)
        self.findings += outcome.findings
        self.left_out.update(reading.fact.key for reading in outcome.left_out)

    def _opening_reading(self) -> Reading | None:
        """That of the eve. While it is missing, the first day's stands in."""
        first = self.span.first
        register = self._supply.first_register_on(first)
        return self.readings.opening(first - DAY, register) or self.readings.opening(first, register)

    def _days_after(self, opening: Reading) -> list[date]:
        last = self.span.last
        days = {day for day in self.readings.by_day if opening.fact.date < day <= last}
        if last + DAY in self.readings.by_day:  # It may stand in for the closing reading.
            days.add(last)
        return sorted(days)

    def step(self, progress: Progress, day: date) -> Outcome:
        """What the readings of `day` make of the counting so far. It changes nothing itself."""
        period = Period(progress.day + DAY, day)
        if not self._can_be_counted(progress, period):
            outcome = self._after_a_gap(progress, period, self.reading_for_the_next_day(day))
            return replace(outcome, findings=self._findings_of_no_export(progress))
        findings: tuple[Finding, ...] = ()
        left_out: tuple[Reading, ...] = ()
        for reading in self._readings_to_try(progress, day):
            try:
                outcome = self._close_period(progress, period, reading)
                return replace(outcome, findings=findings, left_out=left_out)
            except LeftOut as why:
                findings += (_finding(reading, why),)
                left_out += (reading,)
        outcome = Outcome(progress)  # Nothing counts for this day, so the period runs on to a later reading.
        if replacement := self.readings.replacement(day):  # But later readings are of the new meter.
            outcome = self._after_a_gap(progress, period, replacement)
        return replace(outcome, findings=findings, left_out=left_out)

    def _can_be_counted(self, progress: Progress, period: Period) -> bool:
        """Whether a reading at the period's end could tell what was used in it."""
        if progress.taken is None or self._lacks_export(progress):
            return False
        return not self._supply.needs_a_reading_within(period)

    def _lacks_export(self, progress: Progress) -> bool:
        return progress.exported is None and self._supply.solar.on(progress.day + DAY) is not None

    def _findings_of_no_export(self, progress: Progress) -> tuple[Finding, ...]:
        if progress.taken is None or not self._lacks_export(progress):
            return ()
        fact = progress.taken.reading.fact
        message = phrase("solar_days_lack_export", day=fact.date, id=fact.id)
        return (Finding("export_reading_missing", message, "N48", fact.id),)

    def _readings_to_try(self, progress: Progress, day: date) -> list[Reading]:
        """In turn, as the end of a period on that day."""
        register = self._supply.first_register_on(day)
        best = self.readings.closing(day, register)
        if day < self.span.last:
            return [best or self.readings.by_day[day][0]]  # One with other registers is left out, with a finding.
        # On the last day, other registers are the successor's, and the next day's reading may stand in.
        stand_in = self.readings.closing(day + DAY, register)
        assert progress.taken
        if best is progress.taken.reading:  # On a contract of one day, it has already stood in as the opening.
            best = None
        if best and best.is_replacement:  # The next day's is another meter's.
            stand_in = None
        return [each for each in (best, stand_in) if each]

    def _close_period(self, progress: Progress, period: Period, reading: Reading) -> Outcome:
        """Raises `LeftOut`."""
        assert progress.taken
        day = period.last
        if self._supply.first_register_on(day) not in reading.closing:
            raise LeftOut("reading_registers_mismatch", phrase("fits_another_model"), phrase("or_report_the_change"))
        kwh = self._checks.kwh(progress.taken, reading, period, progress.last_period)
        usage = Usage(period, kwh, progress.taken.reading.opening, reading.closing, reading.peak_kw)
        onward = Progress(day, progress.taken.after(reading, kwh), self._export_position(reading))
        if self._supply.solar.on(period.first):
            usage, exported = self._with_export(usage, progress, reading)
            if not reading.is_replacement:
                onward = replace(onward, exported=exported)
        if self._supply.first_register_on(day + DAY) not in reading.opening:  # The tariff model changes overnight.
            onward = self._progress_at(day, self.reading_for_the_next_day(day))
        return Outcome(replace(onward, last_period=usage), counted=reading, usage=usage)

    def _with_export(self, usage: Usage, progress: Progress, reading: Reading) -> tuple[Usage, Position]:
        """In a solar home each difference is rounded, and not each register. Raises `LeftOut`."""
        assert progress.exported
        export = self.export_readings.beside(reading.fact.date, reading.closing)
        if export is None:
            raise LeftOut(
                "export_reading_missing", phrase("has_no_export_registers"), phrase("or_send_one_with_export")
            )
        exported = self._export_checks.kwh(progress.exported, export, usage.period, progress.last_period)
        start = progress.exported.reading.fact
        end = export.fact
        assert isinstance(start, MeterRead) and start.exported and isinstance(end, MeterRead) and end.exported
        usage = replace(
            usage,
            kwh=_rounded_once(usage.kwh, start.registers, end.registers),
            exported=_rounded_once(exported, start.exported, end.exported),
        )
        return usage, progress.exported.after(export, exported)

    def _after_a_gap(self, progress: Progress, period: Period, reading: Reading | None) -> Outcome:
        """Gives the period up, if there is a reading at its end to go on from."""
        if reading is None or self._supply.first_register_on(period.last + DAY) not in reading.opening:
            return Outcome(progress)
        onward = replace(self._progress_at(period.last, reading), last_period=progress.last_period)
        return Outcome(onward, counted=reading, gap=period)

    def _progress_at(self, day: date, reading: Reading | None) -> Progress:
        """For counting that starts from this reading."""
        if reading is None:
            return Progress(day, None, None)
        return Progress(day, Position.at(reading), self._export_position(reading))

    def _export_position(self, reading: Reading) -> Position | None:
        export = self.export_readings.beside(reading.fact.date, reading.opening)
        return Position.at(export) if export else None

    def reading_for_the_next_day(self, day: date) -> Reading | None:
        """That day's reading in the registers of the next day's tariff model."""
        return self.readings.opening(day, self._supply.first_register_on(day + DAY))


def _with_floors_of(closed: Progress, opened: Progress) -> Progress:
    """`closed` is where the predecessor's counting ended, on the reading that `opened` starts from."""
    if closed.taken and opened.taken and closed.taken.reading == opened.taken.reading:
        opened = replace(opened, taken=closed.taken.for_a_successor())
    if closed.exported and opened.exported and closed.exported.reading == opened.exported.reading:
        opened = replace(opened, exported=closed.exported.for_a_successor())
    return opened


def _rounded_once(kwh: Counts, start: Registers, end: Registers) -> Counts:
    """`kwh` were counted between rounded registers. This puts back the fractions that the rounding took off."""
    rounded = {}
    for register, count in kwh.items():
        start_fraction = start[register] - whole(start[register])
        end_fraction = end[register] - whole(end[register])
        rounded[register] = whole(count + end_fraction - start_fraction)
    return rounded


def _finding(reading: Reading, why: LeftOut) -> Finding:
    fact = reading.fact
    message = phrase("reading_is_left_out", day=fact.date, id=fact.id, fault=why.fault, remedy=why.remedy)
    return Finding(why.code, message, "N49", fact.id)
