"""Workers on this machine. Unlike `multiprocessing`, loky does not run the calling program again in each."""

import gc
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import cache, partial
from typing import Any, TypeVar

from loky import ProcessPoolExecutor

R = TypeVar("R")


class LocalPool:
    def __init__(self, count: int, url: str, open_store: Callable[[str], Any]) -> None:
        self._count = count
        self._with_store = partial(_with_store, open_store, url)
        self.executor: Executor = ProcessPoolExecutor(count, initializer=_start, initargs=(os.getpid(),))

    def prepare(self) -> tuple[int, Callable[..., Any]]:
        return self._count, self._with_store

    def result(self, future: Future[R]) -> R:
        return future.result()

    def close(self) -> None:
        self.executor.shutdown()


def _start(parent: int) -> None:
    def end_with_the_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(0)

    for number in (signal.SIGINT, signal.SIGTERM):  # The parent decides how to stop.
        signal.signal(number, signal.SIG_IGN)
    gc.set_threshold(50_000)  # A job makes many objects, and hardly any cycles.
    threading.Thread(target=end_with_the_parent, daemon=True).start()


@cache
def _store(open_store: Callable[[str], Any], url: str) -> Any:
    return open_store(url)


def _with_store(open_store: Callable[[str], Any], url: str, function: Callable[..., R], *arguments: Any) -> R:
    return function(_store(open_store, url), *arguments)
