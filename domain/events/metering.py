"""What the meter shows."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

from domain.events.facts import Fact, Label, MeterFact, Registers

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

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        """That day's own is the opening reading, and one for a new owner may have ended a contract."""
        return self.date < quiet_day and not self.may_move_the_end()


class MeterReplaced(MeterFact, frozen=True, kw_only=True):
    TYPE = "meter.replaced"
    MAY_MOVE_THE_END = False
    old: Registers
    new: Registers
    confirmed: bool = False

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        return self.date < quiet_day


class MeterCurve(MeterFact, frozen=True, kw_only=True):
    """The values are one string, parted by spaces, which is smaller than a list and quicker to pass over."""

    TYPE = "meter.curve"
    MAY_MOVE_THE_END = False
    kwh: Label

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date.replace(day=1)  # A peak is that of its whole month.
