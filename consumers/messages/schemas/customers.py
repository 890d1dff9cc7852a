"""Who holds a contract, and their details."""

from typing import Self

from pydantic import model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, Details, FieldFault, Person, Personal
from domain.events import customers, facts
from domain.values.phrases import phrase
from infra.tables.people import CLEARED, DETAILS
from infra.words.english import say


class ChangedDetails(Details):
    clear_mailing_address: bool = False

    @model_validator(mode="after")
    def _does_not_set_what_it_clears(self) -> Self:
        if self.clear_mailing_address:
            self.forbid(phrase("when_clearing_mailing_address"), "mailing_address")
        return self

    def given(self) -> dict[str, str]:
        details = super().given()
        if self.clear_mailing_address:
            details["mailing_address"] = CLEARED
        return details


class CustomerChanged(Personal, fact=customers.CustomerChanged):
    """The customer reported new details. Give those that changed. A new `address` ends an older `mailing_address`."""

    customer: ChangedDetails
    channel: facts.Channel

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.customer.given():
            raise FieldFault("customer", say("check_nothing_changes", details=DETAILS))
        return self


class CustomerChangeConfirmed(Data, fact=customers.CustomerChangeConfirmed):
    """The supplier confirmed the `customer.changed` message with the id `change`."""

    change: f.Name


class ContractTransferred(Personal, fact=customers.ContractTransferred):
    """The contract goes to a new user, from `date` or the day of the supplier's written consent if that is later."""

    customer_id: f.Name
    customer: Person
    consent_on: f.Day | None = None
