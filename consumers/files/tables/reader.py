"""Tables of every kind: finding the header, and how the file writes its numbers and dates."""

import pickle
import re
import tempfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO

from consumers.files.context import Context, DateOrder, DecimalMark
from consumers.files.tables import cells, dates
from consumers.files.tables.cells import Row
from consumers.files.tables.columns import Columns
from consumers.files.tables.headers import ESTIMATE_COLUMNS, EXPORT_COLUMNS, REGISTER_COLUMNS, is_header, names_a_point
from consumers.files.tables.kinds.balances import read_balances
from consumers.files.tables.kinds.contracts import read_contracts
from consumers.files.tables.kinds.curves import read_curves
from consumers.files.tables.kinds.instalments import read_instalments
from consumers.files.tables.kinds.payments import read_payments
from consumers.files.tables.kinds.readings import read_readings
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
    has_a_table = False
    for place, rows in sheets:
        sheet = _Sheet(place, rows)
        if sheet.next_header is None:
            context.notes.append(f"{place}: it has no header that is known, and was not read")
        while sheet.next_header is not None:
            has_a_table = True
            number, header = sheet.next_header
            columns = Columns(header, f"{place}:{number}", context)
            with tempfile.TemporaryFile() as file:
                table = _table(place, columns, sheet.rows_of_one_table(columns), file, context)
                yield from _READERS[columns.kind](table, context)
    if not has_a_table:
        raise BadInput(
            f"{name} holds neither JSON messages nor a camt.053 statement, and none of its first {HEADER_WITHIN_ROWS} "
            "rows is a known header, such as metering_point,date,jt,vt,nt or contract,date,amount,currency"
        )


class _Sheet:
    """It may hold several tables, one below the other."""

    def __init__(self, place: str, rows: Rows) -> None:
        self._place = place
        self._rows = rows
        self.next_header = self._first_header()

    def _first_header(self) -> tuple[int, Row] | None:
        for number, row in islice(self._rows, HEADER_WITHIN_ROWS):
            if is_header(row):
                return number, row
        return None

    def rows_of_one_table(self, columns: Columns) -> Rows:
        """Up to a different header, which becomes `next_header`. Empty rows and repeats of the header are left out."""
        self.next_header = None
        is_of_one_point = columns.is_metering and "metering_point" not in columns.index
        for number, row in self._rows:
            has_a_date = str(columns.cell(row, "date"))[:1].isdigit()
            if has_a_date:
                yield number, row
            elif is_of_one_point and (is_header(row) or names_a_point(row)):
                raise BadInput(
                    f"{self._place}:{number}: a second block starts here, and --metering-point can name only one"
                )
            elif is_header(row):
                if row != columns.header:
                    self.next_header = (number, row)
                    return
            elif any(cell is not None for cell in row):
                yield number, row


class _Notation:
    """What the cells of a table show of how it writes numbers and dates."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self._number_columns = [name for name in _NUMBERS if name in columns.index]
        self._day_columns = [name for name in _DAYS if name in columns.index]
        self._decimal_marks: set[DecimalMark] = set()
        self._date_orders: set[DateOrder] = set()
        self.has_three_decimals = False

    def learn_from(self, rows: list[Row]) -> None:
        for name in self._number_columns:
            for row in rows:
                number = cells.split_amount(self._columns.cell(row, name)).unsigned
                mark = cells.decimal_mark_shown(number)
                if mark:
                    self._decimal_marks.add(mark)
                    if re.search(r"[.,]\d{3}$", str(number)):
                        self.has_three_decimals = True
        for name in self._day_columns:
            days = {self._columns.cell(row, name) for row in rows}
            for day in days:
                order = dates.date_order_shown(day)
                if order:
                    self._date_orders.add(order)

    def decimal_mark(self) -> DecimalMark | None:
        """None when no cell shows it, or when cells disagree."""
        if len(self._decimal_marks) != 1:
            return None
        return next(iter(self._decimal_marks))

    def date_order(self) -> DateOrder | None:
        if len(self._date_orders) != 1:
            return None
        return next(iter(self._date_orders))


def _table(place: str, columns: Columns, rows: Rows, file: IO[bytes], context: Context) -> Table:
    """The rows are read to the end and kept in `file`, since any cell may show what the others mean."""
    limit = MAX_CURVE_ROWS if columns.is_curve else MAX_ROWS
    notation = _Notation(columns)
    count = 0
    while some := list(islice(rows, 2_000)):
        count += len(some)
        if count > limit:
            raise BadInput(f"{place} has more than {limit} rows; take it in parts")
        notation.learn_from([row for _, row in some])
        pickle.dump(some, file)
    end = file.tell()

    def kept_rows() -> Rows:
        file.seek(0)
        while file.tell() < end:
            yield from pickle.load(file)

    return Table(
        place,
        columns,
        kept_rows,
        decimal=context.decimal or notation.decimal_mark(),
        three_decimals=context.decimal is not None or notation.has_three_decimals,
        date_order=context.date_order or notation.date_order(),
    )
