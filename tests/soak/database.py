"""The soak's PostgreSQL database, and what an operator or a mishap can do to it."""

from contextlib import contextmanager

import psycopg
from psycopg.conninfo import make_conninfo

_NAME = "ugovor"
_LOCKS = """SELECT 1 FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE application_name = %s AND granted AND mode = 'ExclusiveLock' AND locktype IN ('advisory', 'relation')"""


def holds_a_lock(connection, process):
    """The log's lock or a job's turn."""
    return bool(connection.execute(_LOCKS, [process.name]).fetchall())


class Database:
    def __init__(self, server, folder):
        self.server = server
        self.url = server._server.get_uri(_NAME)
        self.backups = []  # The oldest first.
        self._folder = folder
        self._run(f"CREATE DATABASE {_NAME}")

    def _url_of(self, name):
        """The soak's own commits wait for no standby."""
        return make_conninfo(self.url, dbname=name, options="-c synchronous_commit=local", application_name="soak")

    def _run(self, sql, *params):
        with psycopg.connect(self._url_of("postgres"), autocommit=True) as connection:
            cursor = connection.execute(sql, params)
            if cursor.description is None:
                return []
            return cursor.fetchall()

    def connect(self):
        return psycopg.connect(self._url_of(_NAME), autocommit=True, connect_timeout=2)

    def back_up(self):
        file = self._folder / f"backup-{len(self.backups)}"
        self.server.dump(self._url_of(_NAME), file)
        self.backups.append(file)

    @contextmanager
    def restoring(self, backup):
        """Within the block the old database is gone, and the restored one does not have its name yet."""
        self._run("CREATE DATABASE restored")
        self.server.tool("pg_restore", "--single-transaction", "--dbname", self._url_of("restored"), backup)
        self._run(f"DROP DATABASE {_NAME} WITH (FORCE)")
        yield
        self._run(f"ALTER DATABASE restored RENAME TO {_NAME}")

    def wait_for_standby(self, name):
        """Every commit hangs until that standby has it. An empty name ends the wait."""
        self._run(f"ALTER SYSTEM SET synchronous_standby_names = '{name}'")
        self._run("SELECT pg_reload_conf()")

    def has_a_hung_commit(self):
        return bool(self._run("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'SyncRep'"))

    def cut_connections(self):
        """Ends the product's connections, and says how many there were."""
        sql = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s AND application_name <> 'soak'"
        return len(self._run(sql, _NAME))

    def sessions(self):
        sql = """SELECT pid, application_name, state, wait_event, (now() - xact_start)::text, pg_blocking_pids(pid),
            left(query, 100) FROM pg_stat_activity WHERE datname = %s ORDER BY application_name"""
        return self._run(sql, _NAME)
