"""What the rest of `infra` needs from a database. SQL is written once, with `?`, `= ANY(?)` and words in braces."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Literal

from eventsourcing.persistence import ProcessRecorder, StoredEvent, Tracking

from infra.databases.locks import Writers
from infra.errors import StoreError

Row = tuple[Any, ...]
TOO_OLD = "the store was migrated by a newer release of ugovor, and this one may not write to it. Upgrade ugovor"
Lock = Literal["log", "views", "schema", "sessions"]


class Tx(ABC):
    """One transaction."""

    @abstractmethod
    def rows(self, sql: str, *params: Any) -> list[Row]: ...

    @abstractmethod
    def run(self, sql: str, *params: Any) -> None: ...

    @abstractmethod
    def run_many(self, sql: str, rows: Iterable[Row]) -> None: ...

    @abstractmethod
    def insert(self, table: str, columns: str, rows: Sequence[Row]) -> None: ...

    @abstractmethod
    def heads(self, streams: Sequence[str]) -> list[Row]:
        """Stream, version and hash of each stream's last event."""

    @abstractmethod
    def append(self, events: Sequence[StoredEvent], first_position: int) -> None: ...

    @abstractmethod
    def track(self, tracking: Tracking) -> None:
        """Moves a follower's position forward."""

    @abstractmethod
    def tracked(self, follower: str) -> int: ...

    def value(self, sql: str, *params: Any) -> Any:
        rows = self.rows(sql, *params)
        return rows[0][0] if rows else None


class Turn:
    """One process's turn at a job. Where turns are not kept, it cannot be lost."""

    def renew(self) -> None:
        """Raises `StoreUnavailable` when the turn was lost, and another process may have it."""


class Database(ABC):
    recorder: ProcessRecorder
    writers: Writers
    url: str
    is_scratch = False  # It goes when it is closed.
    is_closed = False
    format = 0  # The stored format that this process writes.
    label: str  # Safe to print: it holds no password.

    @abstractmethod
    def reading(self) -> AbstractContextManager[Tx]:
        """One consistent snapshot, which blocks no writer."""

    @abstractmethod
    def writing(self, lock: Lock = "log", *, is_long: bool = False) -> AbstractContextManager[Tx]:
        """A durable transaction, alone among those that take the same lock. A long one may pause to read a file."""

    def for_sessions(self, tables: Sequence[str]) -> "Database":
        """Where the lock `sessions` waits for no other. If that is not here, `tables` are created there."""
        return self

    @abstractmethod
    def is_read_only(self) -> bool: ...

    @abstractmethod
    def back_up(self, path: Path) -> None: ...

    @abstractmethod
    def has_table(self, tx: Tx, name: str) -> bool: ...

    @abstractmethod
    def create_log(self, tx: Tx) -> None:
        """Creates the library's tables."""

    @abstractmethod
    def guard(self, tx: Tx, table: str, statement: str) -> None:
        """Has the database itself refuse this kind of statement on the table from a process of an older format."""

    def require_open(self) -> None:
        if self.is_closed:
            raise StoreError(f"{self.label} was closed in this process; connect again")

    @abstractmethod
    def scrub(self, tables: Sequence[str]) -> None:
        """Rewrites storage, so that deleted rows are gone from the files too. It raises rather than leave any."""

    def require_scrubbing(self, tables: Sequence[str]) -> None:
        """Raises when `scrub` could never succeed."""
        return

    @abstractmethod
    def close(self) -> None: ...

    @contextmanager
    def turn(self, job: str) -> Iterator[Turn | None]:
        """None while another process does `job`. It is lost unless it is renewed within `writers.hold_seconds`."""
        yield Turn()

    def sole_turn(self, job: str) -> AbstractContextManager[Turn | None]:
        """A turn that is kept on every database, for a job that must never run twice at once."""
        return self.turn(job)
