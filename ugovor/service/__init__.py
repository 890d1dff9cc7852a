"""The public service, which wires the other packages together."""

from infra.databases.urls import configured_url
from ugovor.service.service import Service

__all__ = ["Service", "connect"]


def connect(url: str | None = None) -> Service:
    """Opens the store at `url`, or at `UGOVOR_DATABASE_URL`, and creates it if it is new."""
    return Service(configured_url() if url is None else url)
