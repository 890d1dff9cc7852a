"""The front door. It wires the rest together, and holds no rule of its own.

Methods import what writes or audits when they are called, so that `ugovor show` starts quickly.
"""

from infra.databases.urls import configured_url
from ugovor.service.access import Access
from ugovor.service.auditing import Auditing
from ugovor.service.contracts import Contracts
from ugovor.service.portfolio import Portfolio
from ugovor.service.taking import Taking
from ugovor.service.terms import Terms


class Service(Taking, Contracts, Portfolio, Auditing, Terms, Access):
    """One store. It can be shared between threads, and the store between processes."""


def connect(url: str | None = None) -> Service:
    """Opens the store at `url`, or at `UGOVOR_DATABASE_URL`, and creates it if it is new."""
    return Service(configured_url() if url is None else url)
