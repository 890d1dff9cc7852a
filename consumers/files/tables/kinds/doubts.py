"""A table of money must show what it is. One that leaves a doubt is refused before any of its rows goes in."""

from consumers.files.table_names import TYPES
from consumers.files.tables.cells import Cell
from consumers.files.tables.columns import Columns
from consumers.files.tables.kinds import sides
from consumers.files.tables.kinds.row_kinds import agrees, other_topic, refuse
from consumers.files.tables.kinds.running_balances import check_running_balances
from consumers.files.tables.kinds.totals import entries
from consumers.files.tables.table import Table, Title
from consumers.files.tables.topics import NEVER_A_PAYMENT, tables_in, topics_in
from domain.values.phrases import Word
from infra.errors import BadInput
from infra.words.english import Worded, say


def refuse_if_in_doubt(table: Table) -> None:
    columns = table.columns
    if columns.kind == "balances":
        check_running_balances(table)
    if columns.kind == "payments" and not columns.asked:
        _check_columns_of_payments(table)
    if not columns.asked:
        a_title_names_it = any(_says_only(title.text, columns.name) for title in table.titles)
        shows_what_it_is = a_title_names_it or _headings_show_what_it_is(table)
        if columns.kind == "balances" or not shows_what_it_is:
            _check_cells(table, shows_what_it_is)
    for title in table.titles:
        if columns.asked:
            _check_title_against_the_asked_table(table, title)
        else:
            _check_title(table, title)
    if columns.kind == "payments":
        _find_kinds_among_descriptions(table)


def _says_only(text: Cell, name: str) -> bool:
    tables = tables_in(text)
    if not tables or tables[0] != name:
        return False
    return not any(other != name and other in NEVER_A_PAYMENT for other in tables)


def _heading_says_payments(columns: Columns, *meanings: str) -> bool:
    headings = [cell for cell, name in zip(columns.header, columns.meanings, strict=True) if name in meanings]
    return any(_says_only(heading, "payments") for heading in headings)


def _headings_show_what_it_is(table: Table) -> bool:
    columns = table.columns
    if columns.kind == "balances":
        return "balance" in columns.index
    if _heading_says_payments(columns, "date", "amount", "credit", "payer", "party", "description"):
        return True
    # At the bank a credit is money in. On a customer's account it may also be a write-off or a correction.
    return _is_from_a_bank(table)


def _is_from_a_bank(table: Table) -> bool:
    """A bank's table has debits and credits, and knows no contracts."""
    return sides.has_sides(table) and "contract" not in table.columns.index


def _check_columns_of_payments(table: Table) -> None:
    columns = table.columns
    if "amount" in columns.index and "credit" in columns.index:
        refuse(
            columns,
            say("doubt_two_amounts", heading=columns.label_of("amount"), other_heading=columns.label_of("credit")),
        )
    if _heading_says_payments(columns, "amount"):
        return
    is_in_and_out = "debit" in columns.index and "refunds" in topics_in(columns.heading("debit"))
    if is_in_and_out and _heading_says_payments(columns, "credit"):
        return
    if _is_from_a_bank(table):
        return
    for meaning in ("balance", "running_balance", "due_on"):
        if meaning in columns.meanings:
            label = columns.label_of(meaning)
            refuse(columns, say("doubt_account_card", heading=label))
    for index in columns.telling:
        if topics_in(columns.header[index])[:1] == ("reminders",):
            refuse(columns, say("doubt_reminders", heading=columns.label(index)), "reminders")
    can_mark_debits = sides.has_sides(table) or columns.kind_columns
    if "contract" in columns.index and can_mark_debits and _has_only_debits(table):
        side = next(each for each in ("debit", "direction", "kind") if each in columns.meanings)
        refuse(columns, say("doubt_debits_only", heading=columns.label_of(side)), "refunds")


def _has_only_debits(table: Table) -> bool:
    """False for a table without rows."""
    are_debits = [sides.is_debit(table, row) for _, row in entries(table)]
    return bool(are_debits) and all(are_debits)


def _check_cells(table: Table, shows_what_it_is: bool) -> None:
    """Unless the headings show what the table is, every cell beside the plain columns must."""
    columns = table.columns
    if not columns.telling:
        return
    first_unknown_cell = None
    for number, row in entries(table):
        if columns.kind == "payments" and sides.is_debit(table, row):
            continue
        for index in columns.telling:
            if index >= len(row) or not sides.is_filled(row[index]):
                continue
            cell = row[index]
            topic = other_topic(columns, index, cell) or _topic_beside(columns, index, cell, shows_what_it_is)
            if topic:
                _refuse_for_its_topic(columns, _where(columns, index, number), topic)
            is_understood = shows_what_it_is or index in columns.kind_columns or topics_in(cell)
            if not is_understood and first_unknown_cell is None:
                first_unknown_cell = _where(columns, index, number)
    if first_unknown_cell:
        refuse(columns, say("doubt_unknown_column", where=first_unknown_cell))


def _where(columns: Columns, index: int, number: int) -> Worded:
    return say("table_column_in_row", heading=columns.label(index), number=number)


def _refuse_for_its_topic(columns: Columns, where: Worded, topic: str) -> None:
    refuse(columns, say("doubt_topic", where=where, topic=Word("file_topic", topic)), topic)


def _topic_beside(columns: Columns, index: int, cell: Cell, shows_what_it_is: bool) -> str | None:
    """Another topic, by words that would not count in a table that the user has named."""
    if columns.kind == "balances":
        if columns.meanings[index] == "other_amount":
            return "another amount"
        for topic in topics_in(columns.header[index]):
            if topic in ("payments", "reminders", "refunds", "write-offs") and columns.meanings[index] != "payer":
                return topic
    topics = topics_in(cell)
    if topics and not shows_what_it_is and not agrees(columns.name, topics[0]):
        return topics[0]
    return None


def _check_title(table: Table, title: Title) -> None:
    columns = table.columns
    topics = topics_in(title.text)
    if not topics:
        return
    if columns.kind == "payments":
        if _is_from_a_bank(table):
            return
        if sides.has_sides(table) and "payments" in topics:
            return  # Such as `Uplate i isplate`: the rows say which they are.
        for topic in topics:
            if topic in NEVER_A_PAYMENT:
                _refuse_for_its_topic(columns, title.where, topic)
        if _headings_show_what_it_is(table) and topics[0] != "reminders":
            return
    if not agrees(columns.name, topics[0]):
        _refuse_for_its_topic(columns, title.where, topics[0])


def _check_title_against_the_asked_table(table: Table, title: Title) -> None:
    """One workbook may hold a sheet of each kind, and `--table` names only one."""
    columns = table.columns
    tables = tables_in(title.text)
    if columns.name not in TYPES or not tables or sides.has_sides(table):
        return
    others = [name for name in tables if name in TYPES and name != "balances"]
    if tables[0] in ("cancellations", "endings"):
        other = tables[0]
    elif others and columns.name not in tables:
        other = others[0]
    else:
        return
    raise BadInput(
        say(
            "table_title_disagrees",
            place=columns.place,
            where=title.where,
            topic=Word("file_topic", other),
            table=Word("file_table", columns.name),
        )
    )


def _find_kinds_among_descriptions(table: Table) -> None:
    """A column that calls some rows payments tells the kind of every row, so invoices among them do not go in."""
    columns = table.columns
    if not columns.asked or "contract" not in columns.index or _headings_show_what_it_is(table):
        return
    if not columns.telling:
        return
    for _, row in entries(table):
        for index in columns.telling:
            if index < len(row) and topics_in(row[index])[:1] == ("payments",):
                columns.kind_columns.add(index)
