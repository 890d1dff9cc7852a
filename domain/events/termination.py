"""Asking to end a contract, and what can undo a request."""

import datetime as dt
from typing import Annotated, Literal

from domain.events.facts import Channel, ContractFact, Label, Names

Ground = Literal[
    "notice",
    "price_objection",
    "terms_objection",
    "withdrawal",
    "ownership_change",
    "death",
    "breach",
    "supplier_switch",
    "deregistration",
    "legacy_opt_out",
]


class TerminationRequested(ContractFact, frozen=True, kw_only=True):
    TYPE = "termination.requested"
    ground: Ground
    channel: Channel
    by: Literal["customer", "supplier"] = "customer"
    bounced: bool = False
    price_list: Label | None = None
    terms: Label | None = None
    documented: bool = False
    switch_on: dt.date | None = None


class TerminationRevoked(ContractFact, frozen=True, kw_only=True):
    TYPE = "termination.revoked"
    request: Annotated[str, Names(TerminationRequested)]


class BreachCured(ContractFact, frozen=True, kw_only=True):
    TYPE = "breach.cured"
    request: Annotated[str, Names(TerminationRequested)]
