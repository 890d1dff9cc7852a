"""Rows of payments as `payment.booked` messages."""

from collections.abc import Iterator
from functools import partial

from consumers.files.bank.references import without_any_model
from consumers.files.context import Context
from consumers.files.tables import cells
from consumers.files.tables.cells import Row
from consumers.files.tables.kinds.payment_ids import PaymentIds
from consumers.files.tables.kinds.row_kinds import check_row_kind
from consumers.files.tables.kinds.sides import money_in
from consumers.files.tables.kinds.takeover_rows import RowFact, read_rows
from consumers.files.tables.table import Table
from consumers.messages.incoming import BY_REFERENCE, Incoming
from domain.values.references import digits_of
from infra.tables.payment_marks import TABLE_SOURCE


def read_payments(table: Table, context: Context) -> Iterator[Incoming]:
    return read_rows(table, context, TABLE_SOURCE, partial(_facts, PaymentIds(table)), may_repeat=True)


def _facts(ids: PaymentIds, table: Table, number: int, row: Row) -> Iterator[RowFact]:
    columns = table.columns
    day = table.day(number, row)
    amount, currency = money_in(table, number, row, day)
    check_row_kind(columns, number, row)

    envelope = {}
    payer = columns.cell(row, "payer") or columns.cell(row, "name")
    if payer:
        envelope["payer"] = str(payer)
    remark = columns.cell(row, "description")
    if remark:
        envelope["remark"] = str(remark)
    data: dict[str, object] = {"date": str(day), "amount": amount, "currency": currency}
    if table.has(row, "confirmed") and columns.read(number, row, "confirmed", cells.yes_or_no):
        data["confirmed"] = True
    identity = (str(day), amount, currency)
    fact = RowFact("payment.booked", _subject(table, number, row), data, identity, envelope)
    yield ids.identified(fact, row)


def _subject(table: Table, number: int, row: Row) -> str:
    if table.has(row, "contract"):
        return table.words(number, row, "contract")
    if not table.has(row, "reference"):
        return BY_REFERENCE  # It is parked, for a clerk to assign.
    digits = digits_of(table.words(number, row, "reference"))
    return BY_REFERENCE + without_any_model(digits)
