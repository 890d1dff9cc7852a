"""What the meter shows."""

from decimal import Decimal
from typing import Literal

from domain.events.facts import MeterFact, Registers

Quality = Literal["operator", "customer", "estimate"]


class MeterRead(MeterFact, frozen=True, kw_only=True):
    TYPE = "meter.read"
    registers: Registers
    quality: Quality = "operator"
    reason: Literal["periodic", "ownership_change"] = "periodic"
    peak_kw: Decimal | None = None
    exported: Registers | None = None
    confirmed: bool = False


class MeterReplaced(MeterFact, frozen=True, kw_only=True):
    TYPE = "meter.replaced"
    old: Registers
    new: Registers
    confirmed: bool = False


class MeterCurve(MeterFact, frozen=True, kw_only=True):
    """The values are one string, parted by spaces, which is smaller than a list and quicker to pass over."""

    TYPE = "meter.curve"
    kwh: str
