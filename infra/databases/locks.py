"""How long the store's locks may be held and waited for, and the queue of this process's writers."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from infra.errors import BadInput, StoreUnavailable


def hold_seconds() -> int:
    """After this long without a sign of life, a writer counts as hung."""
    given = os.environ.get("UGOVOR_LOCK_SECONDS") or "30"
    if not (given.isdecimal() and 1 <= int(given) <= 3_600):
        raise BadInput("UGOVOR_LOCK_SECONDS must be a number from 1 to 3600")
    return int(given)


class Writers:
    """They wait here and not in the database, where each would keep a connection from the readers."""

    def __init__(self) -> None:
        self.hold_seconds = hold_seconds()
        self.wait_seconds = 4 * self.hold_seconds
        self._locks: dict[str, threading.Lock] = {}
        self._waiting_since: dict[object, float] = {}

    @contextmanager
    def turn(self, name: str, *, is_long: bool) -> Iterator[Callable[[], None]]:
        """Yields what to call once the database's own lock is held too.

        A writer counts as waiting until it has committed, since a commit can hang. A long one counts until that call.
        """
        lock = self._locks.setdefault(name, threading.Lock())
        ticket = object()
        self._waiting_since[ticket] = time.monotonic()

        def has_the_lock() -> None:
            if is_long:
                self._waiting_since.pop(ticket)

        try:
            if not lock.acquire(timeout=self.wait_seconds):
                raise StoreUnavailable(f"another writer has held the store's lock for over {self.wait_seconds} s")
            try:
                yield has_the_lock
            finally:
                lock.release()
        finally:
            self._waiting_since.pop(ticket, None)

    @property
    def are_held_up(self) -> bool:
        waiting_since = list(self._waiting_since.values())  # A copy, since other threads change it.
        return any(time.monotonic() - since > self.hold_seconds for since in waiting_since)
