"""What the cells beside an amount say that its row is."""

import re
from typing import NoReturn

from consumers.files.table_names import TYPES, of_table
from consumers.files.tables.cells import Cell, Row
from consumers.files.tables.columns import BadRow, Columns, letter
from consumers.files.tables.kinds.sides import is_filled, side_marked
from consumers.files.tables.topics import NEVER_A_PAYMENT, table_of, topics_in
from domain.values.phrases import Word
from domain.values.text import fold
from infra.errors import BadInput
from infra.words.english import Worded, say

UNKNOWN = "something that is not known"
_DONE = re.compile(
    r"((pro)?knjizen|izvrsen|proveden|potvrden|obraden|poslan|aktivn|aktivan)[aoi]?|ok|booked|completed|sent"
)
_OF_MONEY = ("payments", "balances", "refunds", "credits", "write-offs")


def agrees(name: str, topic: str) -> bool:
    """Whether a row on this topic belongs in the table of this name."""
    return table_of(topic) == name or (name, topic) == ("balances", "invoices")


def other_topic(columns: Columns, index: int, cell: Cell) -> str | None:
    """What the cell says that its row is, if that is not what the table holds."""
    if not is_filled(cell):
        return None
    name = columns.name
    overruling = NEVER_A_PAYMENT if name == "payments" else ("cancellations",)
    topics = topics_in(cell)
    for topic in topics:
        if topic in overruling:
            return topic
    # A filled cell under `Storno` says what its heading says. One under `Početno stanje` does not.
    for topic in topics_in(columns.header[index])[:1]:
        if topic in overruling and topic != "balances":
            return topic
    if index in columns.kind_columns:
        return _other_kind(columns, cell)
    if name == "payments":
        is_marked_as_debit = side_marked(cell) == "debit" and str(cell).lower() not in ("i", "dug")
        return "debits" if is_marked_as_debit else None
    is_money_moved = name in _OF_MONEY and bool(topics) and topics[0] in ("payments", "refunds", "write-offs")
    if is_money_moved and not any(agrees(name, topic) and topic != "invoices" for topic in topics):
        return topics[0]
    return None


def _other_kind(columns: Columns, cell: Cell) -> str | None:
    if columns.name == "payments" and side_marked(cell) == "credit" and not _is_a_credit_note(columns, cell):
        return None
    topics = topics_in(cell)
    if topics:
        return None if agrees(columns.name, topics[0]) else topics[0]
    if columns.name == "balances" and side_marked(cell):
        return "debits and credits"
    if columns.asked or _DONE.fullmatch(fold(str(cell))):
        return None
    return UNKNOWN


def _is_a_credit_note(columns: Columns, cell: Cell) -> bool:
    """`Odobrenje` is money in at the bank, but a granted credit on a customer's account."""
    return "contract" in columns.index and "credit notes" in topics_in(cell)


def check_row_kind(columns: Columns, number: int, row: Row) -> None:
    for index in columns.telling:
        topic = other_topic(columns, index, row[index]) if index < len(row) else None
        if topic is None:
            continue
        says = say(
            "row_speaks_of",
            letter=letter(index),
            number=number,
            heading=columns.label(index),
            topic=Word("file_topic", topic),
        )
        if topic == UNKNOWN:
            raise BadRow(say("row_of_unknown_kind", says=says, table=Word("file_table", columns.name)))
        if table_of(topic) in TYPES:
            says = say("row_of_another_table", says=says, table=Word("file_table", table_of(topic)))
        raise BadRow(say("row_may_not_belong", says=says, table=of_table(columns.name)))


def refuse(columns: Columns, doubt: Worded, topic: str | None = None) -> NoReturn:
    other = table_of(topic or "")
    if other in TYPES and other != columns.name:
        advice = say("table_advice_choose", table=Word("file_table", other))
    else:
        advice = say("table_advice_say")
    raise BadInput(say("table_in_doubt", place=columns.place, table=of_table(columns.name), doubt=doubt, advice=advice))
