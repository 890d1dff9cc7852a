"""Telling a list of open items from an account card."""

from decimal import Decimal

from consumers.files.tables.cells import Cell, Row
from consumers.files.tables.columns import BadRow, Columns, SkippedRow
from consumers.files.tables.kinds import sides
from consumers.files.tables.kinds.balances import day_column_of_balances
from consumers.files.tables.kinds.row_kinds import refuse
from consumers.files.tables.kinds.totals import entries
from consumers.files.tables.table import Table
from infra.errors import BadInput
from infra.words.english import say


def check_running_balances(table: Table) -> None:
    """Balances are added up, so one that already holds the rows above it would count them twice."""
    columns = table.columns
    if "balance" not in columns.index:
        _refuse_an_amount_beside_debit_or_credit(columns)
        return
    label = columns.label_of("balance")
    movement = next((name for name in ("debit", "amount") if name in columns.index), None)
    if movement is None:
        if not columns.asked and _has_an_item_on_several_days(table):
            refuse(columns, say("doubt_balance_on_several_days", heading=label))
        return
    if all(_balance_equals_movement(table, number, row, movement) for number, row in entries(table)):
        return
    contracts = [columns.cell(row, "contract") for _, row in entries(table)]
    has_a_contract_twice = len(set(contracts)) < len(contracts)
    if has_a_contract_twice:
        raise BadInput(
            say("table_running_balance", place=columns.place, heading=label, other_heading=columns.label_of(movement))
        )
    if not columns.asked:
        refuse(columns, say("doubt_amounts_differ", heading=label, other_heading=columns.label_of(movement)))


def _refuse_an_amount_beside_debit_or_credit(columns: Columns) -> None:
    if "amount" not in columns.index:
        return
    for name in ("debit", "credit"):
        if name in columns.index:
            raise BadInput(
                say(
                    "table_two_open_amounts",
                    place=columns.place,
                    heading=columns.label_of("amount"),
                    other_heading=columns.label_of(name),
                )
            )


def _has_an_item_on_several_days(table: Table) -> bool:
    days: dict[int, Cell] = {}  # By a hash, to keep a large table in little memory.
    for _, row in entries(table):
        item = hash(tuple(table.columns.cell(row, name) for name in ("contract", "invoice", "due_on", "part")))
        day = table.columns.cell(row, "balance_date") or table.columns.cell(row, "date")
        first_day = days.setdefault(item, day)
        if day != first_day:
            return True
    return False


def _balance_equals_movement(table: Table, number: int, row: Row, movement: str) -> bool:
    try:
        day = table.day(number, row, day_column_of_balances(table))
        balance, _ = sides.money_owed(table, number, row, "balance", day)
    except BadRow:
        return True  # It is rejected when its turn comes.
    try:
        moved, _ = sides.money_owed(table, number, row, movement, day)
    except (BadRow, SkippedRow):
        moved = "0"
    return Decimal(balance) == Decimal(moved)
