"""Money in and out, and letters about it."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal

from domain.events.facts import ALL_THE_WAY, Channel, ContractFact, Fact, Names, reach_of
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

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.written_on or self.date


class RefundRequested(AccountFact, frozen=True, kw_only=True):
    TYPE = "refund.requested"
    FREE_TEXT = "iban"
    channel: Channel
    has_iban: bool = False

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        return self.date <= quiet_day


class MoneyMoved(AccountFact, frozen=True, kw_only=True):
    amount: Decimal
    currency: Currency

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        return self.date <= quiet_day


class PaymentBooked(MoneyMoved, frozen=True, kw_only=True):
    TYPE = "payment.booked"
    confirmed: bool = False  # It is in no balance brought forward, although it is dated before the handover.


class RefundPaid(MoneyMoved, frozen=True):
    TYPE = "refund.paid"


class RefundReturned(MoneyMoved, frozen=True):
    TYPE = "refund.returned"

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return ALL_THE_WAY  # To its payout, and to the request behind that.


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

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        """To its payment. Where two sources use one id, that is the one of its own source."""
        payments = [each for each in others if isinstance(each, PaymentBooked)]
        if self.payment is not None:
            return reach_of([x for x in payments if x.id == self.payment and x.source == self.source], others)
        return max((x.date for x in payments if x.amount == self.amount and x.date <= self.date), default=ALL_THE_WAY)

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        return self.date <= quiet_day


class CorrectionFactorSet(ContractFact, frozen=True, kw_only=True):
    TYPE = "correction_factor.set"
    MAY_MOVE_THE_END = False
    factor: Decimal

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date
