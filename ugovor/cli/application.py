"""The application: its own options, and the commands that one call needs."""

from importlib.metadata import version
from typing import Annotated

import typer
from typer.models import CommandInfo

from ugovor.cli.commands import contracts


def application(first_argument: str = "") -> typer.Typer:
    """With only the command that is called, since loading and inspecting all of them takes time; or else with all."""
    app = _without_commands()
    command = _find(first_argument, [contracts.commands]) or _find(first_argument, _all_subjects())
    if command:
        app.registered_commands.append(command)
    else:
        for subject in _all_subjects():
            app.add_typer(subject)
    return app


def _all_subjects() -> list[typer.Typer]:
    from ugovor.cli.all_commands import SUBJECTS  # noqa: PLC0415 (`ugovor show` does without)

    return SUBJECTS


def _find(name: str, subjects: list[typer.Typer]) -> CommandInfo | None:
    for subject in subjects:
        for command in subject.registered_commands:
            function_name = getattr(command.callback, "__name__", None)
            if name == (command.name or function_name):
                return command
    return None


def _without_commands() -> typer.Typer:
    return typer.Typer(
        callback=_options,
        help="Household electricity supply contracts: facts in; the end date, prices and balance out.",
        epilog="The store is UGOVOR_DATABASE_URL (default sqlite:///ugovor.db). "
        "Exit status: 0 done; 1 done, but something was rejected or differs; "
        "2 a wrong call, unreadable input, a refusal or a stall.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"ugovor {version('ugovor')}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass  # Typer takes the application's own options from this signature.
