"""The jobs that go over the portfolio again and again."""

from msgspec import Struct

from infra.databases.base import Lock
from infra.tables.sleep import Table


class Job(Struct, frozen=True):
    table: Table
    lock: Lock  # Under which its table is written.
    needs_only_invoices: bool  # Otherwise it needs the whole answer, with the balance and the duties.


BILLING = Job("billing", "log", needs_only_invoices=True)
VIEWS = Job("portfolio", "views", needs_only_invoices=False)
JOBS = (BILLING, VIEWS)
