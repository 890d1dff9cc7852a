"""Making PostgreSQL drop erased rows from its files. `VACUUM FULL` alone may keep them, and report no error."""

import time
from collections.abc import Sequence
from typing import Any

import psycopg
from psycopg.rows import tuple_row

from infra.databases.base import Tx
from infra.errors import Refused, StoreUnavailable

SNAPSHOT_WAIT_SECONDS = 10
LOCK_WAIT_SECONDS = 3  # Intake queues behind a waiting VACUUM, so this is also the longest that it is held up.
_SOMEONE_SEES_OLD_ROWS = """SELECT pg_snapshot_xmin(pg_current_snapshot()) < %(moment)s::xid8 OR EXISTS (
    SELECT FROM (
        SELECT backend_xmin FROM pg_stat_activity
        WHERE pid <> pg_backend_pid() AND (datname = current_database() OR datname IS NULL)
        UNION ALL SELECT xmin FROM pg_replication_slots
    ) seen (oldest) WHERE age(oldest) > age(xid(%(moment)s::xid8))
)"""


def require_ownership(tx: Tx, tables: Sequence[str]) -> None:
    """`VACUUM FULL` only warns when the role does not own a table."""
    sql = (
        "SELECT relname::text FROM pg_class WHERE oid = ANY(?::text[]::regclass[]) AND NOT "
        "pg_has_role(relowner, 'USAGE')"
    )
    not_owned = [name for (name,) in tx.rows(sql, list(tables))]
    if not_owned:
        raise Refused(
            f"erasure rewrites {', '.join(sorted(not_owned))}, which only their owner may do; run it as that role"
        )


def rewrite(connection: psycopg.Connection[Any], tables: Sequence[str]) -> None:
    cursor = connection.cursor(row_factory=tuple_row)
    _wait_for_older_snapshots(cursor)
    cursor.execute(f"SET lock_timeout = '{LOCK_WAIT_SECONDS}s'")
    try:
        cursor.execute(f"VACUUM (FULL, ANALYZE) {', '.join(tables)}")
    except psycopg.errors.LockNotAvailable:
        raise StoreUnavailable("another session, such as a dump, holds a lock on the tables") from None
    finally:
        cursor.execute("RESET lock_timeout")


def _wait_for_older_snapshots(cursor: psycopg.Cursor[Any]) -> None:
    """`VACUUM FULL` keeps the rows that one of them can still see."""
    ((moment,),) = cursor.execute("SELECT pg_snapshot_xmax(pg_current_snapshot())::text")
    deadline = time.monotonic() + SNAPSHOT_WAIT_SECONDS
    while cursor.execute(_SOMEONE_SEES_OLD_ROWS, {"moment": moment}).fetchall()[0][0]:
        if time.monotonic() > deadline:
            raise StoreUnavailable("an older transaction, such as a dump, can still see the old rows")
        time.sleep(0.05)
