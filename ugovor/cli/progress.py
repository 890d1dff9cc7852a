"""A progress bar for long work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ugovor import lazy


@contextmanager
def progress_bar(label: str, total: Callable[[], int | None]) -> Iterator[Callable[[int], None] | None]:
    """Shown only in a terminal, and gone when the work is done."""
    if not sys.stderr.isatty():
        yield None
        return
    console = lazy.rich_console.Console(stderr=True)
    with lazy.rich_progress.Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total())
        yield lambda done: bar.advance(task, done)
