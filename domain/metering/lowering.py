"""A step back shows that the readings before it were too high (T7).

Each is lowered to the lowest that a later one shows. So kWh that were never used go back at the price, the VAT and the
threshold at which they were billed, and to the customer who was billed for them.
"""

from msgspec import Struct
from msgspec.structs import replace

from domain.events.invoices import Usage
from domain.metering.meter import Meter
from domain.metering.readings import Counts
from domain.values.calendar import DAY


class Overstated(Struct, frozen=True, gc=False):
    """By how many kWh a reading is too high. A register that is right is left out."""

    taken: Counts = {}
    exported: Counts = {}

    def __bool__(self) -> bool:
        return bool(self.taken or self.exported)


class Lowered(Struct, frozen=True):
    periods: list[Usage]
    opening: Overstated  # For the predecessor, whose closing reading it is.


def lowered(meter: Meter, closing: Overstated, digits: int | None) -> Lowered:
    """It goes from the last period back to the first. `closing` is what a successor's readings show."""
    periods = list(meter.periods)
    overstated = closing
    day = meter.span.last  # The day of the reading that `overstated` is about.
    for number in reversed(range(len(periods))):
        usage = periods[number]
        if usage.period.last != day:  # A gap follows it, so later readings tell nothing about it.
            overstated = Overstated()
        if overstated or _steps_back(usage):
            periods[number], overstated = _lower(usage, overstated, _start_stands(meter, number), digits)
        day = usage.period.first - DAY
    if day != meter.span.first - DAY:
        overstated = Overstated()
    return Lowered(periods, overstated)


def _steps_back(usage: Usage) -> bool:
    return min(usage.kwh.values()) < 0 or (usage.exported is not None and min(usage.exported.values()) < 0)


def _start_stands(meter: Meter, number: int) -> bool:
    """Whether the days before this period were billed, but not by its first reading and by us.

    Lowering that reading would then give nothing back. So it stands, and a step back below it is a negative quantity.
    """
    usage = meter.periods[number]
    if usage.period.first == meter.span.first:
        return not meter.continues_predecessor
    if number == 0:
        return False
    earlier = meter.periods[number - 1]
    return earlier.period.last + DAY == usage.period.first and earlier.kwh.keys() != usage.kwh.keys()


def _lower(usage: Usage, end: Overstated, start_stands: bool, digits: int | None) -> tuple[Usage, Overstated]:
    """The period with its last reading lowered by `end`, and by how much its first must be."""
    kwh, taken_too_high = _less(usage.kwh, end.taken, start_stands)
    exported = None
    exported_too_high: Counts = {}
    if usage.exported is not None:
        exported, exported_too_high = _less(usage.exported, end.exported, start_stands)
    assert usage.opening and usage.closing
    opening = _state_less(usage.opening, taken_too_high, digits)
    closing = _state_less(usage.closing, end.taken, digits)
    usage = replace(usage, kwh=kwh, exported=exported, opening=opening, closing=closing)
    return usage, Overstated(taken_too_high, exported_too_high)


def _less(kwh: Counts, end_too_high: Counts, start_stands: bool) -> tuple[Counts, Counts]:
    """The period's kWh, and by how much its first reading is too high."""
    left = {}
    start_too_high = {}
    for register, count in kwh.items():
        left[register] = count - end_too_high.get(register, 0)
        if left[register] < 0 and not start_stands:
            start_too_high[register] = -left[register]
            left[register] = 0
    return left, start_too_high


def _state_less(state: Counts, kwh: Counts, digits: int | None) -> Counts:
    lower = {}
    for register, count in state.items():
        lower[register] = count - kwh.get(register, 0)
        if lower[register] < 0 and digits:  # Back across a rollover.
            lower[register] += 10**digits
    return lower
