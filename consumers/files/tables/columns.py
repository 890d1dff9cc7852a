"""Which column of a table holds what."""

from collections.abc import Callable
from string import ascii_uppercase
from typing import NamedTuple, TypeVar

from consumers.files.context import Context, Skipped
from consumers.files.table_names import TYPES, Bulk, bulk_table, of_table
from consumers.files.tables.bulk_headers import known_columns, meanings_in, misspelt_field
from consumers.files.tables.cells import BadCell, BadlyQuoted, Cell, Row, metering_point
from consumers.files.tables.headers import (
    COLUMNS,
    Kind,
    KnownColumns,
    column_in_words,
    kind_of_table,
    meaning_of,
    meanings_in_usage,
)
from consumers.files.tables.topics import tables_in, topics_in
from domain.values.phrases import Word
from infra.errors import BadInput
from infra.words.english import Worded, say

T = TypeVar("T")
_COLUMNS_OF_BILLS = ("amount", "balance", "price", "first_day", "last_day", "due_on")
# They say who, where or when, and never what.
_HARMLESS = {"contract", "reference", "metering_point", "row_number", "time", "booking_date", "value_date"}
_HARMLESS |= {"name", "party", "customer_id", "oib", "address", "email", "phone", "mobile"}


class BadRow(Exception):
    def __init__(self, reason: Worded, column: str | None = None) -> None:
        self.reason = reason
        self.column = column


class SkippedRow(Exception):
    """It is in order, but holds no message."""

    def __init__(self, what: Skipped) -> None:
        self.what = what


class _Header(NamedTuple):
    kind: Kind
    meanings: list[str | None]
    known: KnownColumns


def _as_header(row: Row, asked: str | None) -> _Header | None:
    bulk = bulk_table(asked)
    if bulk:
        meanings = meanings_in(row, bulk)
        others = {name for name in meanings if name == "date" or name not in bulk.fields}
        has_its_own_kind = kind_of_table(others) in ("readings", "curves", "contracts", "instalments", "usage")
        names_a_subject = not {"contract", "metering_point"}.isdisjoint(meanings)
        if names_a_subject and len(set(meanings) - {None}) >= 2 and not has_its_own_kind:
            return _Header("bulk", meanings, known_columns(bulk))

    meanings = [meaning_of(cell) for cell in row]
    kind = kind_of_table(set(meanings))
    if kind is None:
        return None
    if kind == "usage":
        meanings = meanings_in_usage(meanings)
    if kind not in ("payments", "balances"):
        return _Header(kind, meanings, COLUMNS[kind])
    if bulk:
        return _Header("bulk", meanings_in(row, bulk), known_columns(bulk))
    if asked == "balances":
        kind = "balances"
    elif asked == "payments" or _headings_say_payments(row, meanings):
        kind = "payments"
    for stand_in in ("booking_date", "value_date"):
        if kind == "payments" and "date" not in meanings and stand_in in meanings:
            meanings[meanings.index(stand_in)] = "date"
    return _Header(kind, meanings, COLUMNS[kind])


def _headings_say_payments(row: Row, meanings: list[str | None]) -> bool:
    """As `Iznos uplate` and `Datum uplate` do."""
    headings = [cell for cell, name in zip(row, meanings, strict=True) if name in ("date", "amount")]
    return any("payments" in topics_in(heading) for heading in headings)


def is_header(row: Row, asked: str | None) -> bool:
    header = _as_header(row, asked)
    if header is None:
        return False
    if header.kind not in ("payments", "balances", "bulk"):
        return True
    # Above and below a bank's table stand lines such as `Valuta;EUR;Saldo;12,00`.
    has_a_figure = any(str(cell).lstrip("-")[:1].isdigit() for cell in row)
    return not has_a_figure or not header.known.missing_from({name for name in header.meanings if name})


