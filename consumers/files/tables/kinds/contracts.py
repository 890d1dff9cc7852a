"""Rows of contracts as `contract.signed` messages, each followed by its balance if it has one."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from consumers.files.context import Context
from consumers.files.tables import cells
from consumers.files.tables.cells import Row
from consumers.files.tables.choices import one_of
from consumers.files.tables.columns import BadRow
from consumers.files.tables.headers import ESTIMATE_COLUMNS
from consumers.files.tables.kinds.balances import balance_brought_forward
from consumers.files.tables.kinds.takeover_rows import RowFact, read_rows
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from domain.values.tariff_models import REGISTERS
from domain.values.text import fold
from infra.words.english import say


def read_contracts(table: Table, context: Context) -> Iterator[Incoming]:
    return read_rows(table, context, "contract-table", _facts)


def _facts(table: Table, number: int, row: Row) -> Iterator[RowFact]:
    data = _signing(table, number, row)
    yield RowFact("contract.signed", table.words(number, row, "contract"), data, identity=())
    if table.has(row, "balance"):
        balance = balance_brought_forward(table, number, row, "balance", _day_column_of_balance(table, row))
        if Decimal(balance.data["amount"]) != 0:
            yield balance._replace(identity=())


def _day_column_of_balance(table: Table, row: Row) -> str:
    for name in ("balance_date", "settled_to"):
        if table.has(row, name):
            return name
    raise BadRow(say("row_balance_without_day"), "balance")


def _signing(table: Table, number: int, row: Row) -> dict[str, Any]:
    estimate = {}
    for name in ESTIMATE_COLUMNS:
        if table.has(row, name):
            estimate[name.removeprefix("estimate_")] = table.number(number, row, name)
    model = fold(table.words(number, row, "tariff_model"))
    data: dict[str, Any] = {
        "date": str(table.day(number, row, "date")),
        "starts_on": str(table.day(number, row, "starts_on")),
        "customer_id": table.words(number, row, "customer_id"),
        "product": table.words(number, row, "product"),
        "customer": _customer(table, number, row),
        "metering_point": table.columns.point(number, row),
        "tariff_model": model,
        "monthly_estimate_kwh": _without_filler_zeros(estimate, model),
    }
    if table.has(row, "settled_to"):
        data["settled_to"] = str(table.day(number, row, "settled_to"))
    for name in ("half_year_kwh", "connection_kw"):
        if table.has(row, name):
            data[name] = table.number(number, row, name)
    if table.has(row, "register_digits"):
        data["register_digits"] = table.integer(number, row, "register_digits")
    for name in ("distance", "self_reading"):
        if table.has(row, name):
            data[name] = table.columns.read(number, row, name, cells.yes_or_no)
    if table.has(row, "reference"):
        data["payment_reference"] = table.words(number, row, "reference")
    return data


def _customer(table: Table, number: int, row: Row) -> dict[str, object]:
    customer: dict[str, object] = {
        "name": table.words(number, row, "name"),
        "oib": table.columns.read(number, row, "oib", cells.oib),
        "address": table.words(number, row, "address"),
    }
    for name in ("email", "mailing_address", "supply_address"):
        if table.has(row, name):
            customer[name] = table.words(number, row, name)
    for name in ("phone", "mobile"):  # Of the two, the mobile is kept.
        if table.has(row, name):
            customer["phone"] = table.columns.read(number, row, name, cells.phone)
    if table.has(row, "delivery"):
        customer["delivery"] = table.columns.read(number, row, "delivery", lambda cell: one_of(cell, ("post", "email")))
    return customer


def _without_filler_zeros(estimate: dict[str, str], model: str) -> dict[str, str]:
    """A spreadsheet may have 0 where the model has no register."""
    if model not in REGISTERS:
        return estimate
    return {register: kwh for register, kwh in estimate.items() if kwh != "0" or register in REGISTERS[model]}
