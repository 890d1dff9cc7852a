"""Other processes on the same store, for jobs over the portfolio: a local pool, or a Dask cluster."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from importlib import import_module
from typing import Any, Protocol, TypeVar

from infra.databases.base import Database
from infra.errors import BadInput, StoreUnavailable

R = TypeVar("R")
MOST_BY_DEFAULT = 4


class Pool(Protocol):
    executor: Executor

    def prepare(self) -> tuple[int, Callable[..., Any]]:
        """For one job: how many calls keep the workers busy, and what calls a function with the worker's store."""

    def result(self, future: Future[R]) -> R: ...

    def close(self) -> None: ...


def wanted() -> int:
    given = os.environ.get("UGOVOR_WORKERS", "")
    if given and not (given.isdecimal() and int(given) <= 64):
        raise BadInput("UGOVOR_WORKERS must be a number from 0 to 64")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(given) if given else min(cores, MOST_BY_DEFAULT) * (cores > 1)


class Workers:
    def __init__(self, database: Database, open_store: Callable[[str], Any]) -> None:
        self.count, self._database, self._open_store = wanted(), database, open_store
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
        pool, ahead = self._started(), deque[Future[R]]()
        try:
            width, with_store = pool.prepare()
            for arguments in calls:
                ahead.append(pool.executor.submit(with_store, function, *arguments))
                if len(ahead) > 2 * width:
                    yield pool.result(ahead.popleft())
            while ahead:
                yield pool.result(ahead.popleft())
        except BrokenExecutor as error:
            self.close()
            cause = f"the cluster at {self.cluster} failed ({error})" if self.cluster else "a worker process ended"
            raise StoreUnavailable(f"{cause}; try again" + ", or set UGOVOR_WORKERS=0" * (not self.cluster)) from None
        finally:
            for each in ahead:
                each.cancel()

    def _started(self) -> Pool:
        with self._starting:  # Both libraries are slow to import, and most commands need neither.
            if self._pool is None and self.cluster:
                self._pool = import_module("infra.runtime.cluster").Cluster(
                    self.cluster, self._database, self._open_store
                )
            elif self._pool is None:
                self._pool = import_module("infra.runtime.local_pool").LocalPool(
                    self.count, self._database.url, self._open_store
                )
            assert self._pool
            return self._pool

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool:
            pool.close()
