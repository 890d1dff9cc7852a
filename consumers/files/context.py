"""What the readers of one call share: the user's options, and the count of what was left out."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from hashlib import sha256
from typing import Any, Literal

import msgspec

from consumers.files.table_names import table_name
from consumers.messages.incoming import Incoming
from domain.events.facts import message_key
from infra.errors import BadInput
from infra.runtime import clock
from infra.tables.statements import Statement
from infra.words.english import Worded, say

DecimalMark = Literal["comma", "point"]
DateOrder = Literal["dmy", "mdy"]
Skipped = Literal["not_booked", "other_debits", "debits", "no_amount", "totals", "not_consumption", "padding"]
MAX_NOTES_OF_FUTURE_DAYS = 20


@dataclass
class Context:
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    metering_point: str | None = None  # For a table without that column.
    keep_zeros: bool = False
    name: str | None = None  # What the file is called in origins and notes, if not by its path.
    table: str | None = None  # What the tables hold, by a name of `table_names`.
    hidden_rows: int = 0
    has_sums: bool = False  # Whether a table or a statement was read.
    taken_for: list[tuple[str, Worded]] = field(default_factory=list)  # A place, and what it was read as.
    statements: list[Statement] = field(default_factory=list)
    skipped: Counter[Skipped] = field(default_factory=Counter)
    notes: list[Worded] = field(default_factory=list)
    today: str = field(default_factory=lambda: str(clock.today()))
    dated_ahead: list[Worded] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.decimal not in (None, "comma", "point") or self.date_order not in (None, "dmy", "mdy"):
            raise BadInput(say("file_bad_options"))
        if self.table is not None:
            self.table = table_name(self.table)

    def note_day(self, day: str, origin: str) -> None:
        """Warns of a day in the future: a mistyped year would silently keep a payment out of the balance."""
        if day > self.today and len(self.dated_ahead) < MAX_NOTES_OF_FUTURE_DAYS:
            self.dated_ahead.append(
                say("file_day_in_future", place=origin_in_words(origin), day=date.fromisoformat(day))
            )

    def note_hidden(self, place: str, rows: int, how: Worded) -> None:
        if rows:
            self.hidden_rows += rows
            self.notes.append(say("file_hidden_rows", place=place, rows=rows, how=how))


def origin_in_words(origin: str) -> str:
    """An origin is stored as plain text, so the English "entry" or "item" in it is translated here."""
    if found := re.fullmatch(r"(.*): entry ([0-9.]+)", origin):
        return say("file_origin_entry", name=found[1], number=found[2])
    if found := re.fullmatch(r"(.*) item ([0-9]+)", origin):
        return say("file_origin_item", place=found[1], number=found[2])
    return origin


def content_id(*parts: object) -> str:
    """The same for the same content, whatever the file is called and however it is sorted."""
    return sha256(repr(parts).encode()).hexdigest()[:24]


def as_message(
    origin: str, event_type: str, subject: str, data: dict[str, Any], aliases: Iterable[str] = (), **envelope: Any
) -> Incoming:
    """`aliases` are other ids of the same source under which it may have come before."""
    message = {"specversion": "1.0", "type": event_type, "subject": subject, **envelope, "data": data}
    alias_keys = tuple(message_key(envelope["source"], alias) for alias in aliases)
    return Incoming(msgspec.json.encode(message), origin, aliases=alias_keys)


def as_rejection(origin: str, cells: Iterable[object], reason: str, column: str | None = None) -> Incoming:
    text = "\t".join("" if cell is None else str(cell) for cell in cells)
    return Incoming(text.encode(errors="replace"), origin, reason, column)