class Columns:
    def __init__(self, header: Row, place: str, context: Context) -> None:
        self.header = header
        self.place = place
        self.asked = context.table
        self._given_point = context.metering_point
        found = _as_header(header, context.table)
        assert found
        kind, meanings, known = found
        self.kind = kind
        self.meanings = meanings
        self.bulk = bulk_table(context.table) if kind == "bulk" else None
        self.name = self.bulk.name if self.bulk else kind
        self.is_curve = kind == "curves"
        self.is_metering = kind in ("readings", "curves")
        self.index = _index_by_name(meanings, known.names(), place)
        # The columns that say what each row is.
        self.kind_columns = {index for index, name in enumerate(meanings) if name == "kind"}

        missing = known.missing_from(set(self.index))
        if missing:
            raise BadInput(say("file_place", place=place, what=self._what_it_lacks(missing)))
        if kind == "readings":
            self._refuse_a_table_of_bills(meanings, place)
        if self.is_metering:
            self._find_the_metering_point(place, context)

        self._width = max(index for index, cell in enumerate(header) if cell is not None) + 1
        self.unread = [index for index in range(self._width) if index not in self.index.values()]
        # Those that are not read as values, and could change what a row means.
        self.telling = [index for index in self.unread if meanings[index] not in _HARMLESS]
        if "description" in self.index:
            self.telling.append(self.index["description"])
        if self.bulk:
            self._refuse_what_its_type_cannot_hold(self.bulk)
        unread_headings = [self.label(index) for index in self.unread if header[index]]
        if unread_headings and not self.is_curve:
            context.notes.append(say("table_columns_not_read", place=place, headings=unread_headings))

    def _what_it_lacks(self, missing: list[str]) -> Worded:
        lacks = say(
            "table_lacks_columns", table=of_table(self.name), columns=[column_in_words(name) for name in missing]
        )
        if self.asked or self.is_metering:
            return lacks
        for index, heading in enumerate(self.header):
            if index == self.index.get("delivery"):  # A table of contracts shares this heading with reminders.
                continue
            for name in tables_in(heading):
                if name in TYPES and bulk_table(name):
                    return say(
                        "table_column_speaks_of",
                        heading=self.label(index),
                        table=Word("file_table", name),
                        topic=Word("file_topic", name),
                    )
        if self.kind in ("contracts", "usage"):
            return lacks
        return say("table_may_be_another", lacks=lacks)

    def _refuse_what_its_type_cannot_hold(self, bulk: Bulk) -> None:
        absent = [name for name in bulk.fields if name not in self.index]
        for index in self.unread:
            meaning = self.meanings[index]
            if meaning in ("amount", "credit", "debit", "direction"):
                raise BadInput(
                    say(
                        "table_has_no_such_column",
                        place=self.place,
                        table=of_table(bulk.name),
                        heading=self.label(index),
                    )
                )
            field = misspelt_field(self.header[index], absent)
            if field and meaning is None:
                raise BadInput(
                    say(
                        "table_column_misspelt",
                        place=self.place,
                        heading=self.label(index),
                        column=column_in_words(field),
                    )
                )

    def _refuse_a_table_of_bills(self, meanings: list[str | None], place: str) -> None:
        for cell, name in zip(self.header, meanings, strict=True):
            if name in _COLUMNS_OF_BILLS:
                raise BadInput(say("table_of_bills", place=place, heading=str(cell)[:40]))

    def _find_the_metering_point(self, place: str, context: Context) -> None:
        if "metering_point" in self.index:
            if self._given_point:
                context.notes.append(say("table_names_its_points", place=place))
            return
        if self._given_point:
            try:
                metering_point(self._given_point)
            except BadCell:
                raise BadInput(say("table_given_point_rounded")) from None
            return
        is_hep_export = self.is_curve and "obis" in self.index
        if is_hep_export and 0 not in self.index.values():
            self.index["metering_point"] = 0  # There it comes first, whatever it is called.
            return
        raise BadInput(say("table_without_point", place=place))

    def label(self, index: int) -> str:
        """The heading, or the letter of a column that has none."""
        return str(self.header[index] or letter(index))[:40]

    def label_of(self, meaning: str) -> str:
        return self.label(self.meanings.index(meaning))

    def as_headed(self, field: str | None) -> str | None:
        """The table's own heading for a column, or for a message's field such as `data.customer.oib`, if it has one."""
        if field is None:
            return None
        index = self.index.get(field.rpartition(".")[2])
        return field if index is None else self.label(index)

    def heading(self, name: str) -> Cell:
        return self.header[self.index[name]]

    def cell(self, row: Row, name: str) -> Cell:
        """None also when the table lacks the column, or the row ends before it."""
        index = self.index.get(name)
        if index is None or index >= len(row):
            return None
        return row[index]

    def read(self, number: int, row: Row, name: str, reader: Callable[[Cell], T]) -> T:
        try:
            return reader(self.cell(row, name))
        except BadCell as bad:
            raise BadRow(
                say("row_bad_cell", letter=letter(self.index[name]), number=number, fault=bad.said()), name
            ) from None

    def check_shape(self, number: int, row: Row) -> None:
        if isinstance(row[-1], BadlyQuoted):
            raise BadRow(say("row_bad_cell", letter=letter(len(row) - 1), number=number, fault=row[-1].fault))
        if any(cell is not None for cell in row[self._width :]):
            raise BadRow(say("row_too_wide"))

    def point(self, number: int, row: Row) -> str:
        self.check_shape(number, row)
        if "metering_point" not in self.index:
            return metering_point(self._given_point)
        return self.read(number, row, "metering_point", metering_point)


def _index_by_name(meanings: list[str | None], wanted: set[str], place: str) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, name in enumerate(meanings):
        if name is None or name not in wanted:
            continue
        if name in found:
            raise BadInput(
                say(
                    "table_column_twice",
                    place=place,
                    first=letter(found[name]),
                    second=letter(index),
                    column=column_in_words(name),
                )
            )
        found[name] = index
    return found


def letter(index: int) -> str:
    """The column's name in a spreadsheet: A to Z, then AA."""
    first, last = divmod(index, 26)
    if first == 0:
        return ascii_uppercase[last]
    return ascii_uppercase[first - 1] + ascii_uppercase[last]
