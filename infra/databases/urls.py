"""From a URL to its database."""

import os
from importlib import import_module

from infra.databases.base import Database
from infra.errors import BadInput

# A driver is loaded only when it is used: PostgreSQL's takes longer than a whole `ugovor show` on SQLite.
_DRIVERS = {
    "sqlite": ("sqlite", "SQLite"),
    "postgresql": ("postgres", "Postgres"),
    "postgres": ("postgres", "Postgres"),
}


def configured_url() -> str:
    """Read here, since every command needs it and the other settings are slow to load."""
    return os.environ.get("UGOVOR_DATABASE_URL") or "sqlite:///ugovor.db"


def open_database(url: str) -> Database:
    scheme, _, _ = url.partition("://")
    if scheme not in _DRIVERS:
        raise BadInput("the database URL must look like sqlite:///ugovor.db or postgresql://user:password@host/name")
    module_name, class_name = _DRIVERS[scheme]
    driver = getattr(import_module(f"infra.databases.{module_name}"), class_name)
    database: Database = driver(url)
    return database
