"""A table as an Excel workbook: days as dates, money as numbers, and ids and users' text as text."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from xlsxwriter import Workbook

from domain.values.calendar import ZAGREB
from infra.errors import Refused
from infra.whole_files import appearing_whole

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ROWS_ON_A_SHEET = 1_048_575  # Excel's limit, less the header. More go on to another sheet.
_FORMATS = {
    "text": "@",
    "day": "dd.mm.yyyy",
    "moment": "dd.mm.yyyy hh:mm:ss",
    "money": "#,##0.00",
    "number": "General",
}
_NARROWEST = 14
Rows = Iterable[Sequence[object]]


def save(path: Path, header: Sequence[str], rows: Rows) -> int:
    """Returns the number of rows."""
    if path.exists() and not _is_a_workbook(path):
        raise Refused(f"{path} exists and is not an xlsx workbook; choose another name")
    with appearing_whole(path) as partial, partial.open("wb") as file:
        return write(file, header, rows)


def _is_a_workbook(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() == ".xlsx"


def write(file: IO[bytes], header: Sequence[str], rows: Rows) -> int:
    """Each row goes to a temporary file as it comes, so memory stays flat. Returns the number of rows."""
    with TemporaryDirectory(prefix="ugovor-") as folder:
        workbook = Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        formats = {name: workbook.add_format({"num_format": code}) for name, code in _FORMATS.items()}
        sheet = _new_sheet(workbook, header)
        count = 0
        for row in rows:
            place_on_sheet = count % ROWS_ON_A_SHEET
            if count and place_on_sheet == 0:
                sheet = _new_sheet(workbook, header)
            for column, value in enumerate(row):
                _write_cell(sheet, place_on_sheet + 1, column, value, formats)
            count += 1
        workbook.close()
    return count


def _new_sheet(workbook: Any, header: Sequence[str]) -> Any:
    sheet = workbook.add_worksheet()
    bold = workbook.add_format({"bold": True})
    for column, name in enumerate(header):
        sheet.set_column(column, column, max(len(name) + 2, _NARROWEST))
        _write_text(sheet, 0, column, name, bold)
    sheet.freeze_panes(1, 0)
    return sheet


def _write_cell(sheet: Any, row: int, column: int, value: object, formats: dict[str, Any]) -> None:
    if value is None or value == "":
        return
    if isinstance(value, datetime):  # A cell has no time zone.
        sheet.write_datetime(row, column, value.astimezone(ZAGREB).replace(tzinfo=None), formats["moment"])
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, formats["day"])
    elif isinstance(value, Decimal) and value.as_tuple().exponent == -2:  # Two decimals are taken for money.
        sheet.write_number(row, column, value, formats["money"])
    elif isinstance(value, Decimal | int):
        sheet.write_number(row, column, value, formats["number"])
    else:
        _write_text(sheet, row, column, str(value), formats["text"])


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>"):  # The library would take it for its own markup. In pieces it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
