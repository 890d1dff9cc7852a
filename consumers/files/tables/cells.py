"""Reading one cell of a table. What could mean two things is refused, with the option that settles it."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal, InvalidOperation
from functools import lru_cache

from consumers.files.context import DateOrder, DecimalMark
from domain.values.calendar import EARLIEST_DAY, LATEST_DAY
from domain.values.money import plain

Cell = str | int | float | date | time | timedelta | None

_EXCEL_EPOCH = date(1899, 12, 30)
_CLOCK = r"(?:[ T]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?(?:Z|[-+]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?)\.?{_CLOCK}", re.ASCII)
_DOTTED = re.compile(rf"(\d\d?)\. ?(\d\d?)\. ?(\d{{4}})\.?{_CLOCK}", re.ASCII)
_SLASHED = re.compile(rf"(\d\d?)[-/](\d\d?)[-/](\d{{4}}){_CLOCK}", re.ASCII)
_TIME = re.compile(r"(?:.*[ T])??(\d\d?):(\d\d)(?::00(?:[.,]0+)?)?(?: ?([AaPp])[Mm])?", re.ASCII)
_NUMBERS: dict[DecimalMark, re.Pattern[str]] = {
    "comma": re.compile(r"(\d+|[1-9]\d{0,2}([. '’]\d{3})+)(,\d+)?|,\d+", re.ASCII),
    "point": re.compile(r"(\d+|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d+)?|\.\d+", re.ASCII),
}
_ROUNDED = re.compile(r"\d[.,]\d+E\+?\d+", re.IGNORECASE)
_YES = ("yes", "da", "y", "d", "true", "1", "1.0")
_CURRENCIES = {"eur": "EUR", "€": "EUR", "hrk": "HRK", "kn": "HRK"}
_HARMLESS = re.compile(r"[-+0-9.,/: ]{1,24}")


class BadCell(ValueError):
    def __init__(self, cell: Cell, reason: str) -> None:
        # Reasons are published, so only what looks like a number or a date is quoted.
        super().__init__(f"{cell} {reason}" if _HARMLESS.fullmatch(str(cell)) else f"it {reason}")


def tidy(cell: Cell) -> Cell:
    """Without stray spaces, or the marks with which a spreadsheet keeps a cell as text. None when empty."""
    if not isinstance(cell, str):
        return cell
    text = " ".join(cell.replace("\ufeff", "").replace("\u200b", "").split())
    return (text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")) or None


def metering_point(cell: Cell) -> str:
    """Ten digits, with the leading zeros that a spreadsheet drops."""
    if cell is None:
        raise BadCell(cell, "is empty")
    text = str(cell)
    if re.fullmatch(r"[\d.,]+E\+?\d+", text, re.IGNORECASE):
        raise BadCell(cell, "was rounded by a spreadsheet; format the column as text and export it again")
    is_grouped = re.fullmatch(r"[0-9]{1,3}([.,\s][0-9]{3}){2,3}", text)  # As a number with thousands.
    digits = re.fullmatch(r"(\d{1,10})([.,]0{1,2})?", re.sub(r"\D", "", text) if is_grouped else text, re.ASCII)
    return digits[1].zfill(10) if digits else text


def words(cell: Cell) -> str:
    """An id or a name, which a spreadsheet may have taken for a number."""
    if cell is None:
        raise BadCell(cell, "is empty")
    if isinstance(cell, date | time | timedelta) or _ROUNDED.fullmatch(str(cell)):
        raise BadCell("", "was turned into a date or rounded by a spreadsheet; format the column as text")
    if "\ufffd" in str(cell):
        raise BadCell("", "has letters that were lost in saving; save the file as UTF-8")
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def oib(cell: Cell) -> str:
    """Eleven digits, with the leading zeros that a spreadsheet drops."""
    digits = re.fullmatch(r"(\d{1,11})([.,]0{1,2})?", text := words(cell), re.ASCII)
    return digits[1].zfill(11) if digits else text


def yes_or_no(cell: Cell) -> bool:
    answer = str(cell).lower()
    if answer not in (*_YES, "no", "ne", "n", "false", "0", "0.0"):
        raise BadCell("", "is neither yes (da) nor no (ne)")
    return answer in _YES


def currency(cell: Cell) -> str:
    if str(cell).lower() not in _CURRENCIES:
        raise BadCell("", "is neither EUR nor HRK")
    return _CURRENCIES[str(cell).lower()]


def bare(cell: Cell) -> tuple[Cell, bool, str | None]:
    """An amount without its sign and currency; whether it is negative; and that currency."""
    if not isinstance(cell, str):
        is_negative = isinstance(cell, int | float) and cell < 0
        return -cell if isinstance(cell, int | float) and is_negative else cell, is_negative, None
    named = re.search(r"€|eur|hrk|kn", cell, re.IGNORECASE)
    text = cell.replace(named[0], "", 1).strip() if named else cell
    signed = re.fullmatch(r"[-−–] ?(.*)|(.*?) ?-|\((.*)\)", text)
    return (
        "".join(filter(None, signed.groups())).strip() if signed else text.removeprefix("+"),
        bool(signed),
        named and currency(named[0]),
    )


def _readings_of(text: str) -> dict[DecimalMark, str]:
    found = {}
    for mark, pattern in _NUMBERS.items():
        if pattern.fullmatch(text):
            digits = re.sub("[^0-9,]" if mark == "comma" else "[^0-9.]", "", text)
            found[mark] = digits.replace(",", ".")
    return found


def decimal_mark_shown(cell: Cell) -> DecimalMark | None:
    marks = _readings_of(cell) if isinstance(cell, str) and not cell.isdecimal() else {}
    return next(iter(marks)) if len(marks) == 1 else None


def number(cell: Cell, mark: DecimalMark | None, *, never_thousands: bool = False) -> str:
    """As plain digits with a decimal point."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        # Fifteen digits are all that a spreadsheet shows; the rest is the noise of binary fractions.
        return _plain(cell, f"{cell:.15g}" if isinstance(cell, float) else str(cell))
    text = str(cell).lower().removesuffix("kwh").strip()
    if text.isascii() and text.isdecimal():
        return text.lstrip("0") or "0"
    if scientific := re.fullmatch(r"(\d)[.,](\d{1,20})e\+?(\d\d?)", text, re.ASCII):
        if len(scientific[2]) < int(scientific[3]):
            raise BadCell(cell, "was rounded by a spreadsheet; show all its digits and export it again")
        return _plain(cell, text.replace(",", "."))
    readings = _readings_of(text) if len(text) < 64 else {}
    if not readings:
        raise BadCell(
            cell, "is empty" if cell is None else "is negative" if re.match(r"-\d", text) else "is not a number"
        )
    if len(set(readings.values())) > 1:
        mark = mark or (("comma" if "," in text else "point") if never_thousands else None)
        if mark is None:
            meanings = " or ".join(str(plain(Decimal(each))) for each in readings.values())
            raise BadCell(cell, f"could be {meanings}; settle it with --decimal comma or --decimal point")
        return _plain(cell, readings[mark])
    return _plain(cell, next(iter(readings.values())))


