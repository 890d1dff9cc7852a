"""Reading a cell that holds a day, or a time of day."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from consumers.files.context import DateOrder
from consumers.files.tables.cells import BadCell, Cell
from domain.values.calendar import EARLIEST_DAY, LATEST_DAY
from domain.values.phrases import phrase

MINUTES_IN_A_DAY = 1440
_EXCEL_EPOCH = date(1899, 12, 30)
_OPTIONAL_TIME = r"(?:[ T]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?(?:Z|[-+]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)\.?{_OPTIONAL_TIME}", re.ASCII)
_DOTTED = re.compile(rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{{4}})\.?{_OPTIONAL_TIME}", re.ASCII)
_RUN_TOGETHER = re.compile(r"(?P<day>\d\d?)(?P<month>\d\d)(?P<year>(?:19|20)\d\d)(\.0)?", re.ASCII)
_SLASHED = re.compile(rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<year>\d{{4}}){_OPTIONAL_TIME}", re.ASCII)
_TIME = re.compile(
    r"(?:.*[ T])??(?P<hour>\d\d?):(?P<minute>\d\d)(?::00(?:[.,]0+)?)?(?: ?(?P<am_pm>[AaPp])[Mm])?", re.ASCII
)
# A spreadsheet counts days from its epoch, and holds a time as a fraction of a day.
_SERIAL_DAY = re.compile(r"(?P<days>\d{5})([.,]\d+)?", re.ASCII)
_SERIAL_TIME = re.compile(r"(?P<days>0|1|\d{5})([.,](?P<fraction>\d+))?", re.ASCII)


def date_order_shown(cell: Cell) -> DateOrder | None:
    """None unless one of its first two numbers is too large for a month, and the other is not."""
    if not isinstance(cell, str):
        return None
    slashed = _SLASHED.fullmatch(cell)
    if slashed is None:
        return None
    first = int(slashed["first"])
    second = int(slashed["second"])
    if first > 12 and second <= 12:
        return "dmy"
    if second > 12 and first <= 12:
        return "mdy"
    return None


@lru_cache(maxsize=4096)
def day(cell: Cell, order: DateOrder | None) -> date:
    try:
        found = _any_day(cell, order)
    except BadCell:
        raise
    except (ValueError, OverflowError):
        raise BadCell(cell, phrase("cell_no_such_day")) from None
    if not EARLIEST_DAY <= found <= LATEST_DAY:
        raise BadCell(cell, phrase("cell_day_out_of_range", first=EARLIEST_DAY, last=LATEST_DAY))
    return found


def _any_day(cell: Cell, order: DateOrder | None) -> date:
    if cell is None:
        raise BadCell(cell, phrase("cell_empty"))
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, date):
        return cell
    text = str(cell)
    for pattern in (_YEAR_FIRST, _DOTTED, _RUN_TOGETHER):
        if found := pattern.fullmatch(text):
            return date(int(found["year"]), int(found["month"]), int(found["day"]))
    if found := _SLASHED.fullmatch(text):
        return _slashed_day(found, order or date_order_shown(text))
    if found := _SERIAL_DAY.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(int(found["days"]))
    if re.fullmatch(r"\d{8}", text, re.ASCII):
        return date.fromisoformat(text)
    raise BadCell(cell, phrase("cell_not_a_date"))


def _slashed_day(found: re.Match[str], order: DateOrder | None) -> date:
    first = int(found["first"])
    second = int(found["second"])
    year = int(found["year"])
    could_be_either = first != second and first <= 12
    if order is None and could_be_either:
        raise BadCell(found.string, phrase("cell_two_dates"))
    if order == "mdy":
        return date(year, month=first, day=second)
    return date(year, month=second, day=first)


@lru_cache(maxsize=4096)
def minute_of_day(cell: Cell) -> int:
    """From 0 to 1440."""
    minutes = _minutes(cell)
    if minutes is None or not _ends_a_quarter_hour(minutes):
        raise BadCell(cell, phrase("cell_not_a_quarter"))
    return round(minutes)


def _ends_a_quarter_hour(minutes: float) -> bool:
    if not 0 <= minutes <= MINUTES_IN_A_DAY:
        return False
    nearest = round(minutes / 15) * 15
    return abs(minutes - nearest) <= 0.1


def _minutes(cell: Cell) -> float | None:
    if isinstance(cell, datetime | time):
        minutes = cell.hour * 60 + cell.minute
        if isinstance(cell, datetime) and cell.date() == date(1900, 1, 1):
            minutes += MINUTES_IN_A_DAY  # A spreadsheet holds 24:00 as the start of its first day.
        return minutes + (cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 60
    if found := _TIME.fullmatch(str(cell)):
        return _minutes_on_the_clock(found)
    if found := _SERIAL_TIME.fullmatch(str(cell)):
        part_of_day = float("0." + (found["fraction"] or "0"))
        if found["days"] == "1":  # 24:00 is a whole day.
            part_of_day += 1
        return MINUTES_IN_A_DAY * part_of_day
    return None


def _minutes_on_the_clock(found: re.Match[str]) -> int | None:
    hour = int(found["hour"])
    minute = int(found["minute"])
    if minute >= 60:
        return None
    if found["am_pm"] in ("A", "a"):
        hour = hour % 12
    elif found["am_pm"] in ("P", "p"):
        hour = hour % 12 + 12
    return hour * 60 + minute
