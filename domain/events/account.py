"""Money in and out, and letters about it."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Literal

from domain.events.facts import Channel, ContractFact, Names
from domain.values.money import Currency


class AccountFact(ContractFact, frozen=True):
    """About paying what was billed."""

    BEARS_ON_INVOICES = False
    MAY_MOVE_THE_END = False


class ReminderSent(AccountFact, frozen=True, kw_only=True):
    TYPE = "reminder.sent"
    channel: Channel
    pay_by: dt.date | None = None
    amount: Decimal | None = None  # In the currency of its day.
    written_on: dt.date | None = None  # If that was before the day on which it was sent.


class RefundRequested(AccountFact, frozen=True, kw_only=True):
    TYPE = "refund.requested"
    FREE_TEXT = "iban"
    channel: Channel
    has_iban: bool = False


class MoneyMoved(AccountFact, frozen=True, kw_only=True):
    amount: Decimal
    currency: Currency


class PaymentBooked(MoneyMoved, frozen=True, kw_only=True):
    TYPE = "payment.booked"
    confirmed: bool = False  # It is in no balance brought forward, although it is dated before the handover.


class RefundPaid(MoneyMoved, frozen=True):
    TYPE = "refund.paid"


class RefundReturned(MoneyMoved, frozen=True):
    TYPE = "refund.returned"


class CreditGranted(MoneyMoved, frozen=True, kw_only=True):
    TYPE = "credit.granted"
    reason: Literal["promotion", "compensation"]


class DebtWrittenOff(MoneyMoved, frozen=True):
    TYPE = "debt.written_off"
    FREE_TEXT = "reason"


class PaymentReversed(AccountFact, frozen=True, kw_only=True):
    """Names the payment or, as a bank does, only its amount."""

    TYPE = "payment.reversed"
    payment: Annotated[str | None, Names(PaymentBooked)] = None
    amount: Decimal | None = None
    currency: Currency | None = None


class CorrectionFactorSet(ContractFact, frozen=True, kw_only=True):
    TYPE = "correction_factor.set"
    MAY_MOVE_THE_END = False
    factor: Decimal
