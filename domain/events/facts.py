"""What all events have in common, what each says of itself, and the four kinds of subject that they can be about."""

import datetime as dt
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from operator import attrgetter
from typing import Annotated, ClassVar, Literal, TypeVar, get_args, get_type_hints

from msgspec import Struct

from domain.values.tariff_models import Register

Channel = Literal["post", "registered_post", "courier", "email", "fax", "in_person"]
Registers = dict[Register, Decimal]
# Text in an event is a `Label` or says which message it `Names`. Any other text may be personal: see `FREE_TEXT`.
Label = Annotated[str, "a name or a number that is not personal, and is no message's id"]

F = TypeVar("F", bound="Fact")
_NOT_CONTENT = ("source", "id", "replaces", "confirmed", "reason")
_NO_TIME = dt.datetime.min.replace(tzinfo=dt.UTC)
ALL_THE_WAY = dt.date.min


def message_key(source: str, id: str) -> str:
    """Unique among messages, since neither part may hold a line break."""
    return f"{source}\n{id}"


def id_in(key: str) -> str:
    return key.partition("\n")[2]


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
    # These three only save work where they are false, so a type that says nothing is safe.
    BEARS_ON_INVOICES: ClassVar[bool] = True  # It can call for an invoice, or change what one should come to.
    BEARS_ON_DOCUMENTS: ClassVar[bool] = True  # It can call for something to be sent.
    MAY_MOVE_THE_END: ClassVar[bool] = True
    # What its message carries beside the event. Both are kept outside the log, and are erased with the person.
    FREE_TEXT: ClassVar[str] = ""  # The name of that field.
    DESCRIBES_A_PERSON: ClassVar[bool] = False  # In the field `customer`.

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

    def may_move_the_end(self) -> bool:
        return self.MAY_MOVE_THE_END

    # The next two are for a contract that is taken over from its own past. Here too, a type that says nothing is safe.

    def reaches_back_to(self, others: Sequence["Fact"]) -> dt.date:
        """The earliest day on which it can change anything. `others` are the events that are still at hand."""
        return ALL_THE_WAY

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        """Whether what a takeover on that day brings takes its place. Otherwise it stays at hand."""
        return False


def reach_of(named: Iterable[Fact], others: Sequence[Fact]) -> dt.date:
    """For an event that is about other events. If none of them is at hand, they may be of any age."""
    return min((each.reaches_back_to(others) for each in named), default=ALL_THE_WAY)


class ContractFact(Fact, frozen=True):
    """About one contract."""


class MeterFact(Fact, frozen=True):
    """About a metering point, whichever contract supplies it."""


class Publication(Fact, frozen=True, kw_only=True):
    """About every contract of a product."""

    effective_on: dt.date

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date  # It takes effect no sooner, whatever it states.


class CustomerFact(Fact, frozen=True):
    """About a customer, across their contracts."""


class Names(Struct, frozen=True):
    """Marks a field that holds the id of another message, as in `request: Annotated[str, Names(Request)]`."""

    kind: type[Fact]


@cache
def naming_fields(kind: type[Fact]) -> dict[str, type[Fact]]:
    """The fields with which it names another message, each with the kind of that message."""
    found = {}
    for field, hint in get_type_hints(kind, include_extras=True).items():
        for mark in get_args(hint):
            if isinstance(mark, Names):
                found[field] = mark.kind
    return found


def undecided(reports: Iterable[F], about: Callable[[F], Hashable]) -> Iterator[tuple[F, F]]:
    """The report that counts and each that differs from it, where nothing but the id decided between them."""
    winners: dict[Hashable, F] = {}
    for report in sorted(reports, key=attrgetter("recency"), reverse=True):
        winner = winners.setdefault(about(report), report)
        if winner.time == report.time and _content(winner) != _content(report):
            yield winner, report


def _content(fact: Fact) -> list[object]:
    return [getattr(fact, name) for name in fact.__struct_fields__ if name not in _NOT_CONTENT]
