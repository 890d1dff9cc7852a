"""What all events have in common, and the four kinds of subject that they can be about."""

import datetime as dt
from decimal import Decimal
from typing import ClassVar, Literal

from msgspec import Struct

from domain.values.tariff_models import Register

Channel = Literal["post", "registered_post", "courier", "email", "fax", "in_person"]
Registers = dict[Register, Decimal]

_NO_TIME = dt.datetime.min.replace(tzinfo=dt.UTC)


class Fact(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """`date` is the business day; `source`, `id` and `time` are those of the message that reported it."""

    TYPE: ClassVar[str]
    VERSION: ClassVar[int] = 1

    date: dt.date
    source: str = ""
    id: str = ""
    time: dt.datetime | None = None

    @property
    def key(self) -> str:
        """Unique among messages, since neither part may hold a line break."""
        return f"{self.source}\n{self.id}"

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
