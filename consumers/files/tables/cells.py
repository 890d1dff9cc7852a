"""Reading one cell of a table. What could mean two things is refused, with the option that settles it."""

import re
from datetime import date, time, timedelta
from decimal import Decimal, InvalidOperation
from typing import NamedTuple, Self

from consumers.files.context import DecimalMark
from domain.values.money import Part, plain
from domain.values.phrases import Phrase, phrase
from domain.values.text import fold
from infra.words.english import Worded, say

Cell = str | int | float | date | time | timedelta | None
Row = list[Cell]

_NUMBERS: dict[DecimalMark, re.Pattern[str]] = {
    "comma": re.compile(r"(\d+|[1-9]\d{0,2}([. '’]\d{3})+)(,\d+)?|,\d+", re.ASCII),
    "point": re.compile(r"(\d+|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d+)?|\.\d+", re.ASCII),
}
_SCIENTIFIC = re.compile(r"\d[.,](?P<decimals>\d{1,20})e\+?(?P<exponent>\d\d?)", re.ASCII)
_NEGATIVE = re.compile(r"[-−–] ?(.*)|(.*?) ?-|\((.*)\)")  # -5, 5- or (5)
_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d[.,]\d+E\+?\d+", re.IGNORECASE)
_YES = ("yes", "da", "y", "d", "true", "1", "1.0")
_NO = ("no", "ne", "n", "false", "0", "0.0")
_CURRENCIES = {"eur": "EUR", "€": "EUR", "hrk": "HRK", "kn": "HRK"}
_CURRENCY_SYMBOL = re.compile("€|eur|hrk|kn", re.IGNORECASE)
_NOT_OF_THE_NUMBER = {"comma": re.compile("[^0-9,]"), "point": re.compile("[^0-9.]")}
_PARTS: dict[str, Part] = {
    "principal": "principal",
    "glavnica": "principal",
    "interest": "interest",
    "kamata": "interest",
    "kamate": "interest",
    "costs": "costs",
    "trosak": "costs",
    "troskovi": "costs",
}
_NUMBER_OR_DATE = re.compile(r"[-+0-9.,/: ]{1,24}")


class BadCell(ValueError):
    """With "" for `cell`, the reason never quotes it."""

    def __init__(self, cell: Cell, reason: Phrase) -> None:
        self._cell = cell
        self._reason = reason

    def said(self) -> Worded:
        # Reasons are published, so only what looks like a number or a date is quoted.
        if _NUMBER_OR_DATE.fullmatch(str(self._cell)):
            return say("cell_quoted", cell=str(self._cell), reason=self._reason)
        return say("cell_unquoted", reason=self._reason)


class BadlyQuoted(str):
    """The last cell of a row that a stray quote has spoilt."""

    fault: Worded

    @classmethod
    def of(cls, cell: Cell, fault: Worded) -> Self:
        spoilt = cls(cell or '"')
        spoilt.fault = fault
        return spoilt


def tidy(cell: Cell) -> Cell:
    """Without stray spaces, or the marks with which a spreadsheet keeps a cell as text. None when empty."""
    if not isinstance(cell, str):
        return cell
    visible = cell.replace("\ufeff", "").replace("\u200b", "")
    text = " ".join(visible.split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1] or None
    return text.removeprefix("'") or None


def metering_point(cell: Cell) -> str:
    """Ten digits, with the leading zeros that a spreadsheet drops."""
    if cell is None:
        raise BadCell(cell, phrase("cell_empty"))
    text = str(cell)
    if re.fullmatch(r"[\d.,]+E\+?\d+", text, re.IGNORECASE):
        raise BadCell(cell, phrase("cell_point_rounded"))
    has_thousands_marks = re.fullmatch(r"[0-9]{1,3}([.,\s][0-9]{3}){2,3}", text)
    ungrouped = re.sub(r"\D", "", text) if has_thousands_marks else text
    return _with_leading_zeros(ungrouped, 10) or text


def _with_leading_zeros(text: str, length: int) -> str | None:
    """None unless it is a whole number of at most `length` digits. A spreadsheet may have added ",00"."""
    found = re.fullmatch(r"(?P<digits>[0-9]+)([.,]0{1,2})?", text)
    if found is None or len(found["digits"]) > length:
        return None
    return found["digits"].zfill(length)


def words(cell: Cell) -> str:
    """An id or a name, which a spreadsheet may have taken for a number."""
    if cell is None:
        raise BadCell(cell, phrase("cell_empty"))
    if isinstance(cell, date | time | timedelta) or _ROUNDED_BY_A_SPREADSHEET.fullmatch(str(cell)):
        raise BadCell("", phrase("cell_text_changed"))
    if "\ufffd" in str(cell):
        raise BadCell("", phrase("cell_letters_lost"))
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def oib(cell: Cell) -> str:
    """Eleven digits, with the leading zeros that a spreadsheet drops."""
    given = words(cell)
    return _with_leading_zeros(given, 11) or given


