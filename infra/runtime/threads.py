"""Calls that may never return, as to a store that hangs. Their threads do not keep the process from ending."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

R = TypeVar("R")


def _started(call: Callable[..., R], *arguments: Any) -> Future[R]:
    future: Future[R] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(call(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


async def in_thread(call: Callable[..., R], *arguments: Any) -> R:
    """Unlike `asyncio.to_thread`, it has no pool for hung calls to use up."""
    return await asyncio.wrap_future(_started(call, *arguments))


async def cancel(tasks: list[asyncio.Task[Any]]) -> None:
    """Again and again, since a task may also hang while it tidies up."""
    unfinished = set(tasks)
    while unfinished:
        for task in unfinished:
            task.cancel()
        _, unfinished = await asyncio.wait(unfinished, timeout=2)


class TimedCalls:
    """Only a few run at once, so that those which hang cannot pile up."""

    def __init__(self, at_once: int, seconds: float) -> None:
        self._places = threading.Semaphore(at_once)
        self._seconds = seconds

    def result_of(self, call: Callable[[], R]) -> R:
        """Raises `TimeoutError` once the time is up."""
        deadline = time.monotonic() + self._seconds
        if not self._places.acquire(timeout=self._seconds):
            raise TimeoutError
        future = _started(call)
        future.add_done_callback(lambda _: self._places.release())
        return future.result(deadline - time.monotonic())
