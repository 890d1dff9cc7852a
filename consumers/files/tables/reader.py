"""Tables of every kind: finding the header, and how the file writes its numbers and dates."""

import pickle
import re
import tempfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO

from consumers.files.context import Context, DateOrder, DecimalMark
from consumers.files.table_names import of_table
from consumers.files.tables import cells, dates
from consumers.files.tables.cells import Row
from consumers.files.tables.columns import Columns, is_header
from consumers.files.tables.headers import ESTIMATE_COLUMNS, EXPORT_COLUMNS, REGISTER_COLUMNS, names_a_point
from consumers.files.tables.kinds.balances import read_balances
from consumers.files.tables.kinds.bulk import read_bulk
from consumers.files.tables.kinds.contracts import read_contracts
from consumers.files.tables.kinds.curves import read_curves
from consumers.files.tables.kinds.doubts import refuse_if_in_doubt
from consumers.files.tables.kinds.instalments import read_instalments
from consumers.files.tables.kinds.payments import read_payments
from consumers.files.tables.kinds.readings import read_readings
from consumers.files.tables.kinds.usage import read_usage
from consumers.files.tables.sheets import HEADER_WITHIN_ROWS, Rows, Sheet
from consumers.files.tables.table import Table, Title, lone_text
from consumers.messages.incoming import Incoming
from infra.errors import BadInput
from infra.words.english import Worded, say

MAX_ROWS = 2_000_000
MAX_CURVE_ROWS = 20_000_000
MAX_TITLES = 1_000

_READERS = {
    "readings": read_readings,
    "curves": read_curves,
    "contracts": read_contracts,
    "payments": read_payments,
    "balances": read_balances,
    "instalments": read_instalments,
    "usage": read_usage,
    "bulk": read_bulk,
}
_NUMBERS = (*REGISTER_COLUMNS, *EXPORT_COLUMNS, *ESTIMATE_COLUMNS, "half_year_kwh", "amount", "balance", "total")
_NUMBERS += ("debit", "credit")
_THREE_DECIMALS = re.compile(r"[.,]\d{3}$")
_DAYS = ("date", "starts_on", "settled_to", "balance_date", "due_on", "first_day", "last_day")


def read_tables(sheets: Iterable[Sheet], name: str, context: Context) -> Iterator[Incoming]:
    has_a_table = False
    hidden_before = context.hidden_rows
    for sheet in sheets:
        tables = _Tables(sheet, context.table)
        if tables.next_header is None:
            context.notes.append(say("table_sheet_not_read", place=sheet.place))
        while tables.next_header is not None:
            has_a_table = True
            yield from _read_next_table(sheet, tables, tables.next_header, context)
    if has_a_table:
        return
    if context.hidden_rows > hidden_before:
        hidden = context.hidden_rows - hidden_before
        raise BadInput(say("table_header_hidden", name=name, hidden=hidden))
    raise BadInput(say("table_not_known", name=name, rows=HEADER_WITHIN_ROWS))


def _read_next_table(sheet: Sheet, tables: "_Tables", header: tuple[int, Row], context: Context) -> Iterator[Incoming]:
    number, headings = header
    columns = Columns(headings, f"{sheet.place}:{number}", context)
    titles = tables.start_table()
    with tempfile.TemporaryFile() as file:
        table = _table(sheet.place, columns, tables.rows_of_one_table(columns, titles), titles, file, context)
        hidden = _hidden_columns_that_matter(table, sheet.hidden_columns)
        if hidden:
            rows = sum(1 for _ in table.rows())
            context.note_hidden(columns.place, rows, say("table_hidden_columns", headings=hidden))
            return
        if columns.kind in ("payments", "balances", "bulk"):
            refuse_if_in_doubt(table)
        context.has_sums = True
        context.taken_for.append((sheet.place, _taken_for(columns)))
        yield from _READERS[columns.kind](table, context)


def _taken_for(columns: Columns) -> Worded:
    if columns.is_curve:
        return say("taken_for_curve")
    return say("taken_for_table", table=of_table(columns.name))


def _hidden_columns_that_matter(table: Table, hidden: set[int]) -> list[str]:
    """Without such a column a row would mean something else, so no row of the table is taken."""
    columns = table.columns
    labels = []
    for name, index in columns.index.items():
        is_only_a_remark = columns.kind == "payments" and name in ("payer", "name", "description")
        if index in hidden and not is_only_a_remark and any(table.has(row, name) for _, row in table.rows()):
            labels.append(columns.label(index))
    return labels


class _Tables:
    """A sheet may hold several, one below the other."""

    def __init__(self, sheet: Sheet, asked: str | None) -> None:
        self._sheet = sheet
        self._asked = asked
        self._titles: list[Title] = []  # Since the last row of a table.
        self.next_header = self._first_header()

    def _first_header(self) -> tuple[int, Row] | None:
        for number, row in islice(self._sheet.rows, HEADER_WITHIN_ROWS):
            if is_header(row, self._asked):
                return number, row
            texts = [cell for cell in row if isinstance(cell, str)]
            if texts and not texts[0].endswith(":"):  # A label such as `Račun:` is no title.
                self._titles.append(Title(say("table_title_in_row", number=number), " ".join(texts)))
        return None

    def start_table(self) -> list[Title]:
        titles = [Title(say("table_sheet_name"), self._sheet.title), *self._titles]
        self._titles = []
        self.next_header = None
        return titles

    def rows_of_one_table(self, columns: Columns, titles: list[Title]) -> Rows:
        """Up to a different header, which becomes `next_header`. Empty rows and repeats of the header are left out.

        A title between the rows is added to `titles`.
        """
        is_of_one_point = columns.is_metering and "metering_point" not in columns.index
        for number, row in self._sheet.rows:
            has_a_date = str(columns.cell(row, "date"))[:1].isdigit()
            if has_a_date:
                if self._titles:
                    titles.extend(self._titles[: MAX_TITLES - len(titles)])
                    self._titles = []
                yield number, row
            elif is_of_one_point and (is_header(row, self._asked) or names_a_point(row)):
                raise BadInput(say("table_second_block", place=self._sheet.place, number=number))
            elif is_header(row, self._asked):
                if row != columns.header:
                    self.next_header = (number, row)
                    return
            elif any(cell is not None for cell in row):
                text = lone_text(row)
                if text and len(self._titles) < MAX_TITLES:
                    self._titles.append(Title(say("table_title_in_row", number=number), text))
                yield number, row


class _Notation:
    """What the cells of a table show of how it writes numbers and dates."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        numbers = set(_NUMBERS)
        days = set(_DAYS)
        if columns.bulk:
            fields = columns.bulk.fields
            numbers = {name for name in fields if fields[name].shape in ("money", "number")}
            days = {name for name in fields if fields[name].shape == "day"}
        self._number_columns = numbers.intersection(columns.index)
        self._day_columns = days.intersection(columns.index)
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
                    if _THREE_DECIMALS.search(str(number)):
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


def _table(place: str, columns: Columns, rows: Rows, titles: list[Title], file: IO[bytes], context: Context) -> Table:
    """The rows are read to the end and kept in `file`, since any cell may show what the others mean."""
    limit = MAX_CURVE_ROWS if columns.is_curve else MAX_ROWS
    notation = _Notation(columns)
    count = 0
    while some := list(islice(rows, 2_000)):
        count += len(some)
        if count > limit:
            raise BadInput(say("table_too_long", place=place, limit=limit))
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
        titles=titles,
    )
