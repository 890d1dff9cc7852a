"""The command line. Each command only turns its arguments into a call on `Service`, and prints the result."""

import gc
import io
import os
import sys

from infra.errors import UgovorError
from ugovor.cli.application import application
from ugovor.cli.output import warn


def main() -> None:
    gc.set_threshold(50_000)  # A batch makes many objects that live on, and hardly any cycles.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(errors="backslashreplace", encoding=encoding)
    first_argument = sys.argv[1] if len(sys.argv) > 1 else ""
    app = application(first_argument)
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
    sys.exit(2)  # Only after an error: `app` itself exits when the command is done.
