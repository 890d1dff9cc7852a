"""HEP ODS load curves as one `meter.curve` message for each whole day."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import groupby

from consumers.files.context import Context, as_message, as_rejection, content_id
from consumers.files.tables import cells
from consumers.files.tables.cells import Cell
from consumers.files.tables.columns import BadRow
from consumers.files.tables.kinds.metering_rows import is_consumption
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from domain.metering.curves import QUARTER, quarter_starts
from domain.values.calendar import DAY, ZAGREB, business_day, month_end
from domain.values.money import plain
from infra.runtime import clock

Quarter = tuple[int, str]  # The minute of the day at which it ends, and its kWh.


@dataclass(slots=True)
class _Day:
    """Packed, since rows may come in any order and so all days are held until the file ends."""

    first_row: int
    packed: bytearray = field(default_factory=bytearray)
    has_use: bool = False

    def quarters(self) -> list[Quarter]:
        words = self.packed.decode().split()
        return list(zip(map(int, words[::2]), words[1::2], strict=True))


def read_curves(table: Table, context: Context) -> Iterator[Incoming]:
    days: dict[tuple[str, date], _Day] = {}
    for number, row in table.rows():
        try:
            if not is_consumption(table, number, row):
                context.skipped["rows of export or reactive energy"] += 1
                continue
            point, day, minute, kwh = _quarter(table, number, row)
        except BadRow as bad:
            yield as_rejection(f"{table.place}:{number}", row, bad.reason, bad.column)
            continue
        held = days.get((point, day)) or days.setdefault((point, day), _Day(number))
        held.packed += f"{minute} {kwh} ".encode()
        held.has_use |= kwh != "0"
    now = clock.now()
    for point, keys in groupby(sorted(days), lambda key: key[0]):
        yield from _messages(table.place, point, {day: days[point, day] for _, day in keys}, now, context)


def _quarter(table: Table, number: int, row: list[Cell]) -> tuple[str, date, int, str]:
    columns = table.columns
    point, day = columns.point(number, row), table.day(number, row)
    minute = columns.read(number, row, "time" if "time" in columns.index else "date", cells.minute_of_day)
    if columns.cell(row, "kwh") is not None or "kw" not in columns.index:
        kwh = table.number(number, row, "kwh")
    else:
        kwh = format(plain(Decimal(table.number(number, row, "kw")) / 4), "f")
    # A stamp marks the end of its quarter, so 00:00 closes the day before.
    return (point, day, minute, kwh) if minute else (point, day - DAY, 1440, kwh)


def _messages(place: str, point: str, days: dict[date, _Day], now: datetime, context: Context) -> Iterator[Incoming]:
    today = business_day(now)
    last_used = max((day for day, held in days.items() if held.has_use), default=date.min)
    # The export pads its month with zeros, and does not say when it was made: that may have been its last day.
    padded = not context.keep_zeros and max(days) > last_used
    month_may_be_padded = not context.keep_zeros and last_used == month_end(last_used)
    for day, held in days.items():
        quarters, origin = held.quarters(), f"{place}:{held.first_row}"
        if not held.has_use and (day >= today or (padded and day > last_used)):
            context.skipped["rows of zeros after the last measurement (--keep-zeros takes past ones)"] += len(quarters)
            continue
        try:
            values = _in_order(day, quarters)
            is_cut = padded or (month_may_be_padded and set(values[-4:]) == {"0"})
            if values[-1] == "0" and (day >= today or (is_cut and day == last_used)):
                raise BadRow(f"{day} is incomplete: it ends in the zeros that pad the export (or pass --keep-zeros)")
        except BadRow as bad:
            yield as_rejection(origin, (point, day, *(f"{_clock(at)} {kwh}" for at, kwh in quarters)), bad.reason)
        else:
            data, identity = {"date": str(day), "kwh": values}, content_id(point, str(day), values)
            yield as_message(origin, "meter.curve", point, data, source="load-curve", id=identity, time=now.isoformat())


@lru_cache(maxsize=1024)
def _stamps(day: date) -> tuple[list[int], list[int]]:
    """The quarter that ends as the clock changes may bear the time after the change, or the time before it."""
    starts = quarter_starts(day)
    ends = [(start.astimezone(UTC) + QUARTER).astimezone(ZAGREB) for start in starts]
    return [x.hour * 60 + x.minute or 1440 for x in ends], [x.hour * 60 + x.minute + 15 for x in starts]


def _in_order(day: date, quarters: list[Quarter]) -> list[str]:
    if quarters[0][0] > quarters[-1][0]:  # Newest first, which matters for the hour that comes twice.
        quarters = quarters[::-1]
    by_stamp: dict[int, list[str]] = {}
    for minute, kwh in quarters:
        by_stamp.setdefault(minute, []).append(kwh)
    faults = [(_fault(day, Counter(stamps), by_stamp), stamps) for stamps in _stamps(day)]
    fault, stamps = min(faults, key=lambda each: each[0] is not None)
    if fault:
        raise BadRow(fault)
    return [by_stamp[stamp].pop(0) for stamp in stamps]


def _fault(day: date, needed: Counter[int], by_stamp: dict[int, list[str]]) -> str | None:
    missing = needed - Counter({stamp: len(values) for stamp, values in by_stamp.items()})
    if missing:
        have, of = needed.total() - missing.total(), needed.total()
        return f"{day} is incomplete: it has {have} of {of} quarter hours, and none that ends at {_clock(min(missing))}"
    for stamp, values in by_stamp.items():
        # A row may be repeated, and the hour that a spring day lacks may be filled with zeros.
        if not set(values) <= (set(values[: needed[stamp]]) or {"0"}):
            return f"{day} has a value too many for the quarter hour that ends at {_clock(stamp)}"
    return None


def _clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
