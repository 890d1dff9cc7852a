"""The lines of an export. Like the events in them, these shapes only ever gain fields."""

import msgspec

from infra.tables import positions
from infra.tables.batches import BatchedRow, BatchRow
from infra.tables.inbox import InboxRow
from infra.tables.payment_marks import MarkRow
from infra.tables.taken_files import TakenFileRow

FORMAT = "ugovor-log"
VERSION = 3


class Line(msgspec.Struct, tag_field="record", tag=str.lower):
    pass


class Header(Line):
    format: str
    version: int
    contract: str | None = None
    personal_data: bool = True


class Event(Line):
    position: int
    stream: str
    version: int
    type: str
    event: msgspec.Raw  # The stored bytes, which its hash covers.


class Person(Line, omit_defaults=True):
    contract_id: str
    message_key: str
    name: str | None
    oib: str | None
    address: str | None
    email: str | None
    phone: str | None = None
    mailing_address: str | None = None
    supply_address: str | None = None
    delivery: str | None = None


class Note(Line):
    message_key: str
    text: str


class Held(Line):
    """An entry of the inbox. Its bytes are base64, since they may be anything."""

    entry: InboxRow


class Mark(Line):
    """What tells a payment from others like it."""

    row: MarkRow


class Batch(Line):
    row: BatchRow


class Batched(Line):
    """A document that an open batch holds. Without it, the copy would send it again."""

    row: BatchedRow


class File(Line):
    row: TakenFileRow


class Delivery(Line):
    position: int
    product: str
    delivered_to: int


class Position(Line):
    """In a Kafka partition."""

    position: positions.Position


class End(Line):
    events: int
    sha256: str  # Of all earlier lines, each ended by a line feed.


_Any = Header | Event | Person | Note | Held | Mark | Batch | Batched | File | Delivery | Position | End
read_line = msgspec.json.Decoder(_Any).decode
