"""Who holds a contract, and what is done with their data."""

import datetime as dt
from typing import Annotated

from domain.events.facts import Channel, ContractFact, CustomerFact, Label, Names


class CustomerChanged(ContractFact, frozen=True, kw_only=True):
    TYPE = "customer.changed"
    BEARS_ON_INVOICES = False
    MAY_MOVE_THE_END = False
    DESCRIBES_A_PERSON = True
    channel: Channel


class CustomerChangeConfirmed(ContractFact, frozen=True, kw_only=True):
    TYPE = "customer.change_confirmed"
    BEARS_ON_INVOICES = False
    MAY_MOVE_THE_END = False
    change: Annotated[str, Names(CustomerChanged)]


class ContractTransferred(ContractFact, frozen=True, kw_only=True):
    TYPE = "contract.transferred"
    DESCRIBES_A_PERSON = True
    customer_id: Label
    consent_on: dt.date | None = None


class LegalHoldSet(CustomerFact, frozen=True):
    TYPE = "legal_hold.set"


class LegalHoldReleased(CustomerFact, frozen=True):
    TYPE = "legal_hold.released"


class CustomerErased(CustomerFact, frozen=True):
    TYPE = "customer.erased"
