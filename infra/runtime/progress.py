"""Whether work is being done. It knows no kinds of failure: only what waits, and when any of that was last done."""

import time
from collections.abc import Sequence
from typing import NamedTuple


class Backlog(NamedTuple):
    """One queue, as a look finds it."""

    what: str  # Such as "records of ugovor.crm/0".
    waiting: int
    reached: tuple[int, ...]  # It grows whenever some of the work is done, by any process.
    likely_cause: str = ""


class _Seen(NamedTuple):
    backlog: Backlog
    since: float  # When it was last seen empty or moving.


class Progress:
    """Of one kind of work. Only a look resets its clocks, so looks that fail or hang end in a stall too."""

    def __init__(self, stall_seconds: int) -> None:
        self._stall_seconds = stall_seconds
        self._queues: dict[str, _Seen] = {}  # Replaced whole, since health reads it from other threads.
        self._looked_at = time.monotonic()
        self.moved_at = self._looked_at
        self.failure = ""  # Of the last look.

    def saw(self, backlogs: Sequence[Backlog], began_at: float) -> None:
        queues = {}
        for backlog in backlogs:
            before = self._queues.get(backlog.what)
            since = before.since if before else self._looked_at
            has_moved = before and before.backlog.waiting and backlog.reached > before.backlog.reached
            if has_moved:
                since = began_at
                self.moved_at = began_at
            if not backlog.waiting:
                since = began_at
            queues[backlog.what] = _Seen(backlog, since)
        self._queues = queues
        self._looked_at = began_at
        self.failure = ""

    @property
    def waiting(self) -> int:
        return sum(seen.backlog.waiting for seen in self._queues.values())

    def stall(self) -> str | None:
        """In words, once work has waited past the stated time and none was done."""
        now = time.monotonic()
        stalls = []
        for backlog, since in self._queues.values():
            if backlog.waiting and now - since > self._stall_seconds:
                text = f"{backlog.what}: {backlog.waiting} waiting, and none done for {now - since:.0f} s"
                if backlog.likely_cause:
                    text += f" ({backlog.likely_cause})"
                stalls.append(text)
        unseen_seconds = now - self._looked_at
        if unseen_seconds > self._stall_seconds:
            cause = self.failure or "no answer"
            stalls.append(f"what waits has been unknown for {unseen_seconds:.0f} s ({cause})")
        return "; ".join(stalls) or None
