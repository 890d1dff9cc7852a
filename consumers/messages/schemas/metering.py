"""What the meter shows."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, FieldFault
from domain.events import metering
from domain.metering.curves import vt_quarters
from infra.words.english import say


class MeterRead(Data, fact=metering.MeterRead):
    """The registers at 24:00 of `date`. `confirmed` makes it count although it is implausibly high."""

    registers: f.Counts
    quality: metering.Quality = "operator"
    reason: Literal["periodic", "ownership_change"] = "periodic"
    peak_kw: f.Quantity | None = None
    exported: f.Counts | None = None
    confirmed: bool = False

    @model_validator(mode="after")
    def _exports_by_the_same_registers(self) -> Self:
        if self.exported and self.exported.keys() != self.registers.keys():
            raise FieldFault("exported", say("check_exported_registers"))
        return self


class MeterReplaced(Data, fact=metering.MeterReplaced):
    """The old meter's last reading and the new meter's first."""

    old: f.Counts
    new: f.Counts
    confirmed: bool = False


class MeterCurve(Data, fact=metering.MeterCurve):
    """A day's 15-minute kWh from local midnight: 96 values, or 92 or 100 when the clock changes."""

    kwh: Annotated[list[f.Quantity], Field(fail_fast=True)]

    def fact_fields(self, subject: str) -> dict[str, Any]:
        expected = len(vt_quarters(self.date))
        if len(self.kwh) != expected:
            raise FieldFault("kwh", say("check_curve_length", count=len(self.kwh), expected=expected, day=self.date))
        return {**vars(self), "kwh": " ".join(map(str, self.kwh))}
