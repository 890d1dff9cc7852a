"""Tables of contracts, of payments, and of balances and instalments brought forward."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from consumers.files.context import Context, as_message, as_rejection, content_id
from consumers.files.tables import cells
from consumers.files.tables.cells import BadCell, Cell
from consumers.files.tables.columns import BadRow
from consumers.files.tables.headers import ESTIMATE_COLUMNS
from consumers.files.tables.table import Table
from consumers.messages.incoming import BY_REFERENCE, Incoming
from consumers.messages.parsing import Fault, parse
from domain.values.references import digits_of
from domain.values.tariff_models import REGISTERS
from domain.values.text import fold

Row = list[Cell]
Reader = Callable[[Table, int, Row], Iterator["_Report"]]


class _Report(NamedTuple):
    type: str
    subject: str
    data: dict[str, Any]
    # What it is the one report of. A mended row then meets its id again, and cannot go in beside the wrong one.
    identity: tuple[object, ...]
    envelope: dict[str, Any] = {}


def _reading(
    source: str, reader: Reader, *, may_repeat: bool = False
) -> Callable[[Table, Context], Iterator[Incoming]]:
    def read(table: Table, context: Context) -> Iterator[Incoming]:
        seen, context.has_sums = Counter[str](), True
        for number, row in table.rows():
            origin, messages, first = f"{table.place}:{number}", list[Incoming](), ""
            try:
                table.columns.check_width(row)
                for each in reader(table, number, row):
                    replaces = {} if first else table.replaces(row)
                    id = content_id(each.type, each.subject, *((each.data, replaces) if replaces else each.identity))
                    if (count := seen.setdefault(id, 0) + 1) > 1 and not may_repeat:
                        raise BadRow("an earlier row of this table is about the same thing")
                    seen[id], id = count, f"{id}-{count}"
                    more: dict[str, Any] = {"ugovorhints": {"after": first}} if first else {}
                    messages.append(
                        as_message(
                            origin,
                            each.type,
                            each.subject,
                            each.data | replaces,
                            source=source,
                            id=id,
                            **each.envelope,
                            **more,
                        )
                    )
                    first = first or id
                    context.note_day(each.data["date"], origin)
                if len(messages) > 1:  # So that no half of a row goes in.
                    for parsed in list(map(parse, messages)):
                        parsed.incoming.parsed = parsed
            except BadRow as bad:
                yield as_rejection(origin, row, bad.reason, bad.column)
            except Fault as fault:
                yield as_rejection(origin, row, fault.reason, fault.field)
            else:
                yield from messages

    return read


def _contract(table: Table, number: int, row: Row) -> Iterator[_Report]:
    def given(names: Iterable[str], read: Callable[[str], object]) -> dict[str, Any]:
        return {name: read(name) for name in names if table.has(row, name)}

    def cell(reader: Callable[[Cell], object]) -> Callable[[str], object]:
        return lambda name: table.columns.read(number, row, name, reader)

    words, figure = partial(table.words, number, row), partial(table.number, number, row)
    estimate = {name[-2:]: kwh for name, kwh in given(ESTIMATE_COLUMNS, figure).items()}
    model = fold(words("tariff_model"))
    if model in REGISTERS:  # A spreadsheet may have 0 where the model has no register.
        estimate = {x: kwh for x, kwh in estimate.items() if kwh != "0" or x in REGISTERS[model]}
    data = {
        **{name: str(table.day(number, row, name)) for name in ("date", "starts_on")},
        **{name: words(name) for name in ("customer_id", "product")},
        "customer": {
            "name": words("name"),
            "oib": cell(cells.oib)("oib"),
            "address": words("address"),
            **given(["email"], words),
        },
        "metering_point": table.columns.point(number, row),
        "tariff_model": model,
        "monthly_estimate_kwh": estimate,
        **given(["settled_to"], lambda name: str(table.day(number, row, name))),
        **given(["half_year_kwh", "connection_kw"], figure),
        **given(["register_digits"], lambda name: int(Decimal(figure(name)))),
        **given(["distance", "self_reading"], cell(cells.yes_or_no)),
        **({"payment_reference": words("reference")} if table.has(row, "reference") else {}),
    }
    yield _Report("contract.signed", words("contract"), data, ())
    if table.has(row, "balance"):
        day = next((name for name in ("balance_date", "settled_to") if table.has(row, name)), None)
        if day is None:
            raise BadRow("a balance needs its day, in settled_to or balance_date", "balance")
        report = _open_item(table, number, row, "balance", day)
        yield from [report._replace(identity=())] if Decimal(report.data["amount"]) else ()


def _balance(table: Table, number: int, row: Row) -> Iterator[_Report]:
    index = table.columns.index
    yield _open_item(
        table,
        number,
        row,
        "amount" if "amount" in index else "balance",
        "balance_date" if "balance_date" in index else "date",
    )


def _open_item(table: Table, number: int, row: Row, column: str, day_column: str) -> _Report:
    day = table.day(number, row, day_column)
    amount, currency = table.money(number, row, column, day)
    data = {"date": str(day), "amount": amount, "currency": currency, **_invoice(table, number, row)}
    if table.has(row, "due_on"):
        data["due_on"] = str(table.day(number, row, "due_on"))
    return _Report(
        "balance.brought_forward", table.words(number, row, "contract"), data, (data.get("invoice"), data.get("due_on"))
    )


def _instalment(table: Table, number: int, row: Row) -> Iterator[_Report]:
    first, last = (table.day(number, row, name) for name in ("first_day", "last_day"))
    day = table.day(number, row) if "date" in table.columns.index else last
    total, currency = table.money(number, row, "total" if "total" in table.columns.index else "amount", day)
    percent = table.columns.read(number, row, "vat_percent", _percent)
    data = {
        "date": str(day),
        "first_day": str(first),
        "last_day": str(last),
        "total": total,
        "currency": currency,
        "vat_percent": percent,
    }
    yield _Report(
        "instalment.brought_forward",
        table.words(number, row, "contract"),
        data | _invoice(table, number, row),
        (str(first),),
    )


def _percent(cell: Cell) -> str:
    percent = cells.number(cell.removesuffix("%") if isinstance(cell, str) else cell, None)
    if 0 < Decimal(percent) < 1:
        raise BadCell(
            cell, "looks like a share and not a percentage; write 13 for 13%, in a cell that is not formatted as one"
        )
    if Decimal(percent) % 1:
        raise BadCell(cell, "looks like an amount of VAT; give its rate, such as 13")
    return percent


def _invoice(table: Table, number: int, row: Row) -> dict[str, str]:
    return {"invoice": table.words(number, row, "invoice")} if table.has(row, "invoice") else {}


def _payment(table: Table, number: int, row: Row) -> Iterator[_Report]:
    day, columns = table.day(number, row), table.columns
    amount, currency = table.money(number, row, "amount", day)
    if amount.startswith("-"):
        raise BadRow("a payment cannot be negative; for a table of balances, pass --table balances", "amount")
    if table.has(row, "direction") and not re.match(
        "cr|in|upl|potr|odobr|c$|p$", fold(str(columns.cell(row, "direction")))
    ):
        raise BadRow("it is not marked as money in", "direction")
    if table.has(row, "contract"):
        subject = table.words(number, row, "contract")
    else:  # Without a reference it is parked, for a clerk to assign.
        digits = digits_of(table.words(number, row, "reference")) if table.has(row, "reference") else ""
        subject = BY_REFERENCE + re.sub("^HR[0-9]{2}", "", digits)
    said = {
        "payer": columns.cell(row, "payer") or columns.cell(row, "name"),
        "remark": columns.cell(row, "description"),
    }
    data = {"date": str(day), "amount": amount, "currency": currency}
    yield _Report(
        "payment.booked", subject, data, tuple(data.values()), {name: str(text) for name, text in said.items() if text}
    )


read_contracts = _reading("contract-table", _contract)
read_balances = _reading("balance-table", _balance, may_repeat=True)
read_instalments = _reading("instalment-table", _instalment)
read_payments = _reading("payment-table", _payment, may_repeat=True)
