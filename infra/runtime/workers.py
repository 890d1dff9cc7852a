"""Other processes on the same store, for jobs over the portfolio: a local pool, or a Dask cluster."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any, Protocol, TypeVar

from infra.databases.base import Database
from infra.errors import BadInput, StoreUnavailable

R = TypeVar("R")
MOST_BY_DEFAULT = 4
MOST_WORKERS = 64


class Pool(Protocol):
    executor: Executor

    def prepare(self) -> tuple[int, Callable[..., Any]]:
        """For one job: how many calls keep the workers busy, and what calls a function with the worker's store."""

    def result(self, future: Future[R]) -> R: ...

    def close(self) -> None: ...


def _wanted_count() -> int:
    """How many local workers to start. With 0, the work is done in this process."""
    given = os.environ.get("UGOVOR_WORKERS", "")
    if given:
        if not given.isdecimal() or int(given) > MOST_WORKERS:
            raise BadInput(f"UGOVOR_WORKERS must be a number from 0 to {MOST_WORKERS}")
        return int(given)
    cores = _cores()
    if cores == 1:
        return 0
    return min(cores, MOST_BY_DEFAULT)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    def __init__(self, database: Database, open_store: Callable[[str], Any]) -> None:
        self.count = _wanted_count()
        self._database = database
        self._open_store = open_store
        self.cluster = "" if database.is_scratch else os.environ.get("UGOVOR_CLUSTER", "").strip()
        self._pool: Pool | None = None
        self._starting = threading.Lock()

    @property
    def started(self) -> bool:
        return self._pool is not None

    def map(self, function: Callable[..., R], calls: Iterable[tuple[Any, ...]]) -> Iterator[R]:
        """`function(store, *call)` for each call, in order, and only a few ahead of the reader.

        A function must only read, since a cluster runs it again when its worker dies.
        """
        pool = self._running_pool()
        ahead: deque[Future[R]] = deque()
        try:
            calls_at_once, with_store = pool.prepare()
            for arguments in calls:
                ahead.append(pool.executor.submit(with_store, function, *arguments))
                if len(ahead) > 2 * calls_at_once:
                    yield pool.result(ahead.popleft())
            while ahead:
                yield pool.result(ahead.popleft())
        except BrokenExecutor as error:
            self.close()
            if self.cluster:
                raise StoreUnavailable(f"the cluster at {self.cluster} failed ({error}); try again") from None
            raise StoreUnavailable("a worker process ended; try again, or set UGOVOR_WORKERS=0") from None
        finally:
            for each in ahead:
                each.cancel()

    def _running_pool(self) -> Pool:
        self._database.require_open()
        with self._starting:
            if self._pool is None:
                self._pool = self._new_pool()
            return self._pool

    def _new_pool(self) -> Pool:
        """Both libraries are slow to import, and most commands need neither."""
        if self.cluster:
            from infra.runtime.cluster import Cluster  # noqa: PLC0415

            return Cluster(self.cluster, self._database, self._open_store)
        from infra.runtime.local_pool import LocalPool  # noqa: PLC0415

        return LocalPool(self.count, self._database.url, self._open_store)

    def close(self) -> None:
        pool = self._pool
        self._pool = None
        if pool:
            pool.close()
