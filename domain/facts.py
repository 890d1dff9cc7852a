"""What the log holds. Names, fields and defaults are the stored format: a change needs a version and an upcaster."""

import datetime as dt
from decimal import Decimal
from typing import ClassVar, Literal

from msgspec import Struct

from domain.models import Model, Register
from domain.money import Currency
from domain.parameters import Parameters

Channel = Literal["post", "registered_post", "courier", "email", "fax", "in_person"]
Ground = Literal[
    "notice",
    "price_objection",
    "terms_objection",
    "withdrawal",
    "ownership_change",
    "death",
    "breach",
    "supplier_switch",
    "deregistration",
    "legacy_opt_out",
]
Quality = Literal["operator", "customer", "estimate"]
SuspensionReason = Literal["non_payment", "misuse", "other"]
UseKind = Literal["bypass", "tariff_device", "after_suspension", "seal", "limiter", "no_contract"]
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


class FixedTerm(Struct, frozen=True):
    ends_on: dt.date
    currency: Currency
    energy: Registers
    supply_fee: Decimal


class ContractSigned(ContractFact, frozen=True, kw_only=True):
    TYPE = "contract.signed"
    customer_id: str
    metering_point: str
    product: str
    starts_on: dt.date
    tariff_model: Model
    monthly_estimate_kwh: Registers
    distance: bool = False
    self_reading: bool = False
    register_digits: int | None = None
    connection_kw: Decimal | None = None
    payment_reference: str | None = None
    fixed_term: FixedTerm | None = None


class TerminationRequested(ContractFact, frozen=True, kw_only=True):
    TYPE = "termination.requested"
    ground: Ground
    channel: Channel
    by: Literal["customer", "supplier"] = "customer"
    bounced: bool = False
    price_list: str | None = None
    terms: str | None = None
    documented: bool = False
    switch_on: dt.date | None = None


class TerminationRevoked(ContractFact, frozen=True, kw_only=True):
    TYPE = "termination.revoked"
    request: str


class BreachCured(ContractFact, frozen=True, kw_only=True):
    TYPE = "breach.cured"
    request: str


class ReminderSent(ContractFact, frozen=True, kw_only=True):
    TYPE = "reminder.sent"
    channel: Channel


class RefundRequested(ContractFact, frozen=True, kw_only=True):
    TYPE = "refund.requested"
    channel: Channel


class MoneyMoved(ContractFact, frozen=True, kw_only=True):
    amount: Decimal
    currency: Currency


class PaymentBooked(MoneyMoved, frozen=True):
    TYPE = "payment.booked"


class RefundPaid(MoneyMoved, frozen=True):
    TYPE = "refund.paid"


class CreditGranted(MoneyMoved, frozen=True, kw_only=True):
    TYPE = "credit.granted"
    reason: Literal["promotion", "compensation"]


class PaymentReversed(ContractFact, frozen=True, kw_only=True):
    """Names the payment or, as a bank does, only its amount."""

    TYPE = "payment.reversed"
    payment: str | None = None
    amount: Decimal | None = None
    currency: Currency | None = None


class CorrectionFactorSet(ContractFact, frozen=True, kw_only=True):
    TYPE = "correction_factor.set"
    factor: Decimal


class SuspensionReasonCeased(ContractFact, frozen=True):
    TYPE = "suspension.reason_ceased"


class ComplaintFiled(ContractFact, frozen=True, kw_only=True):
    TYPE = "complaint.filed"
    about: Literal["invoice", "suspension", "other"]
    channel: Channel
    complete: bool = True
    invoice: str | None = None
    disputed_amount: Decimal | None = None


class ComplaintStep(ContractFact, frozen=True, kw_only=True):
    complaint: str


class ComplaintSupplemented(ComplaintStep, frozen=True, kw_only=True):
    TYPE = "complaint.supplemented"
    channel: Channel = "in_person"


class ComplaintAnswered(ComplaintStep, frozen=True, kw_only=True):
    TYPE = "complaint.answered"
    upheld: bool


class ComplaintReferred(ComplaintStep, frozen=True):
    TYPE = "complaint.referred"


class CustomerChanged(ContractFact, frozen=True, kw_only=True):
    """The new details are personal, and so are kept outside the log."""

    TYPE = "customer.changed"
    channel: Channel


class CustomerChangeConfirmed(ContractFact, frozen=True, kw_only=True):
    TYPE = "customer.change_confirmed"
    change: str


class ContractTransferred(ContractFact, frozen=True, kw_only=True):
    TYPE = "contract.transferred"
    customer_id: str
    consent_on: dt.date | None = None


class MeterRead(MeterFact, frozen=True, kw_only=True):
    TYPE = "meter.read"
    registers: Registers
    quality: Quality = "operator"
    reason: Literal["periodic", "ownership_change"] = "periodic"
    peak_kw: Decimal | None = None


class MeterReplaced(MeterFact, frozen=True, kw_only=True):
    TYPE = "meter.replaced"
    old: Registers
    new: Registers


class MeterCurve(MeterFact, frozen=True, kw_only=True):
    """The values are one string, parted by spaces, so that loading years of curves parses none of them."""

    TYPE = "meter.curve"
    kwh: str


class CostlyFact(MeterFact, frozen=True, kw_only=True):
    cost: Decimal | None = None
    currency: Currency | None = None


class SupplySuspended(CostlyFact, frozen=True, kw_only=True):
    TYPE = "supply.suspended"
    reason: SuspensionReason


class SupplyResumed(CostlyFact, frozen=True):
    TYPE = "supply.resumed"


class SelfReadingStarted(MeterFact, frozen=True):
    TYPE = "self_reading.started"


class SelfReadingEnded(MeterFact, frozen=True):
    TYPE = "self_reading.ended"


class TariffModelChanged(CostlyFact, frozen=True, kw_only=True):
    TYPE = "tariff_model.changed"
    tariff_model: Model
    monthly_estimate_kwh: Registers


class UnauthorisedUseFound(CostlyFact, frozen=True, kw_only=True):
    TYPE = "unauthorised_use.found"
    kind: UseKind
    since: dt.date | None = None
    phases: Literal[1, 3] | None = None
    amperes: Decimal | None = None
    kwh: Decimal | None = None


class PriceChangePublished(Publication, frozen=True, kw_only=True):
    TYPE = "price_change.published"
    price_list: str
    currency: Currency
    energy: dict[Model, Registers]
    supply_fee: Decimal
    discount_percent: Decimal = Decimal(0)
    tariff_change_fee: Decimal | None = None


class TermsChangePublished(Publication, frozen=True, kw_only=True):
    TYPE = "terms_change.published"
    terms: str
    unfavourable: bool


class RatePublished(Fact, frozen=True, kw_only=True):
    TYPE = "rate.published"
    name: str
    effective_on: dt.date
    percent: Decimal | None = None
    currency: Currency | None = None
    per_kwh: Decimal | dict[Model, Registers] | None = None
    per_month: Decimal | None = None
    per_kw: Decimal | None = None


class ParametersSet(Fact, frozen=True, kw_only=True):
    """Applies from its `date`."""

    TYPE = "parameters.set"
    parameters: Parameters


class LegalHoldSet(CustomerFact, frozen=True):
    TYPE = "legal_hold.set"


class LegalHoldReleased(CustomerFact, frozen=True):
    TYPE = "legal_hold.released"


class CustomerErased(CustomerFact, frozen=True):
    TYPE = "customer.erased"
