"""The store in PostgreSQL, on the library's datastore and recorder."""

import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import psycopg
from eventsourcing import persistence
from eventsourcing.persistence import StoredEvent, Tracking
from eventsourcing.postgres import PostgresDatastore, PostgresProcessRecorder
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import dict_row, tuple_row

from infra.databases import postgres_scrubbing
from infra.databases.base import TOO_OLD, Database, Lock, Row, Turn, Tx
from infra.databases.locks import Writers
from infra.errors import BadInput, Refused, StoreError, StoreUnavailable

_DEFAULTS = {"connect_timeout": 5, "application_name": "ugovor", "keepalives_idle": 30, "tcp_user_timeout": 60_000}
# Every query and every join goes by an index, also on tables that grew faster than their statistics.
_SESSION_SETTINGS = (
    "SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; SET jit = off; "
    "SET client_encoding = 'UTF8'"
)
_ADVISORY_LOCK_SPACE = 0x75676F76  # "ugov" in ASCII.
# The SQLSTATE classes that blame the data or the statement. Any other fault may pass, or be mended, by itself.
_LASTING_FAULTS = ("22", "23", "42", "54", "XX")
_PERMISSION_DENIED = "42501"
# Its error is of a class that may pass, so an older consumer holds on to its messages and does not reject them.
_REFUSE_OLDER_WRITERS = f"""CREATE OR REPLACE FUNCTION refuse_older_writers() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        IF coalesce(nullif(current_setting('ugovor.format', true), ''), '0')::int < TG_ARGV[0]::int THEN
            RAISE EXCEPTION '{TOO_OLD}' USING ERRCODE = 'object_not_in_prerequisite_state';
        END IF;
        RETURN NULL;
    END $$"""
_RUNNING_RESTORES = """SELECT 1 FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = 'pg_restore'"""
# One that stalls in the middle of COPY is not idle, so the server's own timeout does not end it.
_END_STALLED_WRITERS = """SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE relation = 'stored_events'::regclass AND datname = current_database() AND mode = 'ExclusiveLock' AND granted
    AND usename = current_user AND state = 'active' AND wait_event = 'ClientRead'
    AND query_start < now() - make_interval(secs => %s)"""


# What the words in braces stand for.
_WORDS = {
    "{search with ?}": "search WHERE string_to_array(grams, ' ') @> string_to_array(?, ' ')",
    "{pairs in ?}": "(SELECT key, value::int FROM json_each_text(?::text::json))",
    "{state holds ?}": "position(? IN state) > 0",
    "{position}": "notification_id",
    "{name}": 'TEXT COLLATE "C"',  # Ids sort by their bytes, as they do in SQLite.
    "{bytes}": "BYTEA",
    "{keyed}": "",
}


@lru_cache(maxsize=512)
def _dialect(sql: str) -> Any:
    if sql.startswith("{sqlite}"):
        return ""
    sql = sql.removeprefix("{postgres}")
    for word, meaning in _WORDS.items():
        sql = sql.replace(word, meaning)
    sql = re.sub(r"\{state\.([\w.]+)\}", r"(convert_from(state, 'UTF8')::json #>> string_to_array('\1', '.'))", sql)
    return sql.replace("?", "%s")


class _Tx(Tx):
    def __init__(self, connection: psycopg.Connection[Any], recorder: PostgresProcessRecorder) -> None:
        self.connection = connection
        self._recorder = recorder
        self._cursor = connection.cursor(row_factory=tuple_row, binary=True)

    def rows(self, sql: str, *params: Any) -> list[Row]:
        return self._cursor.execute(_dialect(sql), params).fetchall()

    def run(self, sql: str, *params: Any) -> None:
        self._cursor.execute(_dialect(sql), params)

    def run_many(self, sql: str, rows: Iterable[Row]) -> None:
        every = list(rows)
        if every:
            self._cursor.executemany(_dialect(sql), every)

    def insert(self, table: str, columns: str, rows: Sequence[Row]) -> None:
        if rows:
            with self._cursor.copy(_dialect(f"COPY {table} ({columns}) FROM STDIN")) as copy:
                for row in rows:
                    copy.write_row(row)

    def heads(self, streams: Sequence[str]) -> list[Row]:
        return self.rows(
            "SELECT id, originator_version, encode(substr(state, 10, 64), 'escape') FROM unnest(?::text[]) id, "
            "LATERAL (SELECT originator_version, state FROM stored_events WHERE originator_id = id "
            "ORDER BY originator_version DESC LIMIT 1) last",
            list(streams),
        )

    def append(self, events: Sequence[StoredEvent], first_position: int) -> None:
        # COPY, since the library's one-statement insert stalls past a few thousand events. Positions are given
        # under the lock and not drawn from the sequence, so a rollback leaves no gap.
        columns = "originator_id, originator_version, topic, state, notification_id"
        with self._cursor.copy(f"COPY stored_events ({columns}) FROM STDIN (FORMAT BINARY)") as copy:
            copy.set_types(["text", "int8", "text", "bytea", "int8"])
            for position, each in enumerate(events, first_position):
                copy.write_row((each.originator_id, each.originator_version, each.topic, each.state, position))
        self.run("SELECT setval('stored_events_notification_id_seq', ?)", first_position + len(events) - 1)
        self._recorder._notify_channel(self.connection.cursor())

    def track(self, tracking: Tracking) -> None:
        self._recorder._insert_tracking(self.connection.cursor(), tracking)

    def tracked(self, follower: str) -> int:
        return self._recorder._max_tracking_id(follower, self.connection.cursor()) or 0


