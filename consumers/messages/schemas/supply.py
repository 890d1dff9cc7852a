"""How a metering point is supplied, and misuse of it."""

from typing import Literal, Self

from pydantic import model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, FieldFault
from domain.events import supply
from domain.values.money import Currency
from domain.values.phrases import phrase
from infra.words.english import say


class WithCost(Data):
    cost: f.Money | None = None
    currency: Currency | None = None


class SupplySuspended(WithCost, fact=supply.SupplySuspended):
    """The network operator cut the supply."""

    reason: supply.SuspensionReason


class SupplyResumed(WithCost, fact=supply.SupplyResumed):
    """The network operator restored the supply."""


class SuspensionReasonCeased(Data, fact=supply.SuspensionReasonCeased):
    """The reason for a suspension, other than non-payment, is gone."""


class SelfReadingStarted(Data, fact=supply.SelfReadingStarted):
    """The customer reads the meter from this day."""


class SelfReadingEnded(Data, fact=supply.SelfReadingEnded):
    """The customer no longer reads the meter from this day."""


class SolarStarted(Data, fact=supply.SolarStarted):
    """The home exports from this day. It needs a reading of the eve with `exported`."""

    scheme: supply.Scheme


class SolarEnded(Data, fact=supply.SolarEnded):
    """What the home exports no longer counts from this day."""


class TariffModelChanged(WithCost, fact=supply.TariffModelChanged):
    """Another tariff model applies from this day."""

    tariff_model: f.TariffModel
    monthly_estimate_kwh: f.Counts

    @model_validator(mode="after")
    def _estimate_fits(self) -> Self:
        if fault := f.misfit(self.monthly_estimate_kwh, self.tariff_model):
            raise FieldFault("monthly_estimate_kwh", fault)
        return self


class UnauthorisedUseFound(WithCost, fact=supply.UnauthorisedUseFound):
    """The network operator found unauthorised use by a household. The next billing run charges for it."""

    kind: supply.UseKind
    since: f.Day | None = None
    phases: Literal[1, 3] | None = None
    amperes: f.Price | None = None
    kwh: f.Quantity | None = None

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        why = phrase("when_use_is", kind=self.kind)
        if self.kind in ("bypass", "no_contract"):
            self.require(why, "phases", "amperes")
        elif self.kind in supply.BY_THE_METER:
            self.require(why, "kwh")
        else:
            self.require(why, "cost")
        if self.since and self.since > self.date:
            raise FieldFault("since", say("check_after_date"))
        return self
