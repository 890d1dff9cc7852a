"""What a sending run is asked to do, and what it needs from those who know the words and the layouts."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Protocol

from msgspec import Struct

from infra.store import Store
from infra.tables.batches import BatchRow
from projections.sending.contents import Contents
from projections.sending.parcels import Entry

Progress = Callable[[int], None]


class Printer(Protocol):
    """It goes to other processes, so it must pickle."""

    def why_not_payable(self, contents: Contents) -> str | None:
        """Why this payout cannot go into a bank file, if it cannot."""

    def email(self, contents: Contents, recipient: str) -> bytes: ...

    def write_batch(self, store: Store, batch: BatchRow, entries: list[Entry], folder: Path) -> None:
        """`entries` are in the order of their envelopes."""


class Order(Struct, frozen=True, kw_only=True):
    on: date
    today: date
    since: date
    printer: Printer
    has_mail_server: bool
    dry_run: bool = False
    force: bool = False  # It reminds although the store's payments are behind.
    full: bool = False  # It looks at every contract, also at those that sleep, and at its whole history.
