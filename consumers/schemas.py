"""The `data` of each message type. Docstrings become the descriptions in the published JSON Schema."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, model_validator

from consumers import fields as f
from domain.events import account, complaints, contracts, customers, facts, metering, prices, supply, termination
from domain.events.catalogue import DEFAULT_INTEREST, VAT
from domain.metering.curves import vt_quarters
from domain.values.calendar import days_after
from domain.values.money import EURO_DAY, Currency, currency_on
from domain.values.parameters import LAST_FIXED_TERM_SIGNING, Parameters

SCHEMAS: dict[str, type["Data"]] = {}


class FieldFault(ValueError):
    """A field that is wrong in the light of the others."""

    def __init__(self, field: str, reason: str) -> None:
        super().__init__(reason)
        self.field, self.reason = field, reason


def check_currency(currency: Currency | None, day: dt.date, field: str = "currency") -> None:
    if currency and currency != currency_on(day):
        raise FieldFault(field, f"must be {currency_on(day)} for {day}: the euro replaced the kuna on {EURO_DAY}")


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)

    def require(self, why: str, *names: str) -> None:
        for name in names:
            if getattr(self, name) is None:
                raise FieldFault(name, f"is required {why}")

    def forbid(self, why: str, *names: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                raise FieldFault(name, f"is not allowed {why}")


class Data(Strict):
    FACT: ClassVar[type[facts.Fact]]

    date: f.Day

    def __init_subclass__(cls, fact: type[facts.Fact] | None = None) -> None:
        if fact:
            cls.FACT, SCHEMAS[fact.TYPE] = fact, cls

    def fact_fields(self, subject: str) -> dict[str, Any]:
        """Checks the fields against each other, and gives what the log will hold."""
        return dict(vars(self))


class Details(Strict):
    name: f.Text | None = None
    oib: f.Oib | None = None
    address: f.Text | None = None
    email: f.Text | None = None


class Person(Details):
    name: f.Text
    oib: f.Oib
    address: f.Text


class Personal(Data):
    customer: Details

    def fact_fields(self, subject: str) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "customer"}


class FixedTerm(Strict):
    ends_on: f.Day
    currency: Currency
    energy: f.RegisterPrices
    supply_fee: f.Price


class ContractSigned(Personal, fact=contracts.ContractSigned):
    """A customer signed a supply contract."""

    customer_id: f.Name
    customer: Person
    metering_point: f.Name
    product: f.Name
    starts_on: f.Day
    tariff_model: f.TariffModel
    monthly_estimate_kwh: f.Counts
    distance: bool = False
    self_reading: bool = False
    register_digits: Annotated[int, Field(ge=1, le=10)] | None = None
    connection_kw: f.Quantity | None = None
    payment_reference: f.Reference | None = None
    fixed_term: FixedTerm | None = None

    def fact_fields(self, subject: str) -> dict[str, Any]:
        fields = super().fact_fields(subject)
        if fault := f.misfit(self.monthly_estimate_kwh, self.tariff_model):
            raise FieldFault("monthly_estimate_kwh", fault)
        if term := self.fixed_term:
            if self.date > LAST_FIXED_TERM_SIGNING:
                raise FieldFault("fixed_term", f"only a contract signed by {LAST_FIXED_TERM_SIGNING} has one (T24)")
            if term.ends_on < self.starts_on:
                raise FieldFault("fixed_term.ends_on", "must not come before starts_on")
            if fault := f.misfit(term.energy, self.tariff_model):
                raise FieldFault("fixed_term.energy", fault)
            check_currency(term.currency, self.date, "fixed_term.currency")
            fields["fixed_term"] = contracts.FixedTerm(**vars(term))
        return fields


class Letter(Data):
    channel: facts.Channel


class TerminationRequested(Letter, fact=termination.TerminationRequested):
    """A party asked to end the contract. `date` is the day it was sent."""

    ground: termination.Ground
    by: Literal["customer", "supplier"] = "customer"
    bounced: bool = False
    price_list: f.Name | None = None
    terms: f.Name | None = None
    documented: bool = False
    switch_on: f.Day | None = None

    @model_validator(mode="after")
    def _has_what_its_ground_needs(self) -> Self:
        needs = {"price_objection": "price_list", "terms_objection": "terms", "supplier_switch": "switch_on"}
        if self.ground in needs:
            self.require(f"for the ground {self.ground}", needs[self.ground])
        return self


class TerminationRevoked(Data, fact=termination.TerminationRevoked):
    """Both parties agreed to drop a request."""

    request: f.Name


class BreachCured(Data, fact=termination.BreachCured):
    """The breach behind a request was put right."""

    request: f.Name


class ReminderSent(Letter, fact=account.ReminderSent):
    """A written reminder of overdue invoices was sent."""


class RefundRequested(Letter, fact=account.RefundRequested):
    """The customer asked to be paid their credit."""


class Amount(Data):
    amount: f.Money
    currency: Currency


class PaymentBooked(Amount, fact=account.PaymentBooked):
    """A payment was booked on the supplier's account."""


