"""The command line. Each command only turns its arguments into a call on `Service`, and prints the result."""

import io
import sys

from infra.errors import UgovorError
from ugovor.cli import contracts, inbox, kafka, portfolio, running, taking
from ugovor.cli.common import app
from ugovor.cli.output import warn

__all__ = ["app", "contracts", "inbox", "kafka", "main", "portfolio", "running", "taking"]


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", encoding=None if stream.isatty() else "utf-8")
    try:
        app(prog_name="ugovor")
    except UgovorError as error:
        warn(f"ugovor: {error}")
        sys.exit(2)
