"""From a URL to its database."""

import os

from infra.databases.base import Database
from infra.databases.sqlite import SQLite
from infra.errors import BadInput


def configured_url() -> str:
    """Read here, since every command needs it and the other settings are slow to load."""
    return os.environ.get("UGOVOR_DATABASE_URL") or "sqlite:///ugovor.db"


def open_database(url: str) -> Database:
    scheme = url.partition("://")[0]
    if scheme == "sqlite":
        return SQLite(url)
    if scheme in ("postgresql", "postgres"):
        # Its driver takes longer to load than a whole `ugovor show` on SQLite.
        from infra.databases.postgres import Postgres  # noqa: PLC0415

        return Postgres(url)
    raise BadInput("the database URL must look like sqlite:///ugovor.db or postgresql://user:password@host/name")
