"""The stored form of an event: `type/version` as its topic, and JSON that starts with its own hash."""

from collections.abc import Callable
from datetime import datetime
from functools import cache
from hashlib import sha256
from typing import Any, Generic, TypeVar

import msgspec
from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from domain import events
from domain.events.facts import Fact
from domain.events.streams import Provenance, Recorded
from infra.discovery import classes_in
from infra.errors import StoreError

F_co = TypeVar("F_co", bound=Fact, covariant=True)
Upcaster = Callable[[dict[str, Any]], dict[str, Any]]

# By topic: turns the JSON of that version of a fact into the next version's.
UPCASTERS: dict[str, Upcaster] = {}

# Places in the stored JSON, which starts with `{"hash":"`, 64 hexadecimal digits and `",`.
_HASH = slice(9, 73)
_AFTER_HASH = 75

encode = msgspec.json.Encoder(order="deterministic").encode


class Record(msgspec.Struct, Generic[F_co], gc=False):
    """An event as projections read it."""

    recorded_at: datetime
    fact: F_co
    origin: str = ""
    position: int = 0
    stream: str = ""
    version: int = 0
    digest: str = ""
    by: str = ""
    batch: str = ""
    point: str = ""

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.origin, self.digest, self.by, self.batch, self.point)


class Seal(msgspec.Struct, gc=False):
    """What ties an event to its stream and to its message."""

    hash: str
    previous: str
    digest: str


class _Body(msgspec.Struct, gc=False, omit_defaults=True):
    previous: str
    recorded_at: datetime
    origin: str
    digest: str
    fact: Fact
    by: str = ""
    batch: str = ""
    point: str = ""


# By type. A class without a `TYPE` of its own is only a base of others.
KINDS: dict[str, type[Fact]] = {kind.TYPE: kind for kind in classes_in(events, Fact) if "TYPE" in vars(kind)}
read_seal = msgspec.json.Decoder(Seal).decode


def topic_of(fact: Fact | type[Fact]) -> str:
    return f"{fact.TYPE}/{fact.VERSION}"


def type_of(topic: str) -> str:
    return topic.partition("/")[0]


@cache
def decoder_for(topic: str) -> Callable[[bytes], Record[Fact]]:
    name, _, version = topic.partition("/")
    kind = KINDS.get(name)
    if kind is None or not version.isdecimal() or int(version) > kind.VERSION:
        raise StoreError(f"the log holds an event of type {topic!r}, from a newer release of ugovor. Upgrade ugovor.")
    current = msgspec.json.Decoder(Record[kind]).decode  # type: ignore[valid-type]
    if int(version) == kind.VERSION:
        return current

    def upcast(state: bytes) -> Record[Fact]:
        body = msgspec.json.decode(state)
        for old in range(int(version), kind.VERSION):
            body["fact"] = UPCASTERS[f"{name}/{old}"](body["fact"])
        return current(encode(body))

    return upcast


def decode(position: int, stream: str, version: int, topic: str, state: bytes) -> Record[Fact]:
    try:
        record = decoder_for(topic)(state)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise StoreError(f"event {version} of {stream} is damaged ({error}); run `ugovor verify`") from error
    record.position = position
    record.stream = stream
    record.version = version
    return record


def event_hash(stream: str, version: int, topic: str, rest: bytes) -> str:
    """`rest` is the stored JSON after its leading `{"hash":"…",`."""
    return sha256(f"{stream}\n{version}\n{topic}\n".encode() + rest).hexdigest()


def is_sealed(stream: str, version: int, topic: str, state: bytes) -> bool:
    expected = event_hash(stream, version, topic, state[_AFTER_HASH:])
    return state[:_AFTER_HASH] == b'{"hash":"%b",' % expected.encode()


def hash_in(state: bytes) -> str:
    return state[_HASH].decode(errors="replace")


class ChainMapper(Mapper[str]):
    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        event: Any = domain_event
        stream = event.originator_id
        version = event.originator_version
        topic = topic_of(event.fact)
        provenance = event.provenance
        body = _Body(
            previous=event.previous,
            recorded_at=event.timestamp,
            origin=provenance.origin,
            digest=provenance.digest,
            fact=event.fact,
            by=provenance.by,
            batch=provenance.batch,
            point=provenance.point,
        )
        rest = encode(body)[1:]  # Without its opening brace, since the hash goes first.
        event.hash = event_hash(stream, version, topic, rest)
        return StoredEvent(stream, version, topic, b'{"hash":"%b",%b' % (event.hash.encode(), rest))

    def to_domain_event(self, stored_event: StoredEvent) -> DomainEventProtocol[str]:
        stream = str(stored_event.originator_id)
        version = stored_event.originator_version
        record = decode(0, stream, version, stored_event.topic, stored_event.state)
        seal = read_seal(stored_event.state)
        event = Recorded(stream, version, record.recorded_at, record.fact, record.provenance)
        event.previous = seal.previous
        event.hash = seal.hash
        return event
