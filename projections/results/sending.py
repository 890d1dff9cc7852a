"""What was sent, the run that sends it, and its batches."""

from datetime import date, datetime
from typing import Literal

from pydantic import Field

from domain.events.sending import Way
from projections.results.base import Number, Result, Text


class Batch(Result):
    name: str
    way: Literal["post", "operator", "bank"]
    state: Literal["open", "confirming", "sent", "cancelled"]
    folder: str
    written_on: date
    written_by: str
    documents: int
    amount: Number | None = Field(description="What a bank batch pays out")
    closed_on: date | None
    closed_by: str | None
    left_open: bool = Field(description="It has been open for three days or more")


class DocumentTotal(Result):
    kind: str
    way: Way
    count: int
    amount: Number | None = Field(description="What they ask for or pay out")
    currency: str | None


class Unsent(Result):
    contract_id: str
    kind: str | None
    reason: Text


class Specimen(Result):
    kind: str
    contract_id: str
    text: str
    file: str | None = Field(description="Its PDF, for what goes to a customer")


class SendingRun(Result):
    on: date
    since: date
    dry_run: bool
    contracts: int
    looked_at: int
    emailed: int = Field(description="Taken by the mail server")
    batched: int = Field(description="Written to batches. They count as sent once the batch is confirmed")
    totals: list[DocumentTotal] = Field(description="Of both, by kind and way")
    batches: list[Batch] = Field(description="Those that this run wrote")
    moved_to_post: int = Field(description="E-mails that the server refused")
    in_open_batches: int = Field(description="Still owed, and not repeated")
    held_back: dict[str, int] = Field(description="By reason: `payments_behind`, `parked_payment`, `later_facts`")
    without_address: int = Field(description="For people whose details are erased or were not imported")
    skipped: int = Field(description="Contracts that have a document sent after this run's day")
    failed: int = Field(description="Could not go, and stay owed")
    problems: list[Unsent] = Field(description="The first 1,000 of those")
    warnings: list[Text]
    specimens: list[Specimen] = Field(default=[], description="In a dry run, one of each kind")


class WrongDocument(Result):
    contract_id: str
    kind: str
    code: Literal[
        "no_longer_owed",
        "sum_lowered",
        "changed",
        "address_changed",
        "too_late",
        "already_booked",
        "history_unreadable",
    ]
    message: Text


class BatchClosed(Result):
    batch: Batch
    dry_run: bool
    wrong: int = Field(description="Documents that have become wrong since the batch was written")
    wrong_documents: list[WrongDocument] = Field(description="The first 10,000 of those")


class SentDocument(Result):
    id: str
    kind: str
    customer_id: str
    way: Way
    written_on: date
    sent_on: date
    recorded_at: datetime
    batch: str | None
    message_id: str | None = Field(description="The e-mail's Message-ID, up to its @")
    bounced: bool
    amount: Number | None
    currency: str | None
    invoices: list[str]
    printable: bool = Field(description="It went to a customer, and so has a PDF")