class _Turn(Turn):
    """The lock lasts as long as its transaction, which the server ends when it falls silent."""

    def __init__(self, connection: psycopg.Connection[Any], job: str) -> None:
        self._connection = connection
        self._job = job
        self._in_use = threading.Lock()
        self._has_ended = False

    def renew(self) -> None:
        with self._in_use:
            if self._has_ended:
                return
            try:
                self._connection.execute("SELECT 1")
            except psycopg.Error:
                raise StoreUnavailable(
                    f"the turn at {self._job} was lost: this process was silent for too long, or was cut off"
                ) from None

    def end(self) -> None:
        """The connection goes back to the pool, where a late renewal must not reach it."""
        with self._in_use:
            self._has_ended = True


class _Datastore(PostgresDatastore):
    def after_connect_func(self) -> Any:
        configure = super().after_connect_func()

        def after_connect(connection: psycopg.Connection[Any]) -> None:
            configure(connection)
            connection.execute(_SESSION_SETTINGS)

        return after_connect


class Postgres(Database):
    recorder: PostgresProcessRecorder

    def __init__(self, url: str) -> None:
        try:
            options: dict[str, Any] = {**_DEFAULTS, **conninfo_to_dict(url)}
        except psycopg.Error:
            raise BadInput("the PostgreSQL URL is malformed; escape special characters in its password") from None
        self.writers = Writers()
        self.url = url
        self.label = f"PostgreSQL database {options.get('dbname', '')}".strip()
        try:  # A pool would only time out, without saying why.
            with psycopg.connect(**options) as probe:
                ((schema, encoding),) = probe.execute("SELECT current_schema()::text, getdatabaseencoding()::text")
                self._require_no_restore(probe)
        except psycopg.Error as error:
            is_refused = re.search("does not exist|authentication|password|pg_hba|invalid", str(error))
            # That may pass: during a restore, it is dropped before the restored one gets its name.
            is_missing = re.search('database ".*" does not exist|invalid database', str(error))
            if is_refused and not is_missing:
                raise StoreError(self._message(error)) from None
            raise StoreUnavailable(self._message(error)) from None
        if encoding != "UTF8" or schema is None:
            raise StoreError(f"{self.label} must have the encoding UTF8, and a schema on its search path")
        self._datastore = _Datastore(
            # The pool is given the URL's options below, in place of these five.
            dbname="",
            host="",
            port="",
            user="",
            password="",
            schema=schema,
            max_overflow=15,
            pre_ping=True,
            lock_timeout=self.writers.wait_seconds,
            originator_id_type="text",
        )
        self._datastore.pool.kwargs = {**options, "row_factory": dict_row}
        self._datastore.pool.reconnect_timeout = 3
        with self._translated():
            self.recorder = PostgresProcessRecorder(self._datastore)

    def _require_no_restore(self, connection: psycopg.Connection[Any]) -> None:
        """Half a store looks like a whole one, and may have the positions without the events."""
        if connection.execute(_RUNNING_RESTORES).fetchall():
            raise StoreUnavailable(f"cannot use {self.label}: pg_restore is at work on it")

    def _message(self, error: Exception) -> str:
        first_line = str(error).strip().splitlines()[0]  # Later lines may quote a row.
        return f"cannot use {self.label}: {first_line}"

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except (persistence.PersistenceError, psycopg.Error) as error:
            code = getattr(error, "sqlstate", None) or getattr(error.__cause__, "sqlstate", None) or ""
            if code.startswith(_LASTING_FAULTS) and code != _PERMISSION_DENIED:
                raise StoreError(self._message(error)) from None
            raise StoreUnavailable(self._message(error)) from None

    @contextmanager
    def _connection(self) -> Iterator[psycopg.Connection[Any]]:
        self.require_open()
        with self._translated(), self._datastore.get_connection() as connection:
            try:
                yield connection
            except psycopg.errors.ReadOnlySqlTransaction:
                self._datastore.pool.drain()  # After a failover, new connections may reach the new primary.
                raise

    @contextmanager
    def _transaction(self, *first_statements: str) -> Iterator[_Tx]:
        with self._connection() as connection, connection.transaction():
            for statement in first_statements:
                connection.execute(_dialect(statement), prepare=False)
            yield _Tx(connection, self.recorder)

    @contextmanager
    def reading(self) -> Iterator[Tx]:
        with self._transaction("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY") as tx:
            yield tx

    @contextmanager
    def writing(self, lock: Lock = "log", *, is_long: bool = False) -> Iterator[Tx]:
        limits = self._limits(times_longer=60 if is_long else 1)
        with self.writers.turn(lock, is_long=is_long) as has_the_lock, self._transaction(limits) as tx:
            self._require_no_restore(tx.connection)
            if lock == "log":
                self._lock_the_log(tx.connection)
            else:
                tx.run(
                    "SELECT pg_advisory_xact_lock(?::int, hashtext(current_schema() || ?))", _ADVISORY_LOCK_SPACE, lock
                )
            has_the_lock()
            yield tx

    def _limits(self, times_longer: int) -> str:
        """The server ends a session that holds a lock and falls silent."""
        idle_seconds = self.writers.hold_seconds * times_longer
        return (
            f"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = '{self.writers.wait_seconds}s'; "
            f"SET LOCAL idle_in_transaction_session_timeout = '{idle_seconds}s'; "
            f"SET LOCAL ugovor.format = {self.format}"
        )

    def _lock_the_log(self, connection: psycopg.Connection[Any]) -> None:
        try:
            self.recorder._lock_table(connection.cursor())
        except psycopg.errors.LockNotAvailable:
            with self._connection() as other:
                other.execute(_END_STALLED_WRITERS, [self.writers.hold_seconds])
            raise

    def is_read_only(self) -> bool:
        with self._transaction() as tx:
            read_only = tx.value("SELECT current_setting('transaction_read_only')") == "on"
        if read_only:
            self._datastore.pool.drain()  # After a failover, new connections may reach the new primary.
        return bool(read_only)

    def back_up(self, path: Path) -> None:
        raise Refused("back up PostgreSQL with pg_dump or its own archiving; the manual's page on backups says how")

    @contextmanager
    def turn(self, job: str) -> Iterator[Turn | None]:
        with self._transaction(self._limits(times_longer=1)) as tx:
            is_ours = tx.value(
                "SELECT pg_try_advisory_xact_lock(?::int, hashtext(current_schema() || ?))", _ADVISORY_LOCK_SPACE, job
            )
            if not is_ours:
                yield None
                return
            turn = _Turn(tx.connection, job)
            try:
                yield turn
            finally:
                turn.end()

    def has_table(self, tx: Tx, name: str) -> bool:
        return bool(tx.rows("SELECT 1 FROM pg_tables WHERE schemaname = current_schema() AND tablename = ?", name))

    def create_log(self, tx: Tx) -> None:
        assert isinstance(tx, _Tx)
        for statement in self.recorder.sql_create_statements:
            if "CREATE TYPE" in statement.as_string():
                tx.connection.execute(statement)
        self.recorder._create_table(tx.connection.cursor())
        tx.run("ALTER TABLE stored_events ALTER originator_id TYPE {name}")

    def guard(self, tx: Tx, table: str, statement: str) -> None:
        name = f"guard_{statement.lower()}"
        tx.run(_REFUSE_OLDER_WRITERS)
        tx.run(f"DROP TRIGGER IF EXISTS {name} ON {table}")
        tx.run(
            f"CREATE TRIGGER {name} BEFORE {statement} ON {table} EXECUTE FUNCTION refuse_older_writers({self.format})"
        )

    def require_scrubbing(self, tables: Sequence[str]) -> None:
        with self.reading() as tx:
            postgres_scrubbing.require_ownership(tx, tables)

    def scrub(self, tables: Sequence[str]) -> None:
        self.require_scrubbing(tables)
        with self._connection() as connection:
            postgres_scrubbing.rewrite(connection, tables)

    def close(self) -> None:
        self.is_closed = True
        self._datastore.close()
