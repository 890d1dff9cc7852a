"""Who holds a contract, and what is done with their data."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated

from domain.events.facts import Channel, ContractFact, CustomerFact, Fact, Label, Names


class CustomerChanged(ContractFact, frozen=True, kw_only=True):
    TYPE = "customer.changed"
    BEARS_ON_INVOICES = False
    MAY_MOVE_THE_END = False
    DESCRIBES_A_PERSON = True
    channel: Channel

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date


class CustomerChangeConfirmed(ContractFact, frozen=True, kw_only=True):
    TYPE = "customer.change_confirmed"
    BEARS_ON_INVOICES = False
    MAY_MOVE_THE_END = False
    change: Annotated[str, Names(CustomerChanged)]

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date


class ContractTransferred(ContractFact, frozen=True, kw_only=True):
    TYPE = "contract.transferred"
    DESCRIBES_A_PERSON = True
    customer_id: Label
    consent_on: dt.date | None = None

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date


class LegalHoldSet(CustomerFact, frozen=True):
    TYPE = "legal_hold.set"


class LegalHoldReleased(CustomerFact, frozen=True):
    TYPE = "legal_hold.released"


class CustomerErased(CustomerFact, frozen=True):
    TYPE = "customer.erased"
