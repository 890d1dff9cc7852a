"""The kWh between two readings, or why the later one is left out (N48, N49).

The registers of what is taken and those of what is exported get the same checks.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from msgspec import Struct

from domain.events.invoices import Usage
from domain.events.known import Known
from domain.metering.readings import Counts, Rank, Reading, Readings, difference
from domain.metering.supply import Supply
from domain.values.calendar import Period
from domain.values.phrases import Phrase, Word, phrase
from domain.values.tariff_models import Register

Direction = Literal["taken", "exported"]


class LeftOut(Exception):
    def __init__(self, code: str, fault: Phrase, remedy: Phrase) -> None:
        self.code = code
        self.fault = fault
        self.remedy = remedy


class Floor(Struct, frozen=True, gc=False):
    """An earlier reading that a step back may not go below."""

    reading: Reading
    kwh_since: Counts
    yields_to_the_operator: bool = False


class Position(Struct, frozen=True, gc=False):
    """Where the counting of one direction stands: the reading to go on from, and the floors below it."""

    reading: Reading
    floors: tuple[Floor, ...] = ()

    @classmethod
    def at(cls, reading: Reading) -> "Position":
        """With nothing known before it. An operator's reading is its own floor."""
        if reading.is_operators:
            return cls(reading, (Floor(reading, dict.fromkeys(reading.opening, 0)),))
        return cls(reading)

    def after(self, reading: Reading, kwh: Counts) -> "Position":
        if reading.is_operators:
            return Position.at(reading)
        floors = []
        for floor in self.floors:
            kwh_since = {register: floor.kwh_since[register] + kwh[register] for register in kwh}
            floors.append(Floor(floor.reading, kwh_since, floor.yields_to_the_operator))
        return Position(reading, tuple(floors))

    def for_a_successor(self) -> "Position":
        """Only the operator may step back below the reading that closed a contract, and no further than before."""
        # A finding names its floor, and must not tell the successor of an earlier reading (N50).
        floors = [Floor(self.reading, each.kwh_since) for each in self.floors if not each.yields_to_the_operator]
        floors.append(Floor(self.reading, dict.fromkeys(self.reading.opening, 0), yields_to_the_operator=True))
        return Position(self.reading, tuple(floors))


class Checks:
    def __init__(self, direction: Direction, readings: Readings, known: Known, supply: Supply) -> None:
        self._direction = direction
        self._readings = readings
        self._known = known
        self._supply = supply
        self._digits = known.signed.register_digits

    def kwh(self, position: Position, reading: Reading, period: Period, last_period: Usage | None) -> Counts:
        """From the position up to this reading, negative for a step back. Raises `LeftOut`."""
        floors = [each for each in position.floors if not (each.yields_to_the_operator and reading.is_operators)]
        kwh = {register: self._of_register(position.reading, reading, register, floors) for register in reading.closing}
        total = sum(kwh.values())
        size = total
        if not floors:  # With no floor to stop at, a drop is held to the same limit as a rise.
            size = abs(total)
        if self._is_implausible(size, period, last_period) and not self._is_corroborated(reading):
            fault = phrase("implies_kwh_taken", kwh=Decimal(total), days=period.days)
            if self._direction == "exported":
                fault = phrase("implies_kwh_exported", kwh=Decimal(total), days=period.days)
            raise LeftOut("reading_implausible", fault, phrase("or_confirm_the_reading"))
        return kwh

    def _of_register(self, before: Reading, reading: Reading, register: Register, floors: Sequence[Floor]) -> int:
        kwh = difference(before.opening[register], reading.closing[register], self._digits)
        if kwh >= 0:
            return kwh
        in_the_way = _in_the_way_of_a_step_back(before, reading, register, -kwh, floors)
        if in_the_way is None:
            return kwh
        if reading.closing[register] > before.opening[register]:  # So it is a rise, and no step back across a rollover.
            return reading.closing[register] - before.opening[register]
        code = "reading_regressed"
        name: Word | Phrase = Word("register", register)
        if self._direction == "exported":
            code = "export_regressed"
            name = phrase("register_of_export", register=name)
        fault = phrase(
            "is_below_an_earlier_reading",
            register=name,
            shown=Decimal(reading.closing[register]),
            earlier=Decimal(in_the_way.opening[register]),
            day=in_the_way.fact.date,
            id=in_the_way.fact.id,
        )
        raise LeftOut(code, fault, phrase("or_replace_the_earlier_reading"))

    def _is_implausible(self, kwh: int, period: Period, last_period: Usage | None) -> bool:
        """More than ten times the usual use, over at least a month."""
        terms = self._known.terms(period.last)
        if self._direction == "taken":
            estimate = sum(self._supply.setups.on(period.last).monthly_estimate_kwh.values())
            least = max(terms.implausible_floor_kwh, estimate)
            last_kwh = last_period.kwh if last_period else None
        else:
            least = terms.implausible_export_floor_kwh
            last_kwh = last_period.exported if last_period else None
        if kwh <= terms.implausible_multiple * least:
            return False
        usual = Fraction(least)
        if last_period and last_kwh:
            usual = max(usual, sum(last_kwh.values()) / _months(last_period.period))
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
            if later < shown and difference(shown, later, self._digits) < 0:
                return False
        return True


def _in_the_way_of_a_step_back(
    before: Reading, reading: Reading, register: Register, kwh: int, floors: Sequence[Floor]
) -> Reading | None:
    """T7: any reading corrects an estimate, and the operator's corrects the customer's."""
    may_correct = before.rank is Rank.ESTIMATE or (before.rank is Rank.CUSTOMER and reading.is_operators)
    if not may_correct:
        return before
    for floor in floors:
        if kwh > floor.kwh_since[register]:
            return floor.reading
    return None


def _months(period: Period) -> Fraction:
    return Fraction(period.days * 12, 365)
