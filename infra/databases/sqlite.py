"""The store in one SQLite file, on the library's datastore and recorder."""

import os
import re
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import msgspec
from eventsourcing.persistence import PersistenceError, StoredEvent, Tracking
from eventsourcing.sqlite import (
    SQLiteConnection,
    SQLiteConnectionPool,
    SQLiteCursor,
    SQLiteDatastore,
    SQLiteProcessRecorder,
)

from infra.databases.base import TOO_OLD, Database, Lock, Row, Turn, Tx
from infra.databases.locks import Writers
from infra.errors import BadInput, StoreError, StoreUnavailable

_PRAGMAS = ("synchronous=FULL", "trusted_schema=ON", "wal_autocheckpoint=20000", "journal_size_limit=134217728")


def _run_when_free(cursor: Any, sql: str, seconds: int = 120) -> None:
    """SQLite's own wait sleeps up to 100 ms at a time, and so starves beside a busy writer."""
    deadline = time.monotonic() + seconds
    cursor.execute("PRAGMA busy_timeout=0")
    try:
        while True:
            try:
                cursor.execute(sql)
                return
            except sqlite3.OperationalError as error:
                primary_code = error.sqlite_errorcode & 0xFF
                if primary_code != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.001)
    finally:
        cursor.execute("PRAGMA busy_timeout=10000")


# A release from before the guard lacks this function, so its name is the error that it gets.
_FORMAT_OF_THE_WRITER = "upgrade_ugovor_to_write_to_this_store"


class _Pool(SQLiteConnectionPool):
    def __init__(self, database: Database, **options: Any) -> None:
        self._database = database
        super().__init__(**options)

    def _create_connection(self) -> SQLiteConnection:
        connection = sqlite3.connect(self.db_name, check_same_thread=False, isolation_level=None, timeout=10)
        try:
            _run_when_free(connection, "PRAGMA journal_mode=WAL")
            for pragma in _PRAGMAS:
                connection.execute(f"PRAGMA {pragma}")
        except sqlite3.Error:
            connection.close()
            raise
        connection.create_function(_FORMAT_OF_THE_WRITER, 0, lambda: self._database.format)
        connection.row_factory = sqlite3.Row
        return SQLiteConnection(connection, max_age=None)


# What the words in braces stand for, and what SQLite has in place of arrays.
_WORDS = {
    "= ANY(?)": "IN (SELECT value FROM json_each(?))",
    "{search with ?}": "search_index CROSS JOIN search ON id = search_index.rowid WHERE search_index MATCH ?",
    "{pairs in ?}": "(SELECT key, value FROM json_each(?))",
    "{state holds ?}": "instr(state, ?) > 0",
    "{position}": "rowid",
    "{name}": "TEXT",
    "{bytes}": "BLOB",
    "{keyed}": "WITHOUT ROWID",
}


@lru_cache(maxsize=512)
def _dialect(sql: str) -> str:
    if sql.startswith("{postgres}"):
        return ""
    sql = sql.removeprefix("{sqlite}")
    for word, meaning in _WORDS.items():
        sql = sql.replace(word, meaning)
    return re.sub(r"\{state\.([\w.]+)\}", r"json_extract(CAST(state AS TEXT), '$.\1')", sql)


def _with_lists_as_json(params: Row) -> list[Any]:
    return [msgspec.json.encode(each).decode() if isinstance(each, list) else each for each in params]


class _Tx(Tx):
    def __init__(self, cursor: sqlite3.Cursor, recorder: SQLiteProcessRecorder) -> None:
        cursor.row_factory = None
        self.cursor = cursor
        self._recorder = recorder

    def rows(self, sql: str, *params: Any) -> list[Row]:
        return self.cursor.execute(_dialect(sql), _with_lists_as_json(params)).fetchall()

    def run(self, sql: str, *params: Any) -> None:
        self.cursor.execute(_dialect(sql), _with_lists_as_json(params))

    def run_many(self, sql: str, rows: Iterable[Row]) -> None:
        self.cursor.executemany(_dialect(sql), rows)

    def insert(self, table: str, columns: str, rows: Sequence[Row]) -> None:
        placeholders = ", ".join("?" for _ in columns.split(","))
        self.run_many(f"INSERT INTO {table} ({columns}) VALUES ({placeholders})", rows)

    def heads(self, streams: Sequence[str]) -> list[Row]:
        return self.rows(
            "SELECT value, originator_version, CAST(substr(state, 10, 64) AS TEXT) FROM json_each(?) "
            "CROSS JOIN stored_events e ON e.rowid = (SELECT rowid FROM stored_events "
            "WHERE originator_id = value ORDER BY originator_version DESC LIMIT 1)",
            list(streams),
        )

    def append(self, events: Sequence[StoredEvent], first_position: int) -> None:
        # SQLite itself numbers rows from the greatest so far, which is `first_position`.
        rows = [(each.originator_id, each.originator_version, each.topic, each.state) for each in events]
        self.cursor.executemany(self._recorder.insert_events_statement, rows)

    def track(self, tracking: Tracking) -> None:
        self._recorder._insert_tracking(SQLiteCursor(self.cursor), tracking)

    def tracked(self, follower: str) -> int:
        return self._recorder._max_tracking_id(follower, SQLiteCursor(self.cursor)) or 0


