"""Collecting a debt, and what shields a customer from a cut."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from domain.events.account import AccountFact
from domain.events.facts import Fact
from domain.values.money import Currency


class PlanPart(Struct, frozen=True, gc=False):
    due_on: dt.date
    amount: Decimal


class PaymentPlanAgreed(AccountFact, frozen=True, kw_only=True):
    TYPE = "payment_plan.agreed"
    currency: Currency
    parts: tuple[PlanPart, ...]  # In order of due day.

    @property
    def total(self) -> Decimal:
        return sum((part.amount for part in self.parts), Decimal())

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        return self.date <= quiet_day


class ProtectionStarted(AccountFact, frozen=True, kw_only=True):
    TYPE = "protection.started"
    FREE_TEXT = "reason"  # It may be about health.
    until: dt.date | None = None

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date


class ProtectionEnded(AccountFact, frozen=True):
    TYPE = "protection.ended"

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date


class SuspensionRequested(AccountFact, frozen=True):
    TYPE = "suspension.requested"


class SuspensionWithdrawn(AccountFact, frozen=True):
    TYPE = "suspension.withdrawn"


class EnforcementStarted(AccountFact, frozen=True):
    TYPE = "enforcement.started"

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date
