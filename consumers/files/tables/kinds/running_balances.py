"""Telling a list of open items from an account card."""

from decimal import Decimal

from consumers.files.tables.cells import Cell, Row
from consumers.files.tables.columns import BadRow, SkippedRow
from consumers.files.tables.kinds import sides
from consumers.files.tables.kinds.row_kinds import refuse
from consumers.files.tables.kinds.totals import entries
from consumers.files.tables.table import Table
from infra.errors import BadInput
from infra.words.english import say


def check_running_balances(table: Table) -> None:
    """Balances are added up, so one that already holds the rows above it would count them twice."""
    columns = table.columns
    movement = next((name for name in ("debit", "amount") if name in columns.index), None)
    if "amount" in columns.index and "balance" not in columns.index:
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
    if "balance" not in columns.index:
        return
    label = columns.label_of("balance")
    if movement is None:
        if not columns.asked and _has_an_item_on_several_days(table):
            refuse(columns, say("doubt_balance_on_several_days", heading=label))
        return
    if all(_agree(table, number, row, movement) for number, row in entries(table)):
        return
    contracts = [columns.cell(row, "contract") for _, row in entries(table)]
    if len(set(contracts)) < len(contracts):
        raise BadInput(
            say("table_running_balance", place=columns.place, heading=label, other_heading=columns.label_of(movement))
        )
    if not columns.asked:
        refuse(columns, say("doubt_amounts_differ", heading=label, other_heading=columns.label_of(movement)))


def _has_an_item_on_several_days(table: Table) -> bool:
    days: dict[int, Cell] = {}  # By a hash, to keep a large table in little memory.
    for _, row in entries(table):
        item = hash(tuple(table.columns.cell(row, name) for name in ("contract", "invoice", "due_on", "part")))
        day = table.columns.cell(row, "balance_date") or table.columns.cell(row, "date")
        if days.setdefault(item, day) != day:
            return True
    return False


def _agree(table: Table, number: int, row: Row, movement: str) -> bool:
    try:
        day = table.day(number, row, "balance_date" if "balance_date" in table.columns.index else "date")
        balance, _ = sides.money_owed(table, number, row, "balance", day)
    except BadRow:
        return True  # It is rejected when its turn comes.
    try:
        moved, _ = sides.money_owed(table, number, row, movement, day)
    except (BadRow, SkippedRow):
        moved = "0"
    return Decimal(balance) == Decimal(moved)
