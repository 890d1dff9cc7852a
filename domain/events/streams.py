"""The aggregates. They record facts and keep almost no state: conclusions are derived from their events."""

from datetime import datetime
from typing import Any, ClassVar, Self

from eventsourcing.domain import BaseAggregate, CanMutateAggregate
from msgspec import Struct

from domain.events.facts import Fact


class Provenance(Struct, frozen=True, gc=False):
    """Where a fact's message came from, and the digest of its content that tells a repeat from a reused id."""

    origin: str
    digest: str = ""
    by: str = ""  # The token or the system user.
    batch: str = ""  # The same for all messages of one file or call.
    point: str = ""  # Of a meter fact, since its contract may move to another.


class Recorded(CanMutateAggregate[str]):
    """A fact in a stream. `timestamp` is when it was recorded; the log fills in the hashes."""

    previous = ""
    hash = ""

    def __init__(
        self, originator_id: str, originator_version: int, timestamp: datetime, fact: Fact, provenance: Provenance
    ) -> None:
        self.originator_id = originator_id
        self.originator_version = originator_version
        self.timestamp = timestamp
        self.fact = fact
        self.provenance = provenance

    def mutate(self, aggregate: Any) -> Any:
        if aggregate is None:
            aggregate = kind_of(self.originator_id).resume(self.originator_id, 0, "", self.timestamp)
        return super().mutate(aggregate)

    def apply(self, aggregate: "Stream") -> None:
        aggregate.head = self.hash or aggregate.head


class Stream(BaseAggregate[str]):
    """A hash-chained sequence of facts about one subject."""

    PREFIX: ClassVar[str] = ""
    KINDS: ClassVar[dict[str, type["Stream"]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        Stream.KINDS[cls.PREFIX[:-1]] = cls

    @classmethod
    def id_for(cls, subject: str) -> str:
        return cls.PREFIX + subject

    @classmethod
    def resume(cls, stream_id: str, version: int, head: str, now: datetime) -> Self:
        """The aggregate after `version` events, the last with the hash `head`, without replaying them."""
        stream = cls.__new__(cls)
        stream.__base_init__(stream_id, version, now)
        stream.head = head
        return stream

    def record(self, fact: Fact, provenance: Provenance, now: datetime) -> None:
        self.head: str
        self.trigger_event(Recorded, timestamp=now, fact=fact, provenance=provenance)


class Product(Stream):
    PREFIX = "product/"


class MeteringPoint(Stream):
    """Holds the meter facts from before the point's first known contract, and the taking back of any."""

    PREFIX = "point/"


class Customer(Stream):
    PREFIX = "customer/"


class Withheld(Stream):
    """One message that never went in."""

    PREFIX = "message/"


class Issuer(Stream):
    """The supplier's own details, which bear on no answer."""

    PREFIX = "issuer/"


SUPPLIER = Issuer.id_for("supplier")
RATES = "rates"
PARAMETERS = "parameters"


def kind_of(stream_id: str) -> type[Stream]:
    return Stream.KINDS.get(stream_id.partition("/")[0], Stream)


def is_shared(stream_id: str) -> bool:
    """The rates, the parameters or a product: what many contracts rest on."""
    return stream_id in (RATES, PARAMETERS) or kind_of(stream_id) is Product


def subject_of(stream_id: str) -> str:
    return stream_id.partition("/")[2]
