"""Commands about the parameters of the terms."""

import json
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from consumers.jobs import parameter_sets
from ugovor.cli.common import Json, On, day_option
from ugovor.cli.output import say
from ugovor.service import connect

commands = typer.Typer()

parameters = typer.Typer(rich_markup_mode=None)
commands.add_typer(parameters, name="parameters")


@parameters.callback(invoke_without_command=True)
def _print_by_default(context: typer.Context, on: On = None, as_json: Json = False) -> None:
    """Print the terms' periods and thresholds in force on a day, as TOML; or set your own."""
    if context.invoked_subcommand is not None:
        return
    with connect() as service:
        values = service.parameters(on)
    if as_json:
        typer.echo(json.dumps(values, default=str, indent=2))
    else:
        typer.echo(parameter_sets.as_toml(values))


@parameters.command("set")
def set_parameters(
    file: Annotated[Path, typer.Argument(help="TOML with a name, and the values to change.")],
    applies_from: Annotated[date, day_option("--from", "The first day on which they apply.")],
    backdate: Annotated[bool, typer.Option("--backdate", help="Allow a day in the past.")] = False,
) -> None:
    """Record a set of parameters in the log."""
    with connect() as service:
        values = service.set_parameters(file, applies_from, backdate=backdate)
    say(f"The set {values['name']} applies from {applies_from}.")
