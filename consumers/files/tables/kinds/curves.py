"""HEP ODS load curves as one `meter.curve` message for each whole day.

A row's *stamp* is the minute of the day at which its quarter hour ends.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from consumers.files.context import Context, as_message, as_rejection, content_id
from consumers.files.tables.cells import Row
from consumers.files.tables.columns import BadRow
from consumers.files.tables.dates import MINUTES_IN_A_DAY, minute_of_day
from consumers.files.tables.kinds.metering_rows import is_consumption
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from domain.metering.curves import QUARTER, quarter_starts
from domain.values.calendar import DAY, ZAGREB, business_day, month_end
from domain.values.money import plain
from infra.runtime import clock
from infra.words.english import Worded, say


class _Quarter(NamedTuple):
    stamp: int
    kwh: str


@dataclass(slots=True)
class _DayRows:
    """Packed, since rows may come in any order and so all days are held until the file ends."""

    first_row: int
    packed: bytearray = field(default_factory=bytearray)
    has_use: bool = False

    def add(self, stamp: int, kwh: str) -> None:
        self.packed += f"{stamp} {kwh} ".encode()
        if kwh != "0":
            self.has_use = True

    def quarters(self) -> list[_Quarter]:
        words = self.packed.decode().split()
        return [_Quarter(int(stamp), kwh) for stamp, kwh in zip(words[::2], words[1::2], strict=True)]


def read_curves(table: Table, context: Context) -> Iterator[Incoming]:
    by_point: dict[str, dict[date, _DayRows]] = defaultdict(dict)
    for number, row in table.rows():
        try:
            if not is_consumption(table, number, row):
                context.skipped["not_consumption"] += 1
                continue
            point = table.columns.point(number, row)
            day, stamp = _day_and_stamp(table, number, row)
            kwh = _kwh(table, number, row)
        except BadRow as bad:
            yield as_rejection(f"{table.place}:{number}", row, bad.reason, table.columns.as_headed(bad.column))
            continue
        days = by_point[point]
        if day not in days:
            days[day] = _DayRows(first_row=number)
        days[day].add(stamp, kwh)
    now = clock.now()
    for point in sorted(by_point):
        yield from _messages(table.place, point, by_point[point], now, context)


def _day_and_stamp(table: Table, number: int, row: Row) -> tuple[date, int]:
    day = table.day(number, row)
    time_column = "time" if "time" in table.columns.index else "date"
    stamp = table.columns.read(number, row, time_column, minute_of_day)
    if stamp == 0:  # 00:00 closes the day before.
        return day - DAY, MINUTES_IN_A_DAY
    return day, stamp


def _kwh(table: Table, number: int, row: Row) -> str:
    if table.has(row, "kwh") or "kw" not in table.columns.index:
        return table.number(number, row, "kwh")
    kw = Decimal(table.number(number, row, "kw"))
    kwh = kw / 4  # That power for a quarter of an hour.
    return format(plain(kwh), "f")


def _messages(
    place: str, point: str, days: dict[date, _DayRows], now: datetime, context: Context
) -> Iterator[Incoming]:
    today = business_day(now)
    last_day_with_use = max((day for day, rows in days.items() if rows.has_use), default=date.min)

    def is_padding(day: date) -> bool:
        """The export pads its month with zeros. This is asked of a day that has only zeros."""
        if day >= today:
            return True
        return day > last_day_with_use and not context.keep_zeros

    def ends_in_padding(day: date, values: list[str]) -> bool:
        if values[-1] != "0":
            return False
        if day >= today:
            return True
        if context.keep_zeros or day != last_day_with_use:
            return False
        if max(days) > day:  # Whole days of zeros follow.
            return True
        # The export does not say when it was made, and that may have been on the month's last day.
        last_hour = values[-4:]
        return day == month_end(day) and set(last_hour) == {"0"}

    for day in sorted(days):
        rows = days[day]
        quarters = rows.quarters()
        origin = f"{place}:{rows.first_row}"
        if not rows.has_use and is_padding(day):
            context.skipped["padding"] += len(quarters)
            continue
        try:
            values = _kwh_in_order(day, quarters)
            if ends_in_padding(day, values):
                raise BadRow(say("curve_ends_in_padding", day=day))
        except BadRow as bad:
            listed = [f"{_as_time(quarter.stamp)} {quarter.kwh}" for quarter in quarters]
            yield as_rejection(origin, (point, day, *listed), bad.reason)
            continue
        data = {"date": str(day), "kwh": values}
        message_id = content_id(point, str(day), values)
        yield as_message(origin, "meter.curve", point, data, source="load-curve", id=message_id, time=now.isoformat())


@lru_cache(maxsize=1024)
def _possible_stamps(day: date) -> tuple[list[int], list[int]]:
    """The quarter that ends as the clock changes may bear the time after the change, or the time before it."""
    after_the_change = []
    before_the_change = []
    for start in quarter_starts(day):
        end = (start.astimezone(UTC) + QUARTER).astimezone(ZAGREB)
        after_the_change.append(_minute(end) or MINUTES_IN_A_DAY)  # Midnight is 24:00.
        before_the_change.append(_minute(start) + 15)
    return after_the_change, before_the_change


def _kwh_in_order(day: date, quarters: list[_Quarter]) -> list[str]:
    is_newest_first = quarters[0].stamp > quarters[-1].stamp
    if is_newest_first:  # It matters for the hour that comes twice.
        quarters = quarters[::-1]
    by_stamp: dict[int, list[str]] = {}
    for stamp, kwh in quarters:
        by_stamp.setdefault(stamp, []).append(kwh)
    faults = []
    for stamps in _possible_stamps(day):
        fault = _fault(day, Counter(stamps), by_stamp)
        if fault is None:
            return [by_stamp[stamp].pop(0) for stamp in stamps]
        faults.append(fault)
    raise BadRow(faults[0])


def _fault(day: date, needed: Counter[int], by_stamp: dict[int, list[str]]) -> Worded | None:
    given = Counter({stamp: len(values) for stamp, values in by_stamp.items()})
    missing = needed - given
    if missing:
        present = needed.total() - missing.total()
        return say("curve_lacks_quarters", day=day, present=present, needed=needed.total(), time=_as_time(min(missing)))
    for stamp, values in by_stamp.items():
        # A row may be repeated, and the hour that a spring day lacks may be filled with zeros.
        used = values[: needed[stamp]]
        allowed = set(used) if used else {"0"}
        if not allowed.issuperset(values):
            return say("curve_value_too_many", day=day, time=_as_time(stamp))
    return None


def _minute(moment: datetime) -> int:
    return moment.hour * 60 + moment.minute


def _as_time(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
