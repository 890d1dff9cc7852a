"""Workers on a Dask cluster. Each opens the store by its own settings, so no password travels."""

import gc
import os
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import closing, suppress
from functools import cache, partial
from importlib import import_module
from typing import Any, TypeVar

from infra.databases.base import Database
from infra.databases.urls import open_database
from infra.errors import BadInput, Refused, StoreUnavailable, UgovorError
from infra.release import release

R = TypeVar("R")
CONNECT_SECONDS = 5
WORKERS_SECONDS = 15  # How long a job waits while no worker can do its work.
_OTHER_RELEASE = "a worker runs another release of ugovor, or none; install the same one everywhere"


class Cluster:
    def __init__(self, address: str, database: Database, open_store: Callable[[str], Any]) -> None:
        if not database.url.startswith("postgres"):
            raise BadInput("UGOVOR_CLUSTER needs PostgreSQL: other machines cannot share a SQLite file")
        try:
            self._dask = import_module("distributed")
        except ImportError:
            raise BadInput("UGOVOR_CLUSTER needs Dask; install ugovor[cluster]") from None
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise StoreUnavailable(f"no Dask scheduler answers at {address}, which UGOVOR_CLUSTER names") from None
        self._database = database
        self._open_store = open_store
        self.executor: Executor = self._client.get_executor(pure=False)

    def prepare(self) -> tuple[int, Callable[..., Any]]:
        """Every worker is asked now, so that a wrong one stops the job before it starts."""
        threads = self._wait_for_threads()
        with_store = partial(_with_store, self._open_store, release(), _identity(self._database))
        try:
            self._client.run(with_store, bool)  # `bool` does nothing, so only the checks run.
        except UgovorError:
            raise
        except OSError:
            pass  # One has just gone. Each call checks its own worker anyway.
        except Exception as error:
            raise Refused(f"{_OTHER_RELEASE} ({type(error).__name__})") from None
        return 2 * threads, with_store  # Twice as many calls, since results take longer over a network.

    def result(self, future: Future[R]) -> R:
        while not wait([future], 1).done and not future.cancelled():
            self._wait_for_threads()  # It raises when no worker is able to finish the call.
        try:
            return future.result()
        except (CancelledError, self._dask.KilledWorker):
            raise BrokenExecutor("its scheduler is gone, or its workers keep dying") from None
        except RuntimeError as error:
            if "deserialization" in str(error):  # The scheduler reads each task too.
                raise Refused("the scheduler cannot read the job; install this release of ugovor there too") from None
            raise

    def _wait_for_threads(self) -> int:
        """How many the working workers have in all, as soon as the job can go on."""
        deadline = time.monotonic() + WORKERS_SECONDS
        trouble = "it has no worker"
        while self._client.status == "running" and time.monotonic() < deadline:
            with suppress(OSError, AttributeError):  # The scheduler has just gone.
                workers = self._client.scheduler_info(n_workers=-1)["workers"]
                threads = sum(each["nthreads"] for each in workers.values() if each["status"] == "running")
                paused = [address for address, each in workers.items() if each["status"] == "paused"]
                # The scheduler may leave calls with a paused worker, although others are free.
                holds_calls = bool(paused) and any(self._client.processing(paused).values())
                if threads and not holds_calls:
                    return int(threads)
                if paused:
                    trouble = f"the worker {paused[0]} is paused at its memory limit"
            time.sleep(0.2)
        raise BrokenExecutor(trouble if self._client.status == "running" else "its scheduler is gone")

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)


def _identity(database: Database) -> str:
    """A copy of the store has the same events, so it is the server and the database that are compared."""
    with database.reading() as tx:
        sql = (
            "SELECT concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), current_database(), "
            "current_schema())"
        )
        return str(tx.value(sql))


@cache
def _store(open_store: Callable[[str], Any], identity: str) -> Any:
    url = os.environ.get("UGOVOR_DATABASE_URL", "")
    if url.startswith("postgres"):
        with closing(open_database(url)) as database:  # Opening it as a store would migrate it.
            if _identity(database) == identity:
                gc.set_threshold(50_000)  # A job makes many objects, and hardly any cycles.
                return open_store(url)
    raise Refused("a worker's UGOVOR_DATABASE_URL names another store than this command's")


def _with_store(
    open_store: Callable[[str], Any], expected_release: int, identity: str, function: Callable[..., R], *arguments: Any
) -> R:
    if expected_release != release():
        raise Refused(_OTHER_RELEASE)
    return function(_store(open_store, identity), *arguments)
