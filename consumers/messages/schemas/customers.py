"""Who holds a contract, and their details."""

from typing import Self

from pydantic import model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, FieldFault, Person, Personal
from domain.events import customers, facts


class CustomerChanged(Personal, fact=customers.CustomerChanged):
    """The customer reported new details. Give those that changed."""

    channel: facts.Channel

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not any(vars(self.customer).values()):
            raise FieldFault("customer", "must hold at least one of name, oib, address and email")
        return self


class CustomerChangeConfirmed(Data, fact=customers.CustomerChangeConfirmed):
    """The supplier confirmed the `customer.changed` message with the id `change`."""

    change: f.Name


class ContractTransferred(Personal, fact=customers.ContractTransferred):
    """The contract goes to a new user, from `date` or the day of the supplier's written consent if that is later."""

    customer_id: f.Name
    customer: Person
    consent_on: f.Day | None = None
