"""The rows in which a table sums itself up."""

import re

from consumers.files.tables.cells import Cell, Row
from consumers.files.tables.columns import SkippedRow
from consumers.files.tables.sheets import Rows
from consumers.files.tables.table import Table, lone_text
from domain.values.text import fold

_LABEL = re.compile(
    r"((sve)?ukup(no|an|ni|na)|(medu)?zbroj|suma|promet|(sub|grand )?totals?|sum|saldo|donos"
    r"|(pocetn|prethodn|zavrsn|konacn|nov)[oi] (stanje|saldo)|(opening|closing) balance)(:.*| .*)?"
)


def is_a_total(table: Table, row: Row) -> bool:
    """A payer may well be called Total, so a label in any column counts only in a row without a subject or a day."""
    columns = table.columns
    for name in ("contract", "reference", "metering_point"):
        subject = columns.cell(row, name)
        if subject is not None:
            return _is_a_label(subject)
    has_a_day = str(columns.cell(row, "date"))[:1].isdigit()
    return not has_a_day and any(_is_a_label(cell) for cell in row)


def skip_if_a_total(table: Table, row: Row) -> None:
    if is_a_total(table, row):
        raise SkippedRow("totals")


def entries(table: Table) -> Rows:
    """The rows that are neither titles nor totals."""
    for number, row in table.rows():
        if lone_text(row) is None and not is_a_total(table, row):
            yield number, row


def _is_a_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_LABEL.fullmatch(fold(cell[:100])))
