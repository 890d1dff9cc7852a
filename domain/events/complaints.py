"""A complaint and the steps that follow it."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal

from domain.events.facts import ALL_THE_WAY, Channel, ContractFact, Fact, Label, Names, reach_of
from domain.events.invoices import InvoiceIssued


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

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        """One about an invoice reaches back to the one that it names, or else to the last one before it."""
        if self.about != "invoice":
            return self.date
        issued = [each for each in others if isinstance(each, InvoiceIssued) and each.date <= self.date]
        return max((each.date for each in issued if self.invoice in (None, each.number)), default=ALL_THE_WAY)


class ComplaintStep(ComplaintFact, frozen=True, kw_only=True):
    complaint: Annotated[str, Names(ComplaintFiled)]

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        filed = [each for each in others if isinstance(each, ComplaintFiled) and each.id == self.complaint]
        return min(self.date, reach_of(filed, others))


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
