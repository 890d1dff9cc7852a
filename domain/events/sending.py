"""What has gone, and what came back."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated, Literal

from domain.events.documents import Document, Invoices, OwnSlip
from domain.events.facts import ContractFact, Fact, Label, Names

Way = Literal["email", "post", "operator", "bank"]


class SendingBegan(Fact, frozen=True):
    """Invoices, notices and confirmations from before its `date` count as delivered. The latest one holds."""

    TYPE = "sending.began"


class SendingFact(ContractFact, frozen=True):
    BEARS_ON_INVOICES = False
    MAY_MOVE_THE_END = False


class DocumentSent(SendingFact, frozen=True, kw_only=True):
    """`date` is the day on which the mail server took it, or on which its batch was handed over."""

    TYPE = "document.sent"
    BEARS_ON_DOCUMENTS = False  # The run that wrote it has seen all that was owed.
    document: Document
    about: Annotated[str, Names(Fact)]  # What it answers: a message, a run's last invoice, or a publication.
    customer_id: Label  # Whom it goes to, or is about.
    way: Way
    # It was worked out for this day, from what had been recorded by this time. Together they let it be printed again.
    written_on: dt.date
    known_at: dt.datetime
    batch: Label | None = None
    email: Label | None = None  # The e-mail's Message-ID, up to its `@`.
    address_from: Label | None = None  # The key of the message that gave the e-mail address.
    records: Annotated[str | None, Names(ContractFact)] = None  # The fact that its going recorded.

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        return isinstance(self.document, Invoices | OwnSlip) and self.document.issued_on <= quiet_day


class EmailRefused(SendingFact, frozen=True, kw_only=True):
    """The mail server would not take an e-mail for this customer."""

    TYPE = "email.refused"
    BEARS_ON_DOCUMENTS = False
    customer_id: Label
    address_from: Label

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        return self.date


class DocumentBounced(SendingFact, frozen=True, kw_only=True):
    TYPE = "document.bounced"
    document: Label  # As `DocumentSent.email`.
