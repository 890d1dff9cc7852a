"""Rows of the kWh that an earlier system settled as `usage.brought_forward` messages."""

from collections.abc import Iterator
from typing import Any

from consumers.files.context import Context
from consumers.files.tables.cells import Row
from consumers.files.tables.columns import BadRow
from consumers.files.tables.headers import EXPORT_COLUMNS
from consumers.files.tables.kinds.metering_rows import is_consumption
from consumers.files.tables.kinds.readings import registers_of
from consumers.files.tables.kinds.takeover_rows import RowFact, read_rows
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from infra.words.english import say


def read_usage(table: Table, context: Context) -> Iterator[Incoming]:
    return read_rows(table, context, "usage-table", _facts)


def _facts(table: Table, number: int, row: Row) -> Iterator[RowFact]:
    if not is_consumption(table, number, row):
        raise BadRow(say("row_not_consumption"), "direction")
    first_day = table.day(number, row, "first_day")
    last_day = table.day(number, row, "last_day")
    day = table.day(number, row) if "date" in table.columns.index else last_day
    data: dict[str, Any] = {
        "date": str(day),
        "first_day": str(first_day),
        "last_day": str(last_day),
        "kwh": registers_of(table, number, row),
    }
    if _has_export(table, number, row):
        data["exported"] = registers_of(table, number, row, prefix="exported ")
    contract_id = table.words(number, row, "contract")
    yield RowFact("usage.brought_forward", contract_id, data, identity=(str(first_day),))


def _has_export(table: Table, number: int, row: Row) -> bool:
    """A spreadsheet may have zeros for a home that exports nothing."""
    return any(table.has(row, name) and table.number(number, row, name) != "0" for name in EXPORT_COLUMNS)
