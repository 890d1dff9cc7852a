"""Money in and out, and letters about it."""

from decimal import Decimal
from typing import Literal

from domain.events.facts import Channel, ContractFact
from domain.values.money import Currency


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


class DebtWrittenOff(MoneyMoved, frozen=True):
    """Its reason may be personal, and so is kept outside the log."""

    TYPE = "debt.written_off"


class PaymentReversed(ContractFact, frozen=True, kw_only=True):
    """Names the payment or, as a bank does, only its amount."""

    TYPE = "payment.reversed"
    payment: str | None = None
    amount: Decimal | None = None
    currency: Currency | None = None


class CorrectionFactorSet(ContractFact, frozen=True, kw_only=True):
    TYPE = "correction_factor.set"
    factor: Decimal
