"""What became of messages."""

from datetime import datetime
from typing import Literal, Self

from pydantic import Field

from infra.tables.inbox import InboxRow
from projections.results.base import Number, Result, Text


class InboxEntry(Result):
    id: int
    state: Literal["parked", "rejected", "closed"]
    origin: str
    field: str | None
    reason: Text
    type: str | None
    subject: str | None
    received_at: datetime
    sent_by: str | None = None
    closed_as: Literal["retried", "mended", "assigned", "split", "dismissed", "taken_back", "matched"] | None = None
    closed_by: str | None = None
    closed_at: datetime | None = None
    note: str | None = Field(None, description="Why it was dismissed")
    content: str | None = Field(None, description="The message's bytes as text; only when one entry is asked for")

    @classmethod
    def of(cls, row: InboxRow, *, content: bool = False) -> Self:
        entry = cls.model_validate(row).model_copy(update={"reason": row.worded_reason})
        if not content:
            return entry
        return entry.model_copy(update={"content": row.raw.decode(errors="backslashreplace")})

    def __str__(self) -> str:
        if self.field:
            return f"{self.origin}: {self.field}: {self.reason}"
        return f"{self.origin}: {self.reason}"


class Inbox(Result):
    parked: int
    rejected: int
    messages: list[InboxEntry]
    next_after: int | None = Field(None, description="Pass it as `after` for the next page")


class Total(Result):
    what: Text
    count: int
    amount: Number | None
    currency: str | None  # Or `kWh`, for use brought forward.

    def __str__(self) -> str:
        if self.amount is None:
            return f"{self.what}: {self.count}"
        return f"{self.what}: {self.count}, {self.amount} {self.currency}"


def _is_zero(count: int) -> bool:
    return count == 0


class Ingested(Result):
    """This call's messages, by their state when it returned. `problems` are the first 100 rejections."""

    applied: int = 0
    duplicate: int = 0
    parked: int = 0
    rejected: int = 0
    skipped: int = Field(default=0, exclude_if=_is_zero, description="Rows of files that hold no message")
    hidden: int = Field(default=0, exclude_if=_is_zero, description="Rows of workbooks that a person cannot see")
    retracted: int = Field(
        default=0, exclude_if=_is_zero, description="Those of the duplicates that had been retracted"
    )
    incidents: int = Field(default=0, exclude=True, description="Gaps, and topics made anew, that a consumer found")
    retracted_rows: list[str] = Field(default=[], exclude=True)
    batch: str | None = Field(default=None, exclude=True)
    problems: list[InboxEntry] = Field(default=[], exclude=True)
    totals: list[Total] = Field(default=[], exclude=True, description="Of the tables and statements among the files")
    notes: list[Text] = Field(default=[], exclude=True)
    taken_for: list[Text] = Field(default=[], exclude=True, description="What each file, sheet or member was read as")


class TakenFile(Result):
    """The counts are as they were when it was taken. They are missing while it is read, and if that was cut short."""

    batch: str
    name: str = Field(description="Without its folder. Files that were taken together are named together")
    taken_at: datetime
    taken_by: str
    applied: int | None
    duplicate: int | None
    parked: int | None
    rejected: int | None
    taken_back_at: datetime | None
    taken_back_by: str | None


class Receipt(Result):
    id: str | None
    state: Literal["applied", "duplicate", "parked", "rejected"]
    field: str | None
    reason: Text | None
    inbox_id: int | None


class Receipts(Ingested):
    messages: list[Receipt]
    batch: str | None = Field(default=None, description="For taking back all of them at once")


class Position(Result):
    consumer_group: str
    topic: str
    partition: int = Field(validation_alias="part")
    next_offset: int


class Incident(Result):
    kind: Literal["gap", "topic_anew", "store_behind", "compaction"]
    text: str
    noticed_at: datetime


class Positions(Result):
    positions: list[Position]
    incidents: list[Incident]
