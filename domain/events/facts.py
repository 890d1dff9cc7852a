"""What all events have in common, and the four kinds of subject that they can be about."""

import datetime as dt
from collections.abc import Callable, Hashable, Iterable, Iterator
from decimal import Decimal
from operator import attrgetter
from typing import ClassVar, Literal, TypeVar

from msgspec import Struct

from domain.values.tariff_models import Register

Channel = Literal["post", "registered_post", "courier", "email", "fax", "in_person"]
Registers = dict[Register, Decimal]

F = TypeVar("F", bound="Fact")
_NOT_CONTENT = ("source", "id", "replaces", "confirmed", "reason")
_NO_TIME = dt.datetime.min.replace(tzinfo=dt.UTC)


def message_key(source: str, id: str) -> str:
    """Unique among messages, since neither part may hold a line break."""
    return f"{source}\n{id}"


class MessageId(Struct, frozen=True, gc=False):
    source: str
    id: str

    @property
    def key(self) -> str:
        return message_key(self.source, self.id)


class Fact(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """`date` is the business day; `source`, `id` and `time` are those of the message that reported it."""

    TYPE: ClassVar[str]
    VERSION: ClassVar[int] = 1

    date: dt.date
    source: str = ""
    id: str = ""
    time: dt.datetime | None = None
    replaces: MessageId | None = None

    @property
    def key(self) -> str:
        return message_key(self.source, self.id)

    @property
    def recency(self) -> tuple[dt.datetime, str, str]:
        """Of two reports of one thing, the greater corrects the other (N49)."""
        return self.time or _NO_TIME, self.id, self.source


class ContractFact(Fact, frozen=True):
    """About one contract."""


class MeterFact(Fact, frozen=True):
    """About a metering point, whichever contract supplies it."""


class Publication(Fact, frozen=True, kw_only=True):
    """About every contract of a product."""

    effective_on: dt.date


class CustomerFact(Fact, frozen=True):
    """About a customer, across their contracts."""


def undecided(reports: Iterable[F], about: Callable[[F], Hashable]) -> Iterator[tuple[F, F]]:
    """The report that counts and each that differs from it, where nothing but the id decided between them."""
    winners: dict[Hashable, F] = {}
    for each in sorted(reports, key=attrgetter("recency"), reverse=True):
        winner = winners.setdefault(about(each), each)
        if winner is not each and winner.time == each.time and _content(winner) != _content(each):
            yield winner, each


def _content(fact: Fact) -> list[object]:
    return [getattr(fact, name) for name in fact.__struct_fields__ if name not in _NOT_CONTENT]
