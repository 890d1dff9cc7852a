"""The command line. Each command only turns its arguments into a call on `Service`, and prints the result."""

import gc
import io
import os
import sys
from importlib import import_module

from typer.models import CommandInfo

from infra.errors import UgovorError
from ugovor.cli.common import app
from ugovor.cli.output import warn

# Importing a module adds its commands, and this is their order in the help.
for _module in (
    "demo",
    "ingest",
    "contracts",
    "portfolio",
    "books",
    "audit",
    "customers",
    "kafka",
    "serving",
    "inbox",
    "parameters",
    "assess",
):
    import_module(f"{__name__}.commands.{_module}")


def _name(command: CommandInfo) -> str:
    return command.name or getattr(command.callback, "__name__", "")


def main() -> None:
    gc.set_threshold(50_000)  # A batch makes many objects that live on, and hardly any cycles.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", encoding=None if stream.isatty() else "utf-8")
    # Typer would otherwise inspect every command in order to run one.
    if asked := [each for each in app.registered_commands if [_name(each)] == sys.argv[1:2]]:
        app.registered_commands, app.registered_groups = asked, []
    try:
        try:
            app(prog_name="ugovor")
        finally:
            sys.stdout.flush()
    except UgovorError as error:
        warn(f"ugovor: {error}")
    except UnicodeEncodeError:
        warn("ugovor: an argument is not valid UTF-8")
    except OSError as error:
        # What could not be written would fail once more, loudly, as the interpreter ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            warn(f"ugovor: {error}")
    sys.exit(2)
