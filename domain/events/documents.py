"""What the supplier sends. Each document holds its own figures, so that it can be printed again as it went.

A document is part of the stored format, and holds nothing personal.
"""

import datetime as dt
from collections.abc import Hashable
from decimal import Decimal
from typing import ClassVar, Literal

from msgspec import Struct

from domain.events.facts import Label, MessageId, Registers
from domain.events.termination import Ground
from domain.values.money import Currency
from domain.values.tariff_models import Model

Recipient = Literal["customer", "operator", "bank"]


class BaseDocument(Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="kind"):
    GOES_TO: ClassVar[Recipient] = "customer"
    PRESSES_FOR_PAYMENT: ClassVar[bool] = False  # Then it waits while a payment may have been missed.

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)

    @property
    def essence(self) -> Hashable:
        """If this changes after it went, it is owed again."""
        return self.kind

    @property
    def money(self) -> tuple[Decimal, Currency] | None:
        """What it asks for or pays."""
        return None


class MoneyDocument(BaseDocument, frozen=True, kw_only=True):
    amount: Decimal
    currency: Currency

    @property
    def money(self) -> tuple[Decimal, Currency]:
        return self.amount, self.currency


class Invoices(MoneyDocument, frozen=True, kw_only=True, tag="invoices"):
    """Those of one run that go to one person. `amount` is the sum to pay, if it is they who are asked for it."""

    numbers: tuple[Label, ...]
    issued_on: dt.date

    @property
    def essence(self) -> Hashable:
        return self.numbers, self.issued_on


class OwnSlip(MoneyDocument, frozen=True, kw_only=True, tag="slip"):
    """It asks the present holder for the sum of a run whose last invoice goes to a former holder."""

    numbers: tuple[Label, ...]  # All of that run.
    issued_on: dt.date


class OverdueItem(Struct, frozen=True, kw_only=True):
    what: Literal["invoice", "brought_forward", "plan_part", "payout"]
    number: Label  # Of the invoice or the part. It may be empty.
    due_on: dt.date
    amount: Decimal


class Reminder(MoneyDocument, frozen=True, kw_only=True, tag="reminder"):
    """`amount` is the items' sum, less `disputed` and `set_aside`."""

    PRESSES_FOR_PAYMENT = True
    number: int  # Among the contract's, from 1.
    items: tuple[OverdueItem, ...]
    disputed: Decimal
    set_aside: Decimal
    pay_by: dt.date
    warns_of_a_cut: bool

    @property
    def essence(self) -> Hashable:
        return self.number


class Ending(Struct, frozen=True):
    """An objection that is received by the first day ends the contract on the second."""

    received_by: dt.date
    ends_on: dt.date


class Notice(BaseDocument, frozen=True, kw_only=True):
    name: Label  # Of the list or the terms.
    published_on: dt.date
    effective_on: dt.date
    object_by: dt.date  # The last day on which an objection may be received.
    endings: tuple[Ending, ...]  # One or two, of which the last is for `object_by`.


class NoticedPrices(Struct, frozen=True):
    """After discount, and without VAT."""

    energy: Registers
    supply_fee: Decimal


class PriceNotice(Notice, frozen=True, kw_only=True, tag="price_notice"):
    currency: Currency
    tariff_model: Model
    old: NoticedPrices
    new: NoticedPrices
    published_prices: Label  # A digest of the whole list, so that a corrected one is told again.

    @property
    def essence(self) -> Hashable:
        return self.effective_on, self.published_prices


class TermsNotice(Notice, frozen=True, kw_only=True, tag="terms_notice"):
    @property
    def essence(self) -> Hashable:
        return self.effective_on


class TerminationConfirmation(BaseDocument, frozen=True, kw_only=True, tag="termination_confirmation"):
    requested_on: dt.date
    ground: Ground | None  # None for a later holder, since the ground was the former's business (N50).
    by: Literal["customer", "supplier"]
    outcome: Literal["effective", "pending", "ineffective"]
    reason: Label | None  # The verdict's, or `not_on_record` for a request that was confirmed by mistake.
    ends_on: dt.date | None  # By this request.
    contract_ends_on: dt.date | None  # Another request may end it sooner.

    @property
    def essence(self) -> Hashable:
        return self.outcome, self.reason, self.ends_on


class DetailsConfirmation(BaseDocument, frozen=True, kw_only=True, tag="details_confirmation"):
    changed_on: dt.date


class PartToPay(Struct, frozen=True):
    due_on: dt.date
    amount: Decimal  # What it took over, which is less than agreed where less was open.
    unpaid: Decimal


class PlanConfirmation(MoneyDocument, frozen=True, kw_only=True, tag="plan_confirmation"):
    """`amount` is what is unpaid of all its parts."""

    agreed_on: dt.date
    parts: tuple[PartToPay, ...]

    @property
    def essence(self) -> Hashable:
        return tuple((part.due_on, part.amount) for part in self.parts)


class ComplaintAnswer(BaseDocument, frozen=True, kw_only=True, tag="complaint_answer"):
    filed_on: dt.date
    about: Literal["invoice", "suspension", "other"]
    invoice: Label | None
    answered_on: dt.date
    upheld: bool
    answer: MessageId  # Its text is kept under this, outside the log.

    @property
    def essence(self) -> Hashable:
        return self.upheld


class SuspensionNotice(MoneyDocument, frozen=True, kw_only=True, tag="suspension_notice"):
    """It tells the holder that a cut was asked for. `amount` is the arrears whose payment averts it."""

    PRESSES_FOR_PAYMENT = True
    requested_on: dt.date
    reminded_on: dt.date


class OperatorRequest(BaseDocument, frozen=True, kw_only=True):
    GOES_TO = "operator"
    metering_point: Label

    @property
    def essence(self) -> Hashable:
        return self.kind, self.metering_point


class SuspensionRequest(OperatorRequest, frozen=True, kw_only=True, tag="suspension_request"):
    PRESSES_FOR_PAYMENT = True
    requested_on: dt.date


class SuspensionWithdrawal(OperatorRequest, frozen=True, kw_only=True, tag="suspension_withdrawal"):
    requested_on: dt.date


class ResumptionRequest(OperatorRequest, frozen=True, kw_only=True, tag="resumption_request"):
    suspended_on: dt.date
    due_on: dt.date


class Payout(MoneyDocument, frozen=True, kw_only=True, tag="payout"):
    GOES_TO = "bank"
    requested_on: dt.date
    request: MessageId  # Its IBAN is kept under this, outside the log.
    reference: Label  # In model HR01. It follows from the request, so that a bank can tell a repeat.

    @property
    def essence(self) -> Hashable:
        return self.reference


# What goes to a customer, invoices and their slips aside.
Letter = (
    Reminder
    | PriceNotice
    | TermsNotice
    | TerminationConfirmation
    | DetailsConfirmation
    | PlanConfirmation
    | ComplaintAnswer
    | SuspensionNotice
)
Document = Invoices | OwnSlip | Letter | SuspensionRequest | SuspensionWithdrawal | ResumptionRequest | Payout
