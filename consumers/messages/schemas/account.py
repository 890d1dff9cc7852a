"""Money in and out, and letters about it."""

from typing import Any, Literal, Self

from pydantic import model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, FieldFault, Letter
from domain.events import account
from domain.values.money import Currency
from domain.values.phrases import phrase
from infra.words.english import say


class ReminderSent(Letter, fact=account.ReminderSent):
    """A written reminder of overdue invoices was sent. It asks for `amount`, and leaves time through `pay_by`.

    What was paid from `written_on` counts against it.
    """

    pay_by: f.Day | None = None
    amount: f.Money | None = None
    written_on: f.Day | None = None

    @model_validator(mode="after")
    def _leaves_time(self) -> Self:
        if self.pay_by and self.pay_by < self.date:
            raise FieldFault("pay_by", say("check_before_date"))
        if self.written_on and self.written_on > self.date:
            raise FieldFault("written_on", say("check_after_date"))
        return self


class RefundRequested(Letter, fact=account.RefundRequested):
    """The customer asked to be paid their credit. With `iban`, it is paid out to that account."""

    iban: f.Iban | None = None

    def fact_fields(self, subject: str) -> dict[str, Any]:
        return super().fact_fields(subject) | {"has_iban": self.iban is not None}


class Amount(Data):
    amount: f.Money
    currency: Currency


class PaymentBooked(Amount, fact=account.PaymentBooked):
    """A payment was booked on the supplier's account. `confirmed` says that no balance brought forward holds it."""

    confirmed: bool = False


class RefundPaid(Amount, fact=account.RefundPaid):
    """Money was paid out to the customer."""


class RefundReturned(Amount, fact=account.RefundReturned):
    """The bank sent a payout back. The latest payout of that amount counts as never made."""


class CreditGranted(Amount, fact=account.CreditGranted):
    """The supplier granted a promotion (T9) or a compensation (T6)."""

    reason: Literal["promotion", "compensation"]


class DebtWrittenOff(Amount, fact=account.DebtWrittenOff):
    """The supplier gave up this much of what is open."""

    reason: f.Text


class PaymentReversed(Data, fact=account.PaymentReversed):
    """A payment was taken back. Give its `payment` id or, as a bank does, its `amount` and `currency`."""

    payment: f.Name | None = None
    amount: f.Money | None = None
    currency: Currency | None = None

    @model_validator(mode="after")
    def _names_one_payment(self) -> Self:
        if self.amount is None:
            self.require(phrase("when_no_amount_and_currency"), "payment")
            self.forbid(phrase("when_without_amount"), "currency")
        else:
            self.require(phrase("when_with_amount"), "currency")
            self.forbid(phrase("when_with_amount"), "payment")
        return self


class CorrectionFactorSet(Data, fact=account.CorrectionFactorSet):
    """Instalments from this day on are multiplied by `factor`."""

    factor: f.Factor
