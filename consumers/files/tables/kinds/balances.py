"""Rows of open items as `balance.brought_forward` messages."""

from collections.abc import Iterator

from consumers.files.context import Context
from consumers.files.tables import cells
from consumers.files.tables.cells import Row
from consumers.files.tables.kinds.row_kinds import check_row_kind
from consumers.files.tables.kinds.sides import money_owed
from consumers.files.tables.kinds.takeover_rows import RowFact, read_rows
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming


def read_balances(table: Table, context: Context) -> Iterator[Incoming]:
    return read_rows(table, context, "balance-table", _facts, may_repeat=True)


def _facts(table: Table, number: int, row: Row) -> Iterator[RowFact]:
    amount_column = next(name for name in ("balance", "amount", "debit") if name in table.columns.index)
    fact = balance_brought_forward(table, number, row, amount_column, day_column_of_balances(table))
    if not fact.data["amount"].startswith("-"):  # A credit may well be described as a payment.
        check_row_kind(table.columns, number, row)
    yield fact


def day_column_of_balances(table: Table) -> str:
    return "balance_date" if "balance_date" in table.columns.index else "date"


def balance_brought_forward(table: Table, number: int, row: Row, amount_column: str, day_column: str) -> RowFact:
    day = table.day(number, row, day_column)
    amount, currency = money_owed(table, number, row, amount_column, day)
    data = {"date": str(day), "amount": amount, "currency": currency}
    if table.has(row, "invoice"):
        data["invoice"] = table.words(number, row, "invoice")
    if table.has(row, "due_on"):
        data["due_on"] = str(table.day(number, row, "due_on"))
    identity = [data.get("invoice"), data.get("due_on")]
    if table.has(row, "part"):
        part = table.columns.read(number, row, "part", cells.part_of_a_debt)
        if part != "principal":  # Principal keeps the id that its row has in a table without this column.
            data["part"] = part
            identity.append(part)
    contract_id = table.words(number, row, "contract")
    return RowFact("balance.brought_forward", contract_id, data, tuple(identity))
