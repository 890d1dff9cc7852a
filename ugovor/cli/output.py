"""Writing to a terminal. Users' text is never markup, and never a control sequence."""

import re
import sys
from collections.abc import Container, Iterable, Sequence
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path

import typer
from pydantic import BaseModel

from infra.errors import BadInput
from ugovor.plain_text import csv_lines, text

_ROWS_MEASURED = 1_000
_CONTROLS_LEFT_BY_JSON = re.compile("[\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def say(line: object = "", *, bold: bool = False, dim: bool = False, struck: bool = False) -> None:
    typer.secho(text(line), bold=bold or None, dim=dim or None, strikethrough=struck or None)


def warn(line: object) -> None:
    typer.echo(text(line), err=True)


def print_json(result: BaseModel) -> None:
    typer.echo(json_text(result, indent=2))


def json_text(result: BaseModel, indent: int | None = None) -> str:
    dumped = result.model_dump_json(indent=indent)
    return _CONTROLS_LEFT_BY_JSON.sub(lambda found: f"\\u{ord(found[0]):04x}", dumped)


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    indent: str = "",
    empty: str = "",
    struck: Container[int] = (),
) -> None:
    """Streams: the first rows set the widths. Numbers are set to the right. `struck` counts the rows from 1."""
    rows = iter(rows)
    first_rows = list(islice(rows, _ROWS_MEASURED))
    if not first_rows:
        if empty:
            say(indent + empty)
        return
    widths = [_width(column) for column in zip(header, *first_rows, strict=True)]
    numeric = [_has_numbers(column) for column in zip(*first_rows, strict=True)]
    for number, row in enumerate(chain([header], first_rows, rows)):
        cells = []
        for cell, width, is_numeric in zip(row, widths, numeric, strict=True):
            cells.append(text(cell).rjust(width) if is_numeric else text(cell).ljust(width))
        say(indent + "  ".join(cells).rstrip(), dim=number == 0, struck=number in struck)


def _width(column: Iterable[object]) -> int:
    return max(len(text(cell)) for cell in column)


def _has_numbers(column: Iterable[object]) -> bool:
    return any(isinstance(cell, Decimal | int) for cell in column)


def print_rows(
    models: Iterable[BaseModel],
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    as_json: bool,
    as_csv: bool,
    empty: str,
    excel: Path | None = None,
) -> None:
    """Streams either `models` as a JSON array, or `rows` as CSV, a workbook or a table."""
    if [as_json, as_csv, excel is not None].count(True) > 1:
        raise BadInput("choose one of --json, --csv and --excel")
    if as_json:
        _write_json_array(models)
    elif as_csv:
        write_csv(header, rows)
    elif excel:
        _write_workbook(excel, header, rows)
    else:
        titles = [name.removesuffix("_id").replace("_", " ").capitalize() for name in header]
        table(titles, rows, empty=empty)


def _write_json_array(models: Iterable[BaseModel]) -> None:
    is_empty = True
    for model in models:
        separator = "[" if is_empty else ","
        sys.stdout.write(f"{separator}\n  {json_text(model)}")
        is_empty = False
    sys.stdout.write("[]\n" if is_empty else "\n]\n")


def _write_workbook(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from ugovor.documents import excel  # noqa: PLC0415 (slow to load)

    count = excel.save(path, header, rows)
    say(f"Wrote {count} rows to {path}.")


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    sys.stdout.writelines(csv_lines(header, rows))
