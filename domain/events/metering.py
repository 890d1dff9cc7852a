"""What the meter shows."""

from decimal import Decimal
from typing import Literal

from domain.events.facts import Label, MeterFact, Registers

Quality = Literal["operator", "customer", "estimate"]


class MeterRead(MeterFact, frozen=True, kw_only=True):
    TYPE = "meter.read"
    registers: Registers
    quality: Quality = "operator"
    reason: Literal["periodic", "ownership_change"] = "periodic"
    peak_kw: Decimal | None = None
    exported: Registers | None = None
    confirmed: bool = False

    def may_move_the_end(self) -> bool:
        return self.reason == "ownership_change"


class MeterReplaced(MeterFact, frozen=True, kw_only=True):
    TYPE = "meter.replaced"
    MAY_MOVE_THE_END = False
    old: Registers
    new: Registers
    confirmed: bool = False


class MeterCurve(MeterFact, frozen=True, kw_only=True):
    """The values are one string, parted by spaces, which is smaller than a list and quicker to pass over."""

    TYPE = "meter.curve"
    MAY_MOVE_THE_END = False
    kwh: Label
