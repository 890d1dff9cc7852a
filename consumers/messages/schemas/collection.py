"""Collecting a debt, and what shields a customer from a cut."""

from operator import attrgetter
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, FieldFault, Strict
from domain.events import collection
from domain.values.money import Currency
from infra.words.english import say

MOST_PARTS = 120


class PlanPart(Strict):
    due_on: f.Day
    amount: f.Money


class PaymentPlanAgreed(Data, fact=collection.PaymentPlanAgreed):
    """What is open at the end of `date`, up to the sum of the parts, is now due in those parts."""

    currency: Currency
    parts: Annotated[list[PlanPart], Field(min_length=1, max_length=MOST_PARTS, fail_fast=True)]

    def fact_fields(self, subject: str) -> dict[str, Any]:
        for number, part in enumerate(self.parts):
            if part.due_on < self.date:
                raise FieldFault(f"parts.{number}.due_on", say("check_before_date"))
            if part.amount == 0:
                raise FieldFault(f"parts.{number}.amount", say("check_not_above_zero"))
        in_order = sorted(self.parts, key=attrgetter("due_on"))
        parts = tuple(collection.PlanPart(part.due_on, part.amount) for part in in_order)
        return {**vars(self), "parts": parts}


class ProtectionStarted(Data, fact=collection.ProtectionStarted):
    """The holder must not be cut for non-payment from this day: through `until`, or else until it is ended."""

    reason: f.Text
    until: f.Day | None = None

    @model_validator(mode="after")
    def _does_not_end_before_it_starts(self) -> Self:
        if self.until and self.until < self.date:
            raise FieldFault("until", say("check_before_date"))
        return self


class ProtectionEnded(Data, fact=collection.ProtectionEnded):
    """The holder is no longer protected from this day."""


class SuspensionRequested(Data, fact=collection.SuspensionRequested):
    """A person decided to ask the network operator for a cut. Sent as a message, it is recorded unchecked."""


class SuspensionWithdrawn(Data, fact=collection.SuspensionWithdrawn):
    """The request for a cut was withdrawn."""


class EnforcementStarted(Data, fact=collection.EnforcementStarted):
    """Enforcement of what is overdue began, which keeps that from becoming time-barred."""
