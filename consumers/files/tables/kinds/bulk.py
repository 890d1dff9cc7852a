"""Rows of what an office does in bulk, as messages of the type that `--table` names."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from consumers.files.context import Context
from consumers.files.table_names import TYPES, Bulk, Field
from consumers.files.tables import cells
from consumers.files.tables.cells import Row
from consumers.files.tables.choices import one_of
from consumers.files.tables.columns import BadRow
from consumers.files.tables.kinds.row_kinds import check_row_kind
from consumers.files.tables.kinds.takeover_rows import RowFact, read_rows
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from consumers.messages.schemas import SCHEMAS
from domain.values.money import currency_on
from infra.words.english import say


def read_bulk(table: Table, context: Context) -> Iterator[Incoming]:
    bulk = table.columns.bulk
    assert bulk
    # Two like amounts on one day are two. Anything else happens once a day.
    return read_rows(table, context, "bulk-table", _facts, may_repeat="amount" in bulk.fields)


def _facts(table: Table, number: int, row: Row) -> Iterator[RowFact]:
    columns = table.columns
    bulk = columns.bulk
    assert bulk
    day = table.day(number, row)
    data: dict[str, Any] = {}
    for name, field in bulk.fields.items():
        if name == "currency":  # It is read with the amount.
            continue
        if not field.is_required and not table.has(row, name):
            continue
        if field.shape == "money":
            data[name], currency = _money(table, number, row, name, day)
            if "currency" in bulk.fields:
                data["currency"] = currency
            elif currency != currency_on(day):
                raise BadRow(say("row_wrong_currency", currency=currency_on(day)), name)
        else:
            data[name] = _value(table, number, row, name, field)
    if "currency" in bulk.fields and bulk.fields["currency"].is_required:
        data.setdefault("currency", currency_on(day))
    if bulk.name in TYPES:  # The words for other types are not known.
        check_row_kind(columns, number, row)
    if bulk.subject == "metering_point":
        subject = columns.point(number, row)
    else:
        subject = table.words(number, row, "contract")
    yield RowFact(bulk.type, subject, data, _identity(bulk, data))


def _identity(bulk: Bulk, data: dict[str, Any]) -> tuple[object, ...]:
    """Never the free text, which may be personal. By name, so that the order of a schema's fields does not matter."""
    free_text = SCHEMAS[bulk.type].FACT.FREE_TEXT
    identity = []
    for name in sorted(data):
        if name == free_text:
            continue
        field = bulk.fields[name]
        if field.is_required or name == "amount" or field.shape == "text":
            identity.append((name, data[name]))
    return tuple(identity)


def _money(table: Table, number: int, row: Row, name: str, day: date) -> tuple[str, str]:
    amount, currency = table.money(number, row, name, day)
    if amount.startswith("-"):
        raise BadRow(say("row_negative_amount"), name)
    return amount, currency


def _value(table: Table, number: int, row: Row, name: str, field: Field) -> object:
    match field.shape:
        case "day":
            return str(table.day(number, row, name))
        case "number":
            return table.number(number, row, name)
        case "integer":
            return table.integer(number, row, name)
        case "yes or no":
            return table.columns.read(number, row, name, cells.yes_or_no)
        case "choice":
            return table.columns.read(number, row, name, lambda cell: one_of(cell, field.choices))
        case _:
            return table.words(number, row, name)
