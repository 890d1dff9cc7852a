"""What the service answers. `model_dump(mode="json")` is what `--json` prints."""

import datetime as dt
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer

from infra.tables.inbox import InboxRow

Number = Annotated[Decimal, PlainSerializer(lambda number: format(number, "f"), return_type=str, when_used="json")]


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, from_attributes=True, defer_build=True)


class Step(Result):
    """One step of a derivation, with its article and the ids of the messages or invoices that it rests on."""

    text: str
    article: str
    events: list[str] = []


class Request(Result):
    id: str
    date: dt.date
    ground: str
    outcome: Literal["effective", "pending", "ineffective"]
    reason: str | None
    ends_on: dt.date | None
    article: str
    why: list[Step]


class Termination(Result):
    ends_on: date | None
    ground: str | None
    requests: list[Request]
    why: list[Step]


class Prices(Result):
    price_list: str
    currency: str
    tariff_model: str
    energy: dict[str, Number]
    supply_fee: Number
    why: list[Step]


class Balance(Result):
    currency: str
    principal: Number
    overdue: Number
    interest: Number
    costs: Number
    credit: Number
    outstanding: Number
    why: list[Step]


class Line(Result):
    code: str
    register_: str | None = Field(alias="register")
    first_day: date
    last_day: date
    quantity: Number
    unit: str
    unit_price: Number
    amount: Number
    vat_percent: Number

    # `register` would shadow a method of pydantic's metaclass.
    model_config = ConfigDict(serialize_by_alias=True)


class Usage(Result):
    first_day: date
    last_day: date
    kwh: dict[str, int]
    opening: dict[str, int] | None
    closing: dict[str, int] | None


class Invoice(Result):
    number: str
    kind: Literal["instalment", "settlement", "correction", "charge"]
    currency: str
    issued_on: date
    due_on: date
    first_day: date
    last_day: date
    lines: list[Line]
    net: Number
    vat: Number
    total: Number
    deducted: Number
    amount: Number
    reason: str
    usage: list[Usage]
    deducts: list[str]
    corrects: str | None


class Deadline(Result):
    code: str
    due_on: date
    article: str
    about: str
    text: str


class Finding(Result):
    code: str
    message: str
    article: str


class ContractAnswer(Result):
    contract_id: str
    on: date
    status: Literal["pending", "active", "suspended", "ended"]
    customer_id: str
    metering_point: str
    product: str
    starts_on: date
    payment_reference: str
    termination: Termination
    prices: Prices | None
    balance: Balance
    invoices: list[Invoice]
    deadlines: list[Deadline]
    findings: list[Finding]
    suspension_permitted: bool


class Change(Result):
    what: str
    before: str | None
    after: str | None

    def __str__(self) -> str:
        return f"{self.what} {self.before or 'none'} → {self.after or 'none'}"


class Event(Result):
    type: str
    date: date
    recorded_at: datetime
    source: str
    id: str
    origin: str
    stream: str
    version: int
    summary: str
    data: dict[str, Any]
    changes: list[Change]
    changes_on: dt.date | None = Field(description="The day whose answer `changes` compares; null if not worked out")


class History(Result):
    contract_id: str
    events: list[Event]
    left_out: int = Field(description="Events from before or after the contract's own supply")


class InboxEntry(Result):
    id: int
    state: Literal["parked", "rejected"]
    origin: str
    field: str | None
    reason: str
    type: str | None
    subject: str | None
    received_at: datetime
    content: str | None = Field(None, description="The message's bytes as text; only when one entry is asked for")

    @classmethod
    def of(cls, row: InboxRow, *, content: bool = False) -> Self:
        entry = cls.model_validate(row)
        return entry.model_copy(update={"content": row.raw.decode(errors="backslashreplace")}) if content else entry

    def __str__(self) -> str:
        return f"{self.origin}: {f'{self.field}: ' if self.field else ''}{self.reason}"


class Inbox(Result):
    parked: int
    rejected: int
    messages: list[InboxEntry]
    next_after: int | None = Field(None, description="Pass it as `after` for the next page")


