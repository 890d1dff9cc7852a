"""The jobs that go over the portfolio again and again."""

from msgspec import Struct

from domain.events.facts import Fact
from infra.codec import KINDS
from infra.databases.base import Lock
from infra.tables import portfolio
from infra.tables.sleep import Table


class Job(Struct, frozen=True):
    table: Table
    lock: Lock  # Under which its table is written.
    columns: tuple[str, ...] = ()  # Its own, beside those of `Sleep`.
    ignored: tuple[type[Fact], ...] = ()  # The kinds of event that wake nothing for it.


BILLING = Job(
    "billing",
    "log",
    columns=("readings_left_out",),  # So that a run can report them without looking.
    ignored=tuple(kind for kind in KINDS.values() if not kind.BEARS_ON_INVOICES),
)
SENDING = Job("sending", "log", ignored=tuple(kind for kind in KINDS.values() if not kind.BEARS_ON_DOCUMENTS))
VIEWS = Job("portfolio", "views", columns=portfolio.COLUMNS)
JOBS = (BILLING, SENDING, VIEWS)