def phone(cell: Cell) -> str:
    """With the leading zero or plus that a spreadsheet drops."""
    given = words(cell)
    if re.fullmatch("385[0-9]{8,9}", given):
        return f"+{given}"
    if re.fullmatch("[1-9][0-9]{7,8}", given):
        return f"0{given}"
    return given


def yes_or_no(cell: Cell) -> bool:
    answer = str(cell).lower()
    if answer in _YES:
        return True
    if answer in _NO:
        return False
    raise BadCell("", phrase("cell_not_yes_or_no"))


def currency(cell: Cell) -> str:
    name = str(cell).lower()
    if name not in _CURRENCIES:
        raise BadCell("", phrase("cell_not_a_currency"))
    return _CURRENCIES[name]


def part_of_a_debt(cell: Cell) -> Part:
    name = fold(str(cell))
    if name not in _PARTS:
        raise BadCell("", phrase("cell_not_a_part"))
    return _PARTS[name]


class AmountParts(NamedTuple):
    unsigned: Cell
    is_negative: bool
    currency: str | None


def split_amount(cell: Cell) -> AmountParts:
    if isinstance(cell, int | float) and cell < 0:
        return AmountParts(-cell, is_negative=True, currency=None)
    if not isinstance(cell, str):
        return AmountParts(cell, is_negative=False, currency=None)
    its_currency = None
    symbol = _CURRENCY_SYMBOL.search(cell)
    if symbol:
        its_currency = currency(symbol[0])
        cell = cell.replace(symbol[0], "", 1).strip()
    negative = _NEGATIVE.fullmatch(cell)
    if negative:
        unsigned = "".join(negative.groups(default=""))
        return AmountParts(unsigned.strip(), is_negative=True, currency=its_currency)
    return AmountParts(cell.removeprefix("+"), is_negative=False, currency=its_currency)


def _meanings(written: str) -> dict[DecimalMark, str]:
    """The number in plain digits, for each decimal mark under which it is one."""
    meanings: dict[DecimalMark, str] = {}
    if _NUMBERS["comma"].fullmatch(written):
        meanings["comma"] = _NOT_OF_THE_NUMBER["comma"].sub("", written).replace(",", ".")
    if _NUMBERS["point"].fullmatch(written):
        meanings["point"] = _NOT_OF_THE_NUMBER["point"].sub("", written)
    return meanings


def decimal_mark_shown(cell: Cell) -> DecimalMark | None:
    """None unless the cell is a number under one of the marks only."""
    if not isinstance(cell, str) or cell.isdecimal():
        return None
    marks = list(_meanings(cell))
    return marks[0] if len(marks) == 1 else None


def number(cell: Cell, mark: DecimalMark | None, *, never_thousands: bool = False) -> str:
    """As plain digits with a decimal point."""
    if isinstance(cell, float):
        # Fifteen digits are all that a spreadsheet shows; the rest is the noise of binary fractions.
        return _checked_digits(cell, f"{cell:.15g}")
    if isinstance(cell, int) and not isinstance(cell, bool):
        return _checked_digits(cell, str(cell))
    if cell is None:
        raise BadCell(cell, phrase("cell_empty"))
    written = str(cell).lower().removesuffix("kwh").strip()
    if written.isascii() and written.isdecimal():
        return written.lstrip("0") or "0"
    scientific = _SCIENTIFIC.fullmatch(written)
    if scientific:
        if len(scientific["decimals"]) < int(scientific["exponent"]):
            raise BadCell(cell, phrase("cell_number_rounded"))
        return _checked_digits(cell, written.replace(",", "."))

    meanings = _meanings(written) if len(written) < 64 else {}
    if not meanings:
        if re.match(r"-\d", written):
            raise BadCell(cell, phrase("cell_negative"))
        raise BadCell(cell, phrase("cell_not_a_number"))
    distinct = set(meanings.values())
    if len(distinct) == 1:
        return _checked_digits(cell, distinct.pop())
    if mark is None and never_thousands:
        mark = "comma" if "," in written else "point"
    if mark is None:
        choices = [plain(Decimal(digits)) for digits in meanings.values()]
        raise BadCell(cell, phrase("cell_two_numbers", choices=choices))
    return _checked_digits(cell, meanings[mark])


def _checked_digits(cell: Cell, digits: str) -> str:
    try:
        value = Decimal(digits)
    except InvalidOperation:
        value = Decimal("NaN")
    if not value.is_finite() or not 0 <= value < 10**15:
        raise BadCell(cell, phrase("cell_out_of_range"))
    return format(plain(value), "f")
