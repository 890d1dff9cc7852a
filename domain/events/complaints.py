"""A complaint and the steps that follow it."""

from decimal import Decimal
from typing import Annotated, Literal

from domain.events.facts import Channel, ContractFact, Label, Names


class ComplaintFact(ContractFact, frozen=True):
    BEARS_ON_INVOICES = False
    MAY_MOVE_THE_END = False


class ComplaintFiled(ComplaintFact, frozen=True, kw_only=True):
    TYPE = "complaint.filed"
    FREE_TEXT = "text"
    about: Literal["invoice", "suspension", "other"]
    channel: Channel
    complete: bool = True
    invoice: Label | None = None
    disputed_amount: Decimal | None = None


class ComplaintStep(ComplaintFact, frozen=True, kw_only=True):
    complaint: Annotated[str, Names(ComplaintFiled)]


class ComplaintSupplemented(ComplaintStep, frozen=True, kw_only=True):
    TYPE = "complaint.supplemented"
    FREE_TEXT = "text"
    channel: Channel = "in_person"


class ComplaintAnswered(ComplaintStep, frozen=True, kw_only=True):
    TYPE = "complaint.answered"
    FREE_TEXT = "text"
    upheld: bool


class ComplaintReferred(ComplaintStep, frozen=True):
    TYPE = "complaint.referred"
