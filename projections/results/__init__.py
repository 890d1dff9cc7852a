"""What the service answers, by subject. `model_dump(mode="json")` is what `--json` prints."""

from projections.results.account import Balance, Statement, StatementEntry
from projections.results.audit import (
    Checked,
    Copied,
    Diff,
    Difference,
    Replayed,
    Retracted,
    ScenarioOutcome,
    Verified,
    WhatIf,
)
from projections.results.base import Number, Result, Step
from projections.results.contracts import (
    Change,
    ContractAnswer,
    Deadline,
    Derivation,
    Event,
    Explanation,
    Finding,
    History,
    TakenBack,
)
from projections.results.customers import Eligibility, Erased, Lines, Person, RefusalGround, Token
from projections.results.invoices import BillingRun, Draft, Invoice, Line, Unbilled, Usage
from projections.results.messages import Inbox, InboxEntry, Incident, Ingested, Position, Positions, Receipt, Receipts
from projections.results.network import Assessed, AssessedUse
from projections.results.portfolio import Duty, Flag, Listed, Overview, Rebuilt
from projections.results.prices import Prices
from projections.results.termination import Request, Termination

__all__ = [
    "Assessed",
    "AssessedUse",
    "Balance",
    "BillingRun",
    "Change",
    "Checked",
    "ContractAnswer",
    "Copied",
    "Deadline",
    "Derivation",
    "Diff",
    "Difference",
    "Draft",
    "Duty",
    "Eligibility",
    "Erased",
    "Event",
    "Explanation",
    "Finding",
    "Flag",
    "History",
    "Inbox",
    "InboxEntry",
    "Incident",
    "Ingested",
    "Invoice",
    "Line",
    "Lines",
    "Listed",
    "Number",
    "Overview",
    "Person",
    "Position",
    "Positions",
    "Prices",
    "Rebuilt",
    "Receipt",
    "Receipts",
    "RefusalGround",
    "Replayed",
    "Request",
    "Result",
    "Retracted",
    "ScenarioOutcome",
    "Statement",
    "StatementEntry",
    "Step",
    "TakenBack",
    "Termination",
    "Token",
    "Unbilled",
    "Usage",
    "Verified",
    "WhatIf",
]
