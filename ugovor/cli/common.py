"""What commands share: their options, the warning of an empty store, and the exit status."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from infra.errors import EMPTY
from ugovor.cli.output import warn
from ugovor.contracts import Contracts
from ugovor.moments import parse_moment

C = TypeVar("C", bound=Contracts)


def warn_if_empty(opened: C) -> C:
    """For commands that make no sense on an empty store."""
    if not opened.count_events():
        warn(f"ugovor: {EMPTY}")
    return opened


def parse_day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a day; write it as 2016-05-02") from None


def _parse_moment(text: str) -> datetime:
    try:
        return parse_moment(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a time; write it as 2016-05-02T10:30:00+02:00") from None


def day_option(name: str, help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(name, parser=parse_day, metavar="DAY", help=help)
    return option


def moment_option(name: str, help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(name, parser=_parse_moment, metavar="TIME", help=help)
    return option


def finish(*, clean: bool) -> None:
    """Ends the command, with status 1 if something was rejected or differs."""
    raise typer.Exit(0 if clean else 1)


ContractId = Annotated[str, typer.Argument(metavar="ID", help="The contract.")]
On = Annotated[date | None, day_option("--on", "The business day; today by default.")]
KnownAt = Annotated[
    datetime | None,
    moment_option("--known-at", "Use only what was recorded by then; Zagreb time unless it has a zone."),
]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV, for programs.")]
Excel = Annotated[
    Path | None, typer.Option("--excel", metavar="FILE", help="Write the CSV's rows as an xlsx workbook.")
]
