"""Only one run sends at a time. Another waits for it, and then sends what is still owed."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from infra.databases.base import Database, Turn
from infra.errors import StoreUnavailable
from infra.words.english import say


@contextmanager
def turn_at_sending(database: Database) -> Iterator[Turn]:
    deadline = time.monotonic() + database.writers.wait_seconds
    while time.monotonic() < deadline:
        with database.sole_turn("sending") as turn:
            if turn:
                with _kept_alive(turn, database.writers.hold_seconds / 3):
                    yield turn
                return
        time.sleep(0.1)
    raise StoreUnavailable(say("sending_already_running", seconds=database.writers.wait_seconds))


@contextmanager
def _kept_alive(turn: Turn, every_seconds: float) -> Iterator[None]:
    """A slow mail server must not cost the turn. If it is lost all the same, the run's own next renewal says so."""
    is_over = threading.Event()

    def renew() -> None:
        with suppress(StoreUnavailable):
            while not is_over.wait(every_seconds):
                turn.renew()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()
