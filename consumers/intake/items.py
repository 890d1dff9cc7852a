"""A message on its way through the intake, and what became of it."""

from typing import Literal

from msgspec import Struct

from consumers.messages.incoming import Incoming
from consumers.messages.parsing import Envelope, Fault, Message, parse
from domain.events.facts import MessageId
from infra.tables.inbox import Closing, InboxRow

# Only what a statement holds beside our customers' money is skipped.
State = Literal["applied", "duplicate", "parked", "rejected", "skipped"]


class NotApplied(Exception):
    """The message cannot go into the log now. It is offered again when the prerequisite `waits_for` is met."""

    def __init__(
        self, state: Literal["parked", "rejected"], reason: str, field: str | None = None, waits_for: str | None = None
    ) -> None:
        self.state = state
        self.reason = reason
        self.field = field
        self.waits_for = waits_for


class Item(Struct):
    incoming: Incoming
    message: Message | None = None
    fault: Fault | None = None
    state: State = "rejected"
    obstacle: NotApplied | None = None
    before: InboxRow | None = None  # Its row in the inbox, when it is offered again.
    inbox_id: int | None = None  # Its open entry afterwards.
    closed_as: Closing | None = None  # Set when it leaves the inbox, and its entry stays as a record.
    note: str | None = None  # Why it was closed.
    was_retracted: bool = False  # For a duplicate: nothing stands in its place.

    @property
    def is_open(self) -> bool:
        """Whether it is still to be offered, or to stay in the inbox."""
        return self.state in ("parked", "rejected") and not self.closed_as

    @property
    def is_new(self) -> bool:
        """Whether it has not been parked or rejected yet."""
        return self.before is None and self.obstacle is None

    @property
    def waits_for(self) -> str | None:
        if self.obstacle:
            return self.obstacle.waits_for
        return self.before.waits_for if self.before else None

    @property
    def envelope(self) -> Envelope | None:
        return self.fault.envelope if self.fault else None

    @property
    def name(self) -> MessageId | None:
        """Also of a message whose data is malformed."""
        named = self.message.fact if self.message else self.envelope
        return MessageId(named.source, named.id) if named else None

    @property
    def type(self) -> str | None:
        if self.message:
            return self.message.fact.TYPE
        return self.envelope.type if self.envelope else None

    @property
    def subject(self) -> str | None:
        if self.message:
            return self.message.subject
        return self.envelope.subject if self.envelope else None


def check(incoming: Incoming) -> Item:
    try:
        return Item(incoming, parse(incoming))
    except Fault as fault:
        return Item(incoming, fault=fault.with_traceback(None))


def from_inbox(row: InboxRow) -> Item:
    incoming = Incoming(row.raw, row.origin, field=row.field, batch=row.batch or "", sent_by=row.sent_by or "")
    # What a file reader could not make a message of keeps the reader's reason, which says more than "not JSON".
    if row.type is None and not row.raw.lstrip().startswith(b"{"):
        incoming.fault = row.worded_reason
    item = check(incoming)
    item.before = row
    item.state = "parked" if row.state == "parked" else "rejected"
    return item
