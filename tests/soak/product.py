"""The `ugovor` command, which also writes its stacks to standard error when it gets `STACKS_SIGNAL`."""

import asyncio
import faulthandler
import signal
import sys

from ugovor.cli import main

STACKS_SIGNAL = signal.SIGUSR1


def write_tasks(*_):
    """A thread's stack shows only that the event loop waits, and not what for."""
    try:
        tasks = asyncio.all_tasks()
    except RuntimeError:  # No loop is running.
        return
    for task in tasks:
        lines = [f"{task.get_name()} (most recent call last):"]
        coroutine = task.get_coro()
        while frame := getattr(coroutine, "cr_frame", None):
            lines.append(f'  File "{frame.f_code.co_filename}", line {frame.f_lineno} in {frame.f_code.co_name}')
            coroutine = coroutine.cr_await
        print("\n".join(lines), file=sys.stderr, flush=True)


if __name__ == "__main__":
    signal.signal(STACKS_SIGNAL, write_tasks)
    faulthandler.register(STACKS_SIGNAL, all_threads=True, chain=True)  # It works also when Python's code cannot run.
    main()
