"""Rows of an earlier system's instalments as `instalment.brought_forward` messages."""

from collections.abc import Iterator
from decimal import Decimal

from consumers.files.context import Context
from consumers.files.tables import cells
from consumers.files.tables.cells import BadCell, Cell, Row
from consumers.files.tables.kinds.takeover_rows import RowFact, read_rows
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from domain.values.phrases import phrase


def read_instalments(table: Table, context: Context) -> Iterator[Incoming]:
    return read_rows(table, context, "instalment-table", _facts)


def _facts(table: Table, number: int, row: Row) -> Iterator[RowFact]:
    first_day = table.day(number, row, "first_day")
    last_day = table.day(number, row, "last_day")
    day = table.day(number, row) if "date" in table.columns.index else last_day
    total_column = "total" if "total" in table.columns.index else "amount"
    total, currency = table.money(number, row, total_column, day)
    data = {
        "date": str(day),
        "first_day": str(first_day),
        "last_day": str(last_day),
        "total": total,
        "currency": currency,
        "vat_percent": table.columns.read(number, row, "vat_percent", _percent),
    }
    contract_id = table.words(number, row, "contract")
    if table.has(row, "invoice"):
        data["invoice"] = table.words(number, row, "invoice")
    yield RowFact("instalment.brought_forward", contract_id, data, identity=(str(first_day),))


def _percent(cell: Cell) -> str:
    without_sign = cell.removesuffix("%") if isinstance(cell, str) else cell
    percent = cells.number(without_sign, None)
    if 0 < Decimal(percent) < 1:
        raise BadCell(cell, phrase("cell_share_not_percent"))
    if Decimal(percent) % 1 != 0:
        raise BadCell(cell, phrase("cell_vat_amount"))
    return percent
