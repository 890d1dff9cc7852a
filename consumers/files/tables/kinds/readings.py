"""Rows of meter readings as `meter.read` messages."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Any

from consumers.files.context import Context, as_message, as_rejection, content_id
from consumers.files.tables import cells
from consumers.files.tables.cells import BadCell, Cell
from consumers.files.tables.columns import BadRow
from consumers.files.tables.headers import EXPORT_COLUMNS, REGISTER_COLUMNS, word_of
from consumers.files.tables.kinds.metering_rows import is_consumption
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from domain.values.calendar import DAY
from domain.values.text import fold
from infra.runtime import clock

_QUALITIES = {
    "estimate": ("estimat", "procj", "procij"),
    "customer": ("customer", "kupc", "kupac"),
    "operator": ("operator", "ods"),
}


def read_readings(table: Table, context: Context) -> Iterator[Incoming]:
    # The time is no part of a message's identity, and lets a later table correct an earlier one.
    taken_at, disputed = clock.now().isoformat(), _disputed(table)
    for number, row in table.rows():
        origin = f"{table.place}:{number}"
        try:
            point, data = _reading(table, number, row)
            if disputed and _slot(point, data) in disputed:
                raise BadRow("another row gives other values for the same metering point, day and quality")
        except BadRow as bad:
            yield as_rejection(origin, row, bad.reason, bad.column)
        else:
            context.note_day(data["date"], origin)
            identity, earlier = (
                content_id(point, data),
                content_id(point, _as_format_1_read_it(table, number, row, data)),
            )
            hints = {"ugovorhints": {"zero_may_be_blank": True}} if data["registers"].get("nt") == "0" else {}
            # Export registers are news, even beside the same row without them.
            aliases = (
                [earlier]
                if earlier != identity and "exported" not in data and "replaces" not in data and "confirmed" not in data
                else []
            )
            yield as_message(
                origin, "meter.read", point, data, aliases, source="meter-table", id=identity, time=taken_at, **hints
            )


def _as_format_1_read_it(table: Table, number: int, row: list[Cell], data: dict[str, Any]) -> dict[str, Any]:
    """It knew neither the portal's midnight nor the other headings for the kind of reading."""
    columns, quality = table.columns, "operator"
    with suppress(BadCell):
        is_known = "quality" in columns.index and word_of(columns.header[columns.index["quality"]]) == "quality"
        quality = _quality(columns.cell(row, "quality" if is_known else "description"))
    return data | {"date": str(table.day(number, row)), "quality": quality}


def _slot(point: str, data: dict[str, Any]) -> int:
    return hash((point, data["date"], data["quality"], "jt" in data["registers"]))


def _disputed(table: Table) -> set[int]:
    """Which of two rows is right cannot be told from their order, since tables are sorted either way."""
    values: dict[int, int] = {}
    disputed = set()
    for number, row in table.rows():
        with suppress(BadRow):
            point, data = _reading(table, number, row)
            slot, value = _slot(point, data), hash(tuple(data["registers"].values()))
            if values.setdefault(slot, value) != value:
                disputed.add(slot)
    return disputed


def _reading(table: Table, number: int, row: list[Cell]) -> tuple[str, dict[str, Any]]:
    columns = table.columns
    point, day = columns.point(number, row), _day(table, number, row)
    if not is_consumption(table, number, row):
        raise BadRow(
            "the row is not of consumption; give export in the columns exported_vt and exported_nt", "direction"
        )
    for name in ("tarifa 3", "tarifa 4"):
        if table.has(row, name) and table.number(number, row, name) != "0":
            raise BadRow("no household model has a third register", name)
    quality = columns.read(number, row, "quality" if table.has(row, "quality") else "description", _quality)
    data: dict[str, Any] = {"date": str(day), "registers": _registers(table, number, row, ""), "quality": quality}
    if (reason := columns.cell(row, "reason")) and fold(str(reason)) != "periodic":
        data["reason"] = fold(str(reason)).replace(" ", "_")
    if table.has(row, "peak_kw"):
        data["peak_kw"] = table.number(number, row, "peak_kw")
    if any(table.has(row, name) for name in EXPORT_COLUMNS if name in columns.index):
        data["exported"] = _registers(table, number, row, "exported ")
    if table.has(row, "confirmed") and columns.read(number, row, "confirmed", cells.yes_or_no):
        data["confirmed"] = True
    return point, data | table.replaces(row)


def _day(table: Table, number: int, row: list[Cell]) -> date:
    """The portal dates the end of a month as 00:00 on the first of the next."""
    day, columns = table.day(number, row), table.columns
    cell = columns.cell(row, "date")
    is_midnight = day.day == 1 and isinstance(cell, str) and re.search(r"[ T]0?0:00(:00([.,]0+)?)?$", cell)
    return day - DAY if is_midnight and word_of(columns.header[columns.index["date"]]).startswith("datum") else day


def _registers(table: Table, number: int, row: list[Cell], prefix: str) -> dict[str, str]:
    given = {x: table.number(number, row, prefix + x) for x in REGISTER_COLUMNS if table.has(row, prefix + x)}
    if len(given) == 3:  # Zeros stand for the registers that the meter lacks.
        unused = ("jt",) if given.get("jt") == "0" else ("vt", "nt")
        given = {name: count for name, count in given.items() if name not in unused or count != "0"}
    if len(given) == 1 and ("jt" in given or "tarifa 1" in given):
        return {"jt": given.popitem()[1]}
    if tuple(given) in (("vt", "nt"), ("tarifa 1", "tarifa 2")):
        return dict(zip(("vt", "nt"), given.values(), strict=True))
    raise BadRow("the row needs jt alone, or both vt and nt", f"{prefix}registers")


@lru_cache(maxsize=64)
def _quality(cell: Cell) -> str:
    text = "operator" if cell is None else fold(str(cell))
    for quality, stems in _QUALITIES.items():
        if any(stem in text for stem in stems):
            return quality
    raise BadCell(cell, "does not say who read the meter: operator (ODS), customer (kupac) or estimate (procjena)")
