"""Asking to end a contract, and what can undo a request."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated, Literal

from domain.events.facts import ALL_THE_WAY, Channel, ContractFact, Fact, Label, Names, reach_of
from domain.events.metering import MeterRead
from domain.values.calendar import DAY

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
_LONGEST_WAIT_FOR_A_SALE = dt.timedelta(366)  # The most that `sale_reading_days` can be set to.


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

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        """To the earliest end that it can give. An objection can also keep the prices of any earlier day."""
        if self.ground == "price_objection":
            return ALL_THE_WAY
        days = [self.date]
        if self.switch_on:
            days.append(self.switch_on - DAY)
        if self.ground == "ownership_change":
            readings = [each for each in others if isinstance(each, MeterRead) and each.may_move_the_end()]
            days += [each.date for each in readings if self.date - each.date <= _LONGEST_WAIT_FOR_A_SALE]
        return min(days)


class RequestUndone(ContractFact, frozen=True, kw_only=True):
    request: Annotated[str, Names(TerminationRequested)]

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        requests = [each for each in others if isinstance(each, TerminationRequested) and each.id == self.request]
        return min(self.date, reach_of(requests, others))


class TerminationRevoked(RequestUndone, frozen=True, kw_only=True):
    TYPE = "termination.revoked"


class BreachCured(RequestUndone, frozen=True, kw_only=True):
    TYPE = "breach.cured"
