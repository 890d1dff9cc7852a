"""Tables of every kind: finding the header, and how the file writes its numbers and dates."""

import pickle
import re
import tempfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO

from consumers.files.context import Context, DateOrder, DecimalMark
from consumers.files.tables import cells
from consumers.files.tables.cells import Cell
from consumers.files.tables.columns import Columns
from consumers.files.tables.headers import ESTIMATE_COLUMNS, EXPORT_COLUMNS, REGISTER_COLUMNS, is_header, names_a_point
from consumers.files.tables.kinds.curves import read_curves
from consumers.files.tables.kinds.readings import read_readings
from consumers.files.tables.kinds.takeover_rows import read_balances, read_contracts, read_instalments, read_payments
from consumers.files.tables.sheets import HEADER_WITHIN_ROWS, Rows
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from infra.errors import BadInput

MAX_ROWS = 2_000_000
MAX_CURVE_ROWS = 20_000_000


_READERS = {
    "readings": read_readings,
    "curves": read_curves,
    "contracts": read_contracts,
    "payments": read_payments,
    "balances": read_balances,
    "instalments": read_instalments,
}
_NUMBERS = (*REGISTER_COLUMNS, *EXPORT_COLUMNS, *ESTIMATE_COLUMNS, "half_year_kwh", "amount", "balance", "total")
_DAYS = ("date", "starts_on", "settled_to", "balance_date", "due_on", "first_day", "last_day")


def read_tables(sheets: Iterable[tuple[str, Rows]], name: str, context: Context) -> Iterator[Incoming]:
    found = False
    for place, rows in sheets:
        number, header = next((row for row in islice(rows, HEADER_WITHIN_ROWS) if is_header(row[1])), (0, None))
        if header is None:
            context.notes.append(f"{place}: it has no header that is known, and was not read")
            continue
        found, following = True, [(number, header)]
        while following:
            number, header = following.pop()
            columns = Columns(header, f"{place}:{number}", context)
            with tempfile.TemporaryFile() as spool:
                table = _spooled(place, columns, _until_a_new_header(place, columns, rows, following), spool, context)
                yield from _READERS[columns.kind](table, context)
    if not found:
        raise BadInput(
            f"{name} holds neither JSON messages nor a camt.053 statement, and none of its first {HEADER_WITHIN_ROWS} "
            "rows is a known header, such as metering_point,date,jt,vt,nt or contract,date,amount,currency"
        )


def _until_a_new_header(place: str, columns: Columns, rows: Rows, following: list[tuple[int, list[Cell]]]) -> Rows:
    for number, row in rows:
        if str(columns.cell(row, "date"))[:1].isdigit():
            yield number, row
        elif (
            columns.kind in ("readings", "curves")
            and "metering_point" not in columns.index
            and (is_header(row) or names_a_point(row))
        ):
            raise BadInput(f"{place}:{number}: a second block starts here, and --metering-point can name only one")
        elif is_header(row):
            if row != columns.header:
                following.append((number, row))
                return
        elif any(cell is not None for cell in row):
            yield number, row


def _spooled(place: str, columns: Columns, rows: Rows, spool: IO[bytes], context: Context) -> Table:
    """Read once to the end, since any cell may show what the others mean."""
    marks, orders, count = set[DecimalMark](), set[DateOrder | None](), 0
    limit = MAX_CURVE_ROWS if columns.is_curve else MAX_ROWS
    numeric = [name for name in _NUMBERS if name in columns.index]
    days = [name for name in _DAYS if name in columns.index]
    certain = context.decimal is not None
    while some := list(islice(rows, 2_000)):
        if (count := count + len(some)) > limit:
            raise BadInput(f"{place} has more than {limit} rows; take it in parts")
        telling = {
            x: mark
            for _, row in some
            for name in numeric
            if (mark := cells.decimal_mark_shown(x := cells.bare(columns.cell(row, name))[0]))
        }
        marks.update(telling.values())
        certain = certain or any(re.search(r"[.,]\d{3}$", str(each)) for each in telling)
        orders.update(map(cells.date_order_shown, {columns.cell(row, name) for _, row in some for name in days}))
        pickle.dump(some, spool)
    end = spool.tell()

    def again() -> Rows:
        spool.seek(0)
        while spool.tell() < end:
            yield from pickle.load(spool)

    orders.discard(None)
    mark = context.decimal or (marks.pop() if len(marks) == 1 else None)
    return Table(
        place, columns, again, mark, certain, context.date_order or (orders.pop() if len(orders) == 1 else None)
    )
