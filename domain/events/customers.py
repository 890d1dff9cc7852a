"""Who holds a contract, and what is done with their data."""

import datetime as dt

from domain.events.facts import Channel, ContractFact, CustomerFact


class CustomerChanged(ContractFact, frozen=True, kw_only=True):
    """The new details are personal, and so are kept outside the log."""

    TYPE = "customer.changed"
    channel: Channel


class CustomerChangeConfirmed(ContractFact, frozen=True, kw_only=True):
    TYPE = "customer.change_confirmed"
    change: str


class ContractTransferred(ContractFact, frozen=True, kw_only=True):
    TYPE = "contract.transferred"
    customer_id: str
    consent_on: dt.date | None = None


class LegalHoldSet(CustomerFact, frozen=True):
    TYPE = "legal_hold.set"


class LegalHoldReleased(CustomerFact, frozen=True):
    TYPE = "legal_hold.released"


class CustomerErased(CustomerFact, frozen=True):
    TYPE = "customer.erased"