class SQLite(Database):
    recorder: SQLiteProcessRecorder

    def __init__(self, url: str) -> None:
        name = url.removeprefix("sqlite:///")
        if not url.startswith("sqlite:///") or not name:
            raise BadInput("a SQLite URL has three slashes and a file: sqlite:///ugovor.db or sqlite:////full/path.db")
        # Readers beside a writer need a file, so a store "in memory" is a file that goes with its connection.
        self.is_scratch = name == ":memory:"
        self._scratch = None
        if self.is_scratch:
            self._scratch = TemporaryDirectory(prefix="ugovor-")
            path = Path(self._scratch.name, "store.db").absolute()
        else:
            path = Path(name).expanduser().absolute()
        if not path.parent.is_dir():
            raise StoreError(f"cannot open {name}: the folder {path.parent} does not exist")
        self._path = path
        self.writers = Writers()
        self.url = f"sqlite:///{path}"
        self.label = name
        self._datastore = SQLiteDatastore(str(path), originator_id_type="text")
        self._datastore.pool = _Pool(
            self, db_name=str(path), pool_size=3, max_overflow=60, pool_timeout=self.writers.wait_seconds
        )
        self.recorder = SQLiteProcessRecorder(self._datastore)
        self._sessions: SQLite | None = None
        self._opening_sessions = threading.Lock()

    @contextmanager
    def _cursor(self) -> Iterator[sqlite3.Cursor]:
        self.require_open()
        try:
            with self._datastore.get_connection(commit=False) as connection, connection.cursor() as cursor:
                try:
                    yield cursor
                finally:
                    connection.rollback()
        except sqlite3.OperationalError as error:
            raise StoreUnavailable(f"cannot use {self.label}: {error}") from error
        except (sqlite3.Error, PersistenceError) as error:
            raise StoreError(f"cannot use {self.label}: {str(error) or 'the connection is closed'}") from error

    @contextmanager
    def reading(self) -> Iterator[Tx]:
        with self._cursor() as cursor:
            cursor.execute("BEGIN")
            yield _Tx(cursor, self.recorder)

    @contextmanager
    def writing(self, lock: Lock = "log", *, is_long: bool = False) -> Iterator[Tx]:
        with self.writers.turn("file", is_long=is_long) as has_the_lock, self._cursor() as cursor:
            cursor.execute("PRAGMA cache_size=-64000")  # Only a writer comes back to the same pages.
            _run_when_free(cursor, "BEGIN IMMEDIATE", self.writers.wait_seconds)
            has_the_lock()
            yield _Tx(cursor, self.recorder)
            cursor.execute("COMMIT")

    @contextmanager
    def sole_turn(self, job: str) -> Iterator[Turn | None]:
        """It is the lock of an empty file beside the store, which the system frees when its process ends."""
        try:
            connection = sqlite3.connect(f"{self._path.resolve()}-{job}", isolation_level=None, timeout=0)
        except sqlite3.Error as error:
            raise StoreUnavailable(f"cannot write beside {self.label}: {error}") from None
        with closing(connection):
            turn: Turn | None = Turn()
            try:
                connection.execute("PRAGMA journal_mode=OFF")
                connection.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise StoreUnavailable(f"cannot write beside {self.label}: {error}") from None
                turn = None
            yield turn

    def for_sessions(self, tables: Sequence[str]) -> Database:
        """A file has one writer at a time, so it is a second file beside the store."""
        self.require_open()
        with self._opening_sessions:
            if self._sessions is None:
                beside = SQLite(f"sqlite:///{self._path.resolve()}-sessions")
                with beside.writing() as tx:
                    for statement in tables:
                        tx.run(statement)
                self._sessions = beside
            return self._sessions

    def is_read_only(self) -> bool:
        return not os.access(self._path, os.W_OK)

    def back_up(self, path: Path) -> None:
        with self._cursor() as cursor:
            cursor.execute("VACUUM INTO ?", [str(path)])

    def has_table(self, tx: Tx, name: str) -> bool:
        return bool(tx.rows("SELECT 1 FROM sqlite_master WHERE name = ?", name))

    def create_log(self, tx: Tx) -> None:
        assert isinstance(tx, _Tx)
        self.recorder._create_table(SQLiteCursor(tx.cursor))

    def guard(self, tx: Tx, table: str, statement: str) -> None:
        name = f"guard_{table}_{statement.lower()}"
        tx.run(f"DROP TRIGGER IF EXISTS {name}")
        tx.run(
            f"CREATE TRIGGER {name} BEFORE {statement} ON {table} WHEN {_FORMAT_OF_THE_WRITER}() < {self.format} "
            f"BEGIN SELECT RAISE(ABORT, '{TOO_OLD}'); END"
        )

    def scrub(self, tables: Sequence[str]) -> None:
        with self._cursor() as cursor:
            # Until it is merged, the search index only marks what was deleted.
            _run_when_free(cursor, "INSERT INTO search_index (search_index) VALUES ('optimize')")
            _run_when_free(cursor, "VACUUM")
            was_blocked = cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
            if was_blocked:
                raise StoreUnavailable(f"a long reader keeps old pages of {self.label} alive")

    def close(self) -> None:
        self.is_closed = True
        self._datastore.close()
        if self._sessions:
            self._sessions.close()
        if self._scratch:
            self._scratch.cleanup()