class RefundPaid(Amount, fact=account.RefundPaid):
    """Money was paid out to the customer."""


class CreditGranted(Amount, fact=account.CreditGranted):
    """The supplier granted a promotion (T9) or a compensation (T6)."""

    reason: Literal["promotion", "compensation"]


class PaymentReversed(Data, fact=account.PaymentReversed):
    """A payment was taken back. Give its `payment` id or, as a bank does, its `amount` and `currency`."""

    payment: f.Name | None = None
    amount: f.Money | None = None
    currency: Currency | None = None

    @model_validator(mode="after")
    def _names_one_payment(self) -> Self:
        if self.amount is None:
            self.require("unless amount and currency are given", "payment")
            self.forbid("without amount", "currency")
        else:
            self.require("with amount", "currency")
            self.forbid("with amount", "payment")
        return self


class CorrectionFactorSet(Data, fact=account.CorrectionFactorSet):
    """Instalments from this day on are multiplied by `factor`."""

    factor: f.Factor


class SuspensionReasonCeased(Data, fact=supply.SuspensionReasonCeased):
    """The reason for a suspension, other than non-payment, is gone."""


class ComplaintFiled(Letter, fact=complaints.ComplaintFiled):
    """The customer complained."""

    about: Literal["invoice", "suspension", "other"]
    complete: bool = True
    invoice: f.Name | None = None
    disputed_amount: f.Money | None = None


class ComplaintSupplemented(Data, fact=complaints.ComplaintSupplemented):
    """More information for a complaint. Without `channel`, `date` is the day it was received."""

    complaint: f.Name
    channel: facts.Channel = "in_person"


class ComplaintAnswered(Data, fact=complaints.ComplaintAnswered):
    """The supplier decided a complaint."""

    complaint: f.Name
    upheld: bool


class ComplaintReferred(Data, fact=complaints.ComplaintReferred):
    """A complaint was handed to the regulator."""

    complaint: f.Name


class CustomerChanged(Personal, fact=customers.CustomerChanged):
    """The customer reported new details. Give those that changed."""

    channel: facts.Channel

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not any(vars(self.customer).values()):
            raise FieldFault("customer", "must hold at least one of name, oib, address and email")
        return self


class CustomerChangeConfirmed(Data, fact=customers.CustomerChangeConfirmed):
    """The supplier confirmed the `customer.changed` message with the id `change`."""

    change: f.Name


class ContractTransferred(Personal, fact=customers.ContractTransferred):
    """The contract goes to a new user, from `date` or the day of the supplier's written consent if that is later."""

    customer_id: f.Name
    customer: Person
    consent_on: f.Day | None = None


class MeterRead(Data, fact=metering.MeterRead):
    """The registers at 24:00 of `date`."""

    registers: f.Counts
    quality: metering.Quality = "operator"
    reason: Literal["periodic", "ownership_change"] = "periodic"
    peak_kw: f.Quantity | None = None


class MeterReplaced(Data, fact=metering.MeterReplaced):
    """The old meter's last reading and the new meter's first."""

    old: f.Counts
    new: f.Counts


class MeterCurve(Data, fact=metering.MeterCurve):
    """A day's 15-minute kWh from local midnight: 96 values, or 92 or 100 when the clock changes."""

    kwh: Annotated[list[f.Quantity], Field(fail_fast=True)]

    def fact_fields(self, subject: str) -> dict[str, Any]:
        expected = len(vt_quarters(self.date))
        if len(self.kwh) != expected:
            raise FieldFault("kwh", f"has {len(self.kwh)} values, but {expected} are expected for {self.date}")
        return {"date": self.date, "kwh": " ".join(map(str, self.kwh))}


