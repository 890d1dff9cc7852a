"""What an auditor's checks found."""

from datetime import date, datetime
from typing import Literal

from pydantic import Field

from projections.results.base import Result, Text
from projections.results.contracts import Change, Event, Finding
from projections.results.invoices import Draft
from projections.results.messages import Ingested
from projections.results.termination import Termination


class Diff(Result):
    contract_id: str
    on: date
    earlier: datetime
    later: datetime
    changes: list[Change]
    events: list[Event] = Field(description="Those recorded in between that changed the answer")


class Verified(Result):
    ok: bool
    events: int
    digest: str | None
    faults: list[str]
    warnings: list[str] = []


class Difference(Result):
    contract_id: str
    invoice: str | None
    changes: list[Change]


class Replayed(Result):
    invoices: int
    differing: int
    differences: list[Difference] = Field(description="The first 1,000")


class Effect(Result):
    contract_id: str
    changes: list[Change]
    termination: Termination | None = Field(description="Afterwards, if the end date or a request's outcome changes")
    findings: list[Finding] = Field(description="The new ones")
    drafts: list[Draft] = Field(description="What the next billing run would issue because of it")


class Preview(Result):
    on: date
    state: Literal["applied", "duplicate", "parked", "rejected"]
    field: str | None
    reason: Text | None
    effects: list[Effect]


class WhatIf(Result):
    on: date
    messages: Ingested
    differing: int
    differences: list[Difference] = Field(description="The first 1,000")


class Retracted(Result):
    dry_run: bool
    retracted: int
    already: int = Field(description="Messages that had been taken back before")
    differing: int | None = Field(None, description="In a dry run, the contracts that would differ after a billing run")
    differences: list[Difference] = Field([], description="The first 1,000")


class Copied(Result):
    events: int


class ScenarioOutcome(Result):
    file: str
    title: str
    faults: list[str]


class Checked(Result):
    passed: int
    failed: int
    scenarios: list[ScenarioOutcome]
