"""Rows of meter readings as `meter.read` messages."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from consumers.files.cells import BadCell, Cell
from consumers.files.columns import REGISTER_COLUMNS, BadRow
from consumers.files.context import Context, as_message, as_rejection, content_id
from consumers.files.table import Table
from consumers.messages.incoming import Incoming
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
            identity = content_id(point, data)
            yield as_message(origin, "meter.read", point, data, source="meter-table", id=identity, time=taken_at)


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
    point, day = columns.point(number, row), table.day(number, row)
    given = {name: table.number(number, row, name) for name in REGISTER_COLUMNS if columns.cell(row, name) is not None}
    if len(given) == 1 and ("jt" in given or "tarifa 1" in given):
        registers = {"jt": given.popitem()[1]}
    elif tuple(given) in (("vt", "nt"), ("tarifa 1", "tarifa 2")):
        registers = dict(zip(("vt", "nt"), given.values(), strict=True))
    else:
        raise BadRow("the row needs jt alone, or both vt and nt", "registers")
    data = {"date": str(day), "registers": registers, "quality": columns.read(number, row, "quality", _quality)}
    if (reason := columns.cell(row, "reason")) and fold(str(reason)) != "periodic":
        data["reason"] = fold(str(reason)).replace(" ", "_")
    if columns.cell(row, "peak_kw") is not None:
        data["peak_kw"] = table.number(number, row, "peak_kw")
    return point, data | table.replaces(row)


@lru_cache(maxsize=64)
def _quality(cell: Cell) -> str:
    text = "operator" if cell is None else fold(str(cell))
    for quality, stems in _QUALITIES.items():
        if any(stem in text for stem in stems):
            return quality
    raise BadCell(cell, "does not say who read the meter: operator (ODS), customer (kupac) or estimate (procjena)")