class Ingested(Result):
    """This call's messages, by their state when it returned. `problems` are the first 100 rejections."""

    applied: int = 0
    duplicate: int = 0
    parked: int = 0
    rejected: int = 0
    skipped: int = Field(
        default=0, exclude_if=lambda count: not count, description="Rows of files that hold no message"
    )
    problems: list[InboxEntry] = Field(default=[], exclude=True)
    notes: list[str] = Field(default=[], exclude=True)


class Unbilled(Result):
    contract_id: str
    reason: str


class Draft(Invoice):
    contract_id: str


class BillingRun(Result):
    on: date
    dry_run: bool
    contracts: int
    issued: int
    by_kind: dict[str, int]
    currency: str
    total: Number
    amount: Number
    skipped: int = Field(description="Contracts that have an invoice dated after this run's day")
    unbilled: int = Field(description="Contracts that could not be billed in full")
    problems: list[Unbilled] = Field(description="The first 1,000 of those")
    drafts: list[Draft] = Field([], description="In a dry run, the first 1,000 invoices that it would issue")


class Listed(Result):
    contract_id: str
    customer_id: str
    metering_point: str
    product: str
    status: str
    ends_on: date | None
    ground: str | None
    price_list: str | None
    currency: str
    outstanding: Number
    overdue: Number
    aged: dict[str, Number] = Field(description="Open principal, by days past its due day")
    findings: list[str]


class Duty(Deadline):
    contract_id: str
    overdue: bool


class Rebuilt(Result):
    contracts: int
    events: int


class ScenarioOutcome(Result):
    file: str
    title: str
    faults: list[str]


class Checked(Result):
    passed: int
    failed: int
    scenarios: list[ScenarioOutcome]


class Person(Result):
    """The details are null once erased."""

    customer_id: str
    name: str | None = None
    oib: str | None = None
    address: str | None = None
    email: str | None = None


class RefusalGround(Step):
    code: str
    contract_id: str


class Eligibility(Result):
    on: date
    may_refuse: bool
    grounds: list[RefusalGround]
    contracts: list[str]


class StatementEntry(Result):
    day: date
    kind: str
    reference: str
    text: str
    article: str
    currency: str
    amount: Number = Field(description="What it adds to the balance")
    allocated: Number | None = Field(description="For an allocation, what it moves within the balance")
    balance: Number


class Statement(Result):
    contract_id: str
    first_day: date
    last_day: date
    opening: Number
    opening_currency: str
    entries: list[StatementEntry]
    closing: Number
    currency: str


class Assessed(Result):
    quantity: int
    unit: str
    why: list[Step]


class AssessedUse(Assessed):
    currency: str
    unit_price: Number
    net: Number
    vat: Number | None = Field(description="Null when the store has no VAT rate for the day")
    total: Number | None
    payment_days: int


class Derivation(Result):
    conclusion: str
    steps: list[Step]


class Explanation(Result):
    contract_id: str
    on: date
    sections: list[Derivation]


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


class Difference(Result):
    contract_id: str
    invoice: str | None
    changes: list[Change]


class Replayed(Result):
    invoices: int
    differing: int
    differences: list[Difference] = Field(description="The first 1,000")


class WhatIf(Result):
    on: date
    messages: Ingested
    differing: int
    differences: list[Difference] = Field(description="The first 1,000")


class Copied(Result):
    events: int


class Erased(Result):
    customer_id: str
    contracts: list[str]
    inbox_entries: int


class Receipt(Result):
    id: str | None
    state: Literal["applied", "duplicate", "parked", "rejected"]
    field: str | None
    reason: str | None
    inbox_id: int | None


class Receipts(Ingested):
    messages: list[Receipt]


class Flag(Finding):
    contract_id: str


class Overview(Result):
    on: date
    by_status: dict[str, int]
    currency: str
    aged: dict[str, Number]
    contracts_with_duties_due: int
    duties: list[Duty]
    contracts_with_findings: int
    findings: list[Flag]
    parked: int
    rejected: int


class Token(Result):
    id: str
    role: Literal["producer", "auditor", "operator", "customer"]
    customer_id: str | None
    label: str | None
    created_at: datetime
    revoked_at: datetime | None
