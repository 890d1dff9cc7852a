"""A complaint and the steps that follow it."""

from decimal import Decimal
from typing import Literal

from domain.events.facts import Channel, ContractFact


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
