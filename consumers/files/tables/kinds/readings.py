"""Rows of meter readings as `meter.read` messages."""

import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import Any

from consumers.files.context import Context, as_message, as_rejection, content_id
from consumers.files.tables import cells
from consumers.files.tables.cells import BadCell, Cell, Row
from consumers.files.tables.columns import BadRow
from consumers.files.tables.headers import EXPORT_COLUMNS, REGISTER_COLUMNS, word_of
from consumers.files.tables.kinds.metering_rows import is_consumption
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from domain.values.calendar import DAY
from domain.values.phrases import phrase
from domain.values.text import fold
from infra.runtime import clock
from infra.words.english import say

_MIDNIGHT = re.compile(r"[ T]0?0:00(:00([.,]0+)?)?$")
_QUALITIES = {
    "estimate": ("estimat", "procj", "procij"),
    "customer": ("customer", "kupc", "kupac"),
    "operator": ("operator", "ods"),
}


def read_readings(table: Table, context: Context) -> Iterator[Incoming]:
    # The time is no part of a message's identity, and lets a later table correct an earlier one.
    taken_at = clock.now().isoformat()
    disputed = _disputed_keys(table)
    for number, row in table.rows():
        origin = f"{table.place}:{number}"
        try:
            point, data = _reading(table, number, row)
            if _reading_key(point, data) in disputed:
                raise BadRow(say("row_disputed"))
        except BadRow as bad:
            yield as_rejection(origin, row, bad.reason, table.columns.as_headed(bad.column))
            continue
        context.note_day(data["date"], origin)
        message_id = content_id(point, data)
        envelope: dict[str, Any] = {"source": "meter-table", "id": message_id, "time": taken_at}
        if data["registers"].get("nt") == "0":
            envelope["ugovorhints"] = {"zero_may_be_blank": True}
        aliases = []
        # Format 1 did not read these, so a row that has one is new, even beside the same row without it.
        if data.keys().isdisjoint(("exported", "replaces", "confirmed")):
            id_in_format_1 = content_id(point, _as_format_1_read_it(table, number, row, data))
            if id_in_format_1 != message_id:
                aliases.append(id_in_format_1)
        yield as_message(origin, "meter.read", point, data, aliases, **envelope)


def _as_format_1_read_it(table: Table, number: int, row: Row, data: dict[str, Any]) -> dict[str, Any]:
    """It knew neither the portal's midnight nor the other headings for the kind of reading."""
    columns = table.columns
    has_known_heading = "quality" in columns.index and word_of(columns.heading("quality")) == "quality"
    quality_column = "quality" if has_known_heading else "description"
    try:
        quality = _quality(columns.cell(row, quality_column))
    except BadCell:
        quality = "operator"
    return data | {"date": str(table.day(number, row)), "quality": quality}


def _reading_key(point: str, data: dict[str, Any]) -> int:
    """The same for rows that must agree. It is a hash, to keep a large table's keys in little memory."""
    return hash((point, data["date"], data["quality"], "jt" in data["registers"]))


def _disputed_keys(table: Table) -> set[int]:
    """The keys of rows that disagree. Their order cannot tell which is right, since tables are sorted either way."""
    first_values: dict[int, int] = {}
    disputed = set()
    for number, row in table.rows():
        try:
            point, data = _reading(table, number, row)
        except BadRow:
            continue
        key = _reading_key(point, data)
        values = hash(tuple(data["registers"].values()))
        if key not in first_values:
            first_values[key] = values
        elif values != first_values[key]:
            disputed.add(key)
    return disputed


def _reading(table: Table, number: int, row: Row) -> tuple[str, dict[str, Any]]:
    columns = table.columns
    point = columns.point(number, row)
    day = _day(table, number, row)
    if not is_consumption(table, number, row):
        raise BadRow(say("row_not_consumption"), "direction")
    for name in ("tarifa 3", "tarifa 4"):
        if table.has(row, name) and table.number(number, row, name) != "0":
            raise BadRow(say("row_third_register"), name)
    quality_column = "quality" if table.has(row, "quality") else "description"
    quality = columns.read(number, row, quality_column, _quality)
    registers = registers_of(table, number, row)
    data: dict[str, Any] = {"date": str(day), "registers": registers, "quality": quality}
    reason = columns.cell(row, "reason")
    if reason and fold(str(reason)) != "periodic":
        data["reason"] = fold(str(reason)).replace(" ", "_")
    if table.has(row, "peak_kw"):
        data["peak_kw"] = table.number(number, row, "peak_kw")
    if any(table.has(row, name) for name in EXPORT_COLUMNS):
        data["exported"] = registers_of(table, number, row, prefix="exported ")
    if table.has(row, "confirmed") and columns.read(number, row, "confirmed", cells.yes_or_no):
        data["confirmed"] = True
    return point, data | table.replaces(row)


def _day(table: Table, number: int, row: Row) -> date:
    """The portal dates the end of a month as 00:00 on the first of the next."""
    day = table.day(number, row)
    if day.day != 1:
        return day
    cell = table.columns.cell(row, "date")
    is_midnight = isinstance(cell, str) and _MIDNIGHT.search(cell)
    is_from_the_portal = word_of(table.columns.heading("date")).startswith("datum")
    if is_midnight and is_from_the_portal:
        return day - DAY
    return day


def registers_of(table: Table, number: int, row: Row, prefix: str = "") -> dict[str, str]:
    given = {}
    for name in REGISTER_COLUMNS:
        if table.has(row, prefix + name):
            given[name] = table.number(number, row, prefix + name)
    if len(given) == 3:  # Zeros stand for the registers that the meter lacks.
        unused = ("jt",) if given.get("jt") == "0" else ("vt", "nt")
        for name in unused:
            if given.get(name) == "0":
                del given[name]
    names = list(given)
    states = list(given.values())
    if names in (["jt"], ["tarifa 1"]):
        return {"jt": states[0]}
    if names in (["vt", "nt"], ["tarifa 1", "tarifa 2"]):
        return {"vt": states[0], "nt": states[1]}
    raise BadRow(say("row_lacks_registers"), f"{prefix}registers")


@lru_cache(maxsize=64)
def _quality(cell: Cell) -> str:
    if cell is None:
        return "operator"
    text = fold(str(cell))
    for quality, stems in _QUALITIES.items():
        if any(stem in text for stem in stems):
            return quality
    raise BadCell(cell, phrase("cell_no_quality"))