def _plain(cell: Cell, digits: str) -> str:
    try:
        value = Decimal(digits)
    except InvalidOperation:
        value = Decimal("NaN")
    if not value.is_finite() or not 0 <= value < 10**15:
        raise BadCell(cell, "is negative or out of range")
    return format(plain(value), "f")


def date_order_shown(cell: Cell) -> DateOrder | None:
    found = _SLASHED.fullmatch(cell) if isinstance(cell, str) else None
    if found is None or (int(found[1]) > 12) == (int(found[2]) > 12):
        return None
    return "dmy" if int(found[1]) > 12 else "mdy"


@lru_cache(maxsize=4096)
def day(cell: Cell, order: DateOrder | None) -> date:
    try:
        found = cell.date() if isinstance(cell, datetime) else cell if isinstance(cell, date) else _day(cell, order)
    except BadCell:
        raise
    except (ValueError, OverflowError):
        raise BadCell(cell, "is not a day of the calendar") from None
    if not EARLIEST_DAY <= found <= LATEST_DAY:
        raise BadCell(cell, f"is not a day between {EARLIEST_DAY} and {LATEST_DAY}")
    return found


def _day(cell: Cell, order: DateOrder | None) -> date:
    text = str(cell)
    if found := _YEAR_FIRST.fullmatch(text):
        return date(int(found[1]), int(found[2]), int(found[3]))
    if found := _DOTTED.fullmatch(text):
        return date(int(found[3]), int(found[2]), int(found[1]))
    if found := _SLASHED.fullmatch(text):
        first, second, year = map(int, found.groups())
        order = order or date_order_shown(text)
        if order is None and first != second and first <= 12:
            raise BadCell(cell, "could have the day or the month first; settle it with --date-order dmy or mdy")
        return date(year, first, second) if order == "mdy" else date(year, second, first)
    if found := re.fullmatch(r"(\d{5})([.,]\d+)?", text, re.ASCII):
        return _EXCEL_EPOCH + timedelta(int(found[1]))
    if found := re.fullmatch(r"(\d\d?)(\d\d)((?:19|20)\d\d)(\.0)?", text, re.ASCII):
        return date(int(found[3]), int(found[2]), int(found[1]))
    if re.fullmatch(r"\d{8}", text, re.ASCII):
        return date.fromisoformat(text)
    raise BadCell(cell, "is empty" if cell is None else "is not a date such as 30.04.2016. or 2016-04-30")


@lru_cache(maxsize=4096)
def minute_of_day(cell: Cell) -> int:
    """From 0 to 1440."""
    minutes: float | None = None
    if isinstance(cell, datetime | time):
        # A spreadsheet holds 24:00 as the start of its first day.
        overflow = isinstance(cell, datetime) and cell.date() == date(1900, 1, 1)
        minutes = 1440 * overflow + cell.hour * 60 + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
    elif isinstance(cell, timedelta):
        minutes = cell.total_seconds() / 60
    elif found := _TIME.fullmatch(str(cell)):
        hour = int(found[1]) % 12 + 12 * (found[3] in "Pp") if found[3] else int(found[1])
        minutes = hour * 60 + int(found[2]) if int(found[2]) < 60 else None
    elif found := re.fullmatch(r"(0|1|\d{5})([.,]\d+)?", str(cell), re.ASCII):
        minutes = 1440 * (float(f"0{found[2] or ''}".replace(",", ".")) + (found[1] == "1"))
    if minutes is None or not 0 <= minutes <= 1440 or abs(minutes - round(minutes / 15) * 15) > 0.1:
        raise BadCell(cell, "is not the end of a quarter hour, such as 00:15")
    return round(minutes)
