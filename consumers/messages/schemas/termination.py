"""Asking to end a contract, and what can undo a request."""

from typing import Literal, Self

from pydantic import model_validator

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, Letter
from domain.events import termination
from domain.values.phrases import phrase


class TerminationRequested(Letter, fact=termination.TerminationRequested):
    """A party asked to end the contract. `date` is the day it was sent."""

    ground: termination.Ground
    by: Literal["customer", "supplier"] = "customer"
    bounced: bool = False
    price_list: f.Name | None = None
    terms: f.Name | None = None
    documented: bool = False
    switch_on: f.Day | None = None

    @model_validator(mode="after")
    def _has_what_its_ground_needs(self) -> Self:
        needs = {"price_objection": "price_list", "terms_objection": "terms", "supplier_switch": "switch_on"}
        if self.ground in needs:
            self.require(phrase("when_ground_is", ground=self.ground), needs[self.ground])
        return self


class TerminationRevoked(Data, fact=termination.TerminationRevoked):
    """Both parties agreed to drop a request."""

    request: f.Name


class BreachCured(Data, fact=termination.BreachCured):
    """The breach behind a request was put right."""

    request: f.Name