class Costly(Data):
    cost: f.Money | None = None
    currency: Currency | None = None

    @model_validator(mode="after")
    def _cost_is_in_the_currency_of_its_day(self) -> Self:
        check_currency(self.currency, self.date)
        return self


class SupplySuspended(Costly, fact=supply.SupplySuspended):
    """The network operator cut the supply."""

    reason: supply.SuspensionReason


class SupplyResumed(Costly, fact=supply.SupplyResumed):
    """The network operator restored the supply."""


class SelfReadingStarted(Data, fact=supply.SelfReadingStarted):
    """The customer reads the meter from this day."""


class SelfReadingEnded(Data, fact=supply.SelfReadingEnded):
    """The customer no longer reads the meter from this day."""


class TariffModelChanged(Costly, fact=supply.TariffModelChanged):
    """Another tariff model applies from this day."""

    tariff_model: f.TariffModel
    monthly_estimate_kwh: f.Counts

    @model_validator(mode="after")
    def _estimate_fits(self) -> Self:
        if fault := f.misfit(self.monthly_estimate_kwh, self.tariff_model):
            raise FieldFault("monthly_estimate_kwh", fault)
        return self


class UnauthorisedUseFound(Costly, fact=supply.UnauthorisedUseFound):
    """The network operator found unauthorised use by a household. The next billing run charges for it."""

    kind: supply.UseKind
    since: f.Day | None = None
    phases: Literal[1, 3] | None = None
    amperes: f.Price | None = None
    kwh: f.Quantity | None = None

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        by_power, by_meter = self.kind in ("bypass", "no_contract"), self.kind in ("tariff_device", "after_suspension")
        self.require(f"for {self.kind}", *(("phases", "amperes") if by_power else ("kwh",) if by_meter else ("cost",)))
        if self.since and self.since > self.date:
            raise FieldFault("since", "must not come after date")
        return self


class PriceChangePublished(Data, fact=prices.PriceChangePublished):
    """A product's new price list, without VAT."""

    price_list: f.Name
    effective_on: f.Day
    currency: Currency
    energy: f.ModelPrices
    supply_fee: f.Price
    discount_percent: f.Percent = Decimal(0)
    tariff_change_fee: f.Price | None = None

    @model_validator(mode="after")
    def _is_in_the_currency_of_its_first_day(self) -> Self:
        check_currency(self.currency, max(self.effective_on, days_after(self.date, Parameters().change_lead_days)))
        return self


class TermsChangePublished(Data, fact=prices.TermsChangePublished):
    """A change of a product's terms."""

    terms: f.Name
    effective_on: f.Day
    unfavourable: bool


_FlatOrByModel = Annotated[
    Annotated[f.Price, Tag("[flat]")] | Annotated[f.ModelPrices, Tag("[by model]")],
    Discriminator(lambda value: "[by model]" if isinstance(value, dict) else "[flat]"),
]


class RatePublished(Data, fact=prices.RatePublished):
    """A tax, levy, network charge or interest rate. It lasts until the next of its name."""

    effective_on: f.Day | None = None
    percent: f.Percent | None = None
    currency: Currency | None = None
    per_kwh: _FlatOrByModel | None = None
    per_month: f.Price | None = None
    per_kw: f.Price | None = None

    def fact_fields(self, subject: str) -> dict[str, Any]:
        effective_on, prices = self.effective_on or self.date, ("per_kwh", "per_month", "per_kw")
        if subject in (VAT, DEFAULT_INTEREST):
            self.require(f"for {subject}", "percent")
            self.forbid(f"for {subject}", "currency", *prices)
        else:
            self.forbid(f"for a rate other than {VAT} and {DEFAULT_INTEREST}", "percent")
            self.require("for a price", "currency")
            check_currency(self.currency, effective_on)
            if self.per_month is None and self.per_kw is None:
                self.require("unless per_month or per_kw is given", "per_kwh")
        return {**vars(self), "name": subject, "effective_on": effective_on}
