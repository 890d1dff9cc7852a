"""From readings to the kWh between them: which readings count for a contract, and which are left out (N48, N49)."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from itertools import pairwise

from msgspec import Struct
from msgspec.structs import replace

from domain.events.invoices import Usage
from domain.events.known import Known
from domain.metering.readings import CUSTOMER, ESTIMATE, OPERATOR, REPLACEMENT, Counts, Reading, Readings
from domain.metering.supply import Supply
from domain.values.calendar import DAY, Period
from domain.values.money import whole
from domain.values.reasons import Finding
from domain.values.tariff_models import REGISTERS, Register


class _LeftOut(Exception):
    def __init__(self, code: str, fault: str, remedy: str) -> None:
        self.code, self.fault, self.remedy = code, fault, remedy


class SoFar(Struct, frozen=True, array_like=True, gc=False):
    """Where the counting stands: it can go on from the reading that ends these periods, without those before."""

    periods: list[Usage]
    above_floor: Counts | None

    @property
    def day(self) -> date:
        return self.periods[-1].period.last


class Meter:
    def __init__(
        self, known: Known, supply: Supply, span: Period, before: "Meter | None" = None, so_far: SoFar | None = None
    ) -> None:
        """`before` is the meter of the contract that ended on the eve: one reading closes it and opens this one."""
        self._known, self._supply, self._span = known, supply, span
        self.periods: list[Usage] = []
        self.gaps: list[Period] = []  # Days whose kWh cannot be worked out, whatever later readings say.
        self.counted: dict[date, Reading] = {}  # By the day that each is counted for.
        self.findings: list[Finding] = []
        self.left_out: set[str] = set()
        # By register, the kWh counted since the operator's last reading. None until there is one.
        self._above_floor: Counts | None = None
        if so_far:
            self._span = Period(so_far.day + DAY, span.last)
            self.periods, self._above_floor = list(so_far.periods), so_far.above_floor
        elif before and span.first - DAY in before.counted:
            self._above_floor = before._above_floor
        self.readings = Readings(known, before.left_out if before else ())
        if span:
            self._chain()
            self.findings.extend(self._missing())

    def so_far(self) -> SoFar | None:
        """None where a later reading could still change what was counted, or something is amiss."""
        if self.periods and not (self.findings or self.gaps):
            day = self.periods[-1].period.last
            if day < self._span.last and self._opening(day) is self.counted[day]:
                return SoFar(self.periods, self._above_floor)
        return None

    def _register(self, day: date) -> Register:
        return REGISTERS[self._supply.model_on(day)][0]

    def _opening(self, day: date) -> Reading | None:
        return self.readings.opening(day, self._register(day + DAY))

    def _chain(self) -> None:
        span, day = self._span, self._span.first - DAY
        last = self._opening(day) or self.readings.opening(span.first, self._register(span.first))
        if last is None:
            self.gaps.append(span)
            return
        self._go_on_from(day, last)
        days = {each for each in self.readings.by_day if last.fact.date < each <= span.last}
        if span.last + DAY in self.readings.by_day:
            days.add(span.last)
        for next_day in sorted(days):
            period = Period(day + DAY, next_day)
            if last is None or self._is_broken(last, period):
                restart = self._opening(next_day)
            elif counted := self._count(last, period):
                # After a replacement or a stand-in, counting goes on from the same reading.
                day, last = next_day, counted if self._register(next_day + DAY) in counted.opening else None
                last = last or self._opening(next_day)
                if last and last is not counted:
                    self._above_floor = _floor_at(last)
                continue
            else:
                restart = next((x for x in self.readings.by_day.get(next_day, ()) if x.rank == REPLACEMENT), None)
            if restart and self._register(next_day + DAY) in restart.opening:
                self.gaps.append(period)
                day, last, self._above_floor = next_day, restart, None
                self._go_on_from(day, last)
        rest = Period(day + DAY, span.last)
        if rest and (last is None or self._is_broken(last, rest)):
            self.gaps.append(rest)

    def _is_broken(self, opening: Reading, period: Period) -> bool:
        """Whether no reading at the period's end could tell what happened in it."""
        if self._supply.solar.on(period.first) and not self.readings.with_export(opening.fact.date, opening.opening):
            message = (
                f"The reading of {opening.fact.date} ({opening.fact.id}) has no export registers, so the solar "
                "days after it cannot be settled. Send one that has."
            )
            self.findings.append(Finding("export_reading_missing", message, "N48", opening.fact.id))
            return True
        return self._supply.needs_a_reading_within(period)

    def _go_on_from(self, day: date, reading: Reading) -> None:
        self.counted[day] = reading
        if self._above_floor is None or self._above_floor.keys() != reading.opening.keys():
            self._above_floor = _floor_at(reading)

    def _count(self, before: Reading, period: Period) -> Reading | None:
        """The reading that closes the period, if one counts. On the last day, the next day's may stand in."""
        is_last, register = period.last == self._span.last, self._register(period.last)
        for day in (period.last, period.last + DAY) if is_last else (period.last,):
            reading = self.readings.closing(day, register)
            if reading is before:
                continue
            try:
                if reading:
                    self._add(before, reading, period)
                    return reading
                if not is_last:  # There it is the successor's, who may have other registers.
                    reading = self.readings.by_day[day][0]
                    raise _LeftOut("reading_registers_mismatch", "fits another tariff model", "report the change")
            except _LeftOut as why:
                assert reading
                message = (
                    f"The reading of {day} ({reading.fact.id}) {why.fault}, and is left out. Replace it, or "
                    f"{why.remedy}."
                )
                self.findings.append(Finding(why.code, message, "N49", reading.fact.id))
                self.left_out.add(reading.fact.key)
                if reading.rank == REPLACEMENT:  # The next day's reading is another meter's.
                    return None
        return None

    def _add(self, before: Reading, reading: Reading, period: Period) -> None:
        kwh = {register: self._consumed(before, reading, register) for register in reading.closing}
        total, floor = sum(kwh.values()), self._above_floor
        # With no operator's reading to stop at, a drop is held to the same limit as a rise.
        if self._implausible(total if floor else abs(total), period) and not self._borne_out(reading):
            fault = f"implies {total} kWh in {period.days} days"
            raise _LeftOut("reading_implausible", fault, "send it again as confirmed")
        usage = Usage(period, kwh, before.opening, reading.closing, reading.peak_kw)
        self.periods.append(self._with_export(usage, before, reading) if self._supply.solar.on(period.first) else usage)
        self.counted[period.last] = reading
        self._above_floor = _floor_at(reading) or (floor and {name: floor[name] + kwh[name] for name in kwh})

    def _with_export(self, usage: Usage, before: Reading, reading: Reading) -> Usage:
        """In a solar home each difference is rounded, and not each register."""
        start = self.readings.with_export(before.fact.date, before.opening)
        end = self.readings.with_export(reading.fact.date, reading.closing)
        assert start and start.exported
        if not (end and end.exported):
            raise _LeftOut("export_reading_missing", "has no export registers", "send one that has")
        kwh, exported = {}, {}
        for register, count in usage.kwh.items():
            was, now = start.registers[register], end.registers[register]
            kwh[register] = whole(count + (now - whole(now)) - (was - whole(was)))
            was, now = start.exported[register], end.exported[register]
            if now < was and not self._rollover(whole(was), whole(now)):
                fault = f"has exported {register} {now}, below the {was} of {start.date} ({start.id})"
                raise _LeftOut("export_regressed", fault, "the earlier one if that is wrong")
            exported[register] = whole(
                now - was + (10 ** (self._known.signed.register_digits or 0) if now < was else 0)
            )
        return replace(usage, kwh=kwh, exported=exported)

    def _consumed(self, before: Reading, reading: Reading, register: Register) -> int:
        start, count = before.opening[register], reading.closing[register]
        overstated = before.rank == ESTIMATE or (before.rank == CUSTOMER and reading.rank >= OPERATOR)
        if rolled_over := self._rollover(start, count):
            return rolled_over
        back = self._rollover(count, start) or start - count
        if back > 0 and overstated and (self._above_floor is None or back <= self._above_floor[register]):
            return -back
        if count >= start:
            return count - start
        floor = next(
            x for x in reversed(self.counted.values()) if not overstated or x.rank >= OPERATOR or x is self._first
        )
        fault = (
            f"has {register} {count}, below the {floor.opening.get(register, start)} of {floor.fact.date} "
            f"({floor.fact.id})"
        )
        raise _LeftOut("reading_regressed", fault, "the earlier one if that is wrong")

    @property
    def _first(self) -> Reading:
        return next(iter(self.counted.values()))

    def _rollover(self, start: int, count: int) -> int:
        """The kWh from the top tenth of the range to the bottom tenth; 0 when that is not what happened."""
        digits = self._known.signed.register_digits
        tenth = 10 ** (digits - 1) if digits else 0
        return count + 10 * tenth - start if 9 * tenth <= start < 10 * tenth and count < tenth else 0

    def _implausible(self, kwh: int, period: Period) -> bool:
        terms = self._known.terms(period.last)
        months_in_365ths = max(period.days * 12, 365)
        if kwh * 365 <= terms.implausible_multiple * terms.implausible_floor_kwh * months_in_365ths:
            return False
        usual = [Fraction(sum(self._supply.setups.on(period.last).monthly_estimate_kwh.values()))]
        usual += (Fraction(sum(each.kwh.values()) * 365, each.period.days * 12) for each in self.periods[-1:])
        return kwh * 365 > terms.implausible_multiple * max(usual) * months_in_365ths

    def _borne_out(self, reading: Reading) -> bool:
        if self.readings.is_confirmed(reading):
            return True
        following = self.readings.operators_next(reading) if reading.rank == OPERATOR else None
        return following is not None and all(
            following.closing[register] >= count or self._rollover(count, following.closing[register])
            for register, count in reading.closing.items()
        )

    def _missing(self) -> Iterator[Finding]:
        on, eve, last = self._known.on, self._span.first - DAY, self._span.last
        if not self.counted and on >= self._span.first:
            message = f"There is no reading of {eve} or the day after, so nothing can be settled. Send one."
            yield Finding("opening_reading_missing", message, "N48")
        is_read = any(self.readings.closing(day, self._register(last)) for day in (last, last + DAY))
        if on > last and last not in self.counted and (self.counted or not is_read):
            message = f"No reading of {last} or the day after counts, so the account cannot be closed. Send one."
            yield Finding("final_reading_missing", message, "N48", str(last))
        for before, change in pairwise(self._supply.setups.values):
            day = change.date - DAY
            if change.date not in self._span or change.tariff_model == before.tariff_model:
                continue
            if self._opening(day) is None or (day != eve and self.readings.closing(day, self._register(day)) is None):
                message = f"The change to {change.tariff_model} needs a reading of {day} in both models' registers."
                yield Finding("tariff_change_reading_missing", message, "N46", change.id)
        for day in self._supply.solar.changes_within(self._span):
            if day - DAY not in self.readings.by_day:
                message = f"The solar scheme changes on {day}, which needs a reading of the eve with export registers."
                yield Finding("export_reading_missing", message, "N48", str(day))


def _floor_at(reading: Reading) -> Counts | None:
    return dict.fromkeys(reading.opening, 0) if reading.rank >= OPERATOR else None
