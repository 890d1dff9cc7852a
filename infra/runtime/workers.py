"""Other processes on the same store, for work that would keep one core busy for long.

They are plain subprocesses: `multiprocessing` would run the calling program's main module again in each.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from infra.errors import BadInput, StoreUnavailable

R = TypeVar("R")
MOST_BY_DEFAULT = 4


def wanted() -> int:
    given = os.environ.get("UGOVOR_WORKERS", "")
    if given and not (given.isdecimal() and int(given) <= 64):
        raise BadInput("UGOVOR_WORKERS must be a number from 0 to 64")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(given) if given else min(cores, MOST_BY_DEFAULT) * (cores > 1)


class Workers:
    """Each thread of the pool talks to one process, which it starts when it is first needed."""

    def __init__(self, open_store: Callable[[], Any]) -> None:
        self.count, self._open_store = wanted(), open_store
        self._threads, self._own = ThreadPoolExecutor(self.count or 1), threading.local()
        self._processes: list[subprocess.Popen[bytes]] = []

    @property
    def started(self) -> bool:
        return bool(self._processes)

    def map(self, function: Callable[..., R], calls: Iterable[tuple[Any, ...]]) -> Iterator[R]:
        """`function(store, *call)` for each call, in order, and only a few ahead of the reader."""
        ahead: deque[Future[R]] = deque()
        for arguments in calls:
            ahead.append(self._threads.submit(self._call, function, arguments))
            if len(ahead) > 2 * self.count:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()

    def _call(self, function: Callable[..., R], arguments: tuple[Any, ...]) -> R:
        process = getattr(self._own, "process", None)
        try:
            if process is None or process.poll() is not None:
                process = self._own.process = self._start()
            _send(process.stdin, (function, arguments))
            result: R
            result, error = pickle.load(process.stdout)  # type: ignore[arg-type]
        except (EOFError, OSError, pickle.UnpicklingError):
            self._own.process = None
            raise StoreUnavailable("a worker process ended; try again, or set UGOVOR_WORKERS=0") from None
        if error:
            raise error
        return result

    def _start(self) -> subprocess.Popen[bytes]:
        root = str(Path(__file__).absolute().parents[2])
        env = {**os.environ, "PYTHONPATH": os.pathsep.join([root, *filter(None, sys.path)])}
        command = [sys.executable, "-P", "-m", __name__]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=env)
        self._processes.append(process)
        _send(process.stdin, self._open_store)  # Not as an argument, where anyone could read the database's password.
        return process

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
        while self._processes:
            self._processes.pop().communicate()


def _send(pipe: Any, value: object) -> None:
    pipe.write(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def _serve() -> None:
    """Until its input closes, which also happens when the parent is killed."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    gc.set_threshold(50_000)
    open_store, store = pickle.load(sys.stdin.buffer), None
    with suppress(EOFError, BrokenPipeError):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            outcome: tuple[object, Exception | None]
            try:
                store = store or open_store()
                outcome = function(store, *arguments), None
            except Exception as error:
                outcome = None, error
            _send(sys.stdout.buffer, outcome)
    if store:
        store.close()
    os._exit(0)  # Without flushing into a pipe that may be gone.


if __name__ == "__main__":
    _serve()
