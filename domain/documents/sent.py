"""A document with its addressee, and what the log says has gone."""

from collections.abc import Iterable
from datetime import date
from hashlib import sha256

from msgspec import Struct

from domain.events.bounces import bounced_emails
from domain.events.documents import Document, Invoices, OwnSlip, SuspensionRequest, SuspensionWithdrawal
from domain.events.known import Known
from domain.events.sending import DocumentSent


class Owed(Struct, frozen=True):
    document: Document
    about: str
    customer_id: str


def topic_of(addressed: Owed | DocumentSent) -> str:
    """On one topic, the last document that went is the one that holds."""
    document = addressed.document
    if isinstance(document, SuspensionRequest | SuspensionWithdrawal):
        return f"cut\n{addressed.about}"
    if document.GOES_TO == "bank":  # Two payouts on their way would both pay the same credit.
        return document.kind
    if document.GOES_TO == "operator":
        return f"{document.kind}\n{addressed.about}"
    return f"{document.kind}\n{addressed.about}\n{addressed.customer_id}"


def waits_behind(owed: Owed, on_their_way: Iterable[Owed]) -> bool:
    """A withdrawal does not wait for its request, which may be with the operator though nobody has said so."""
    for other in on_their_way:
        overtakes = isinstance(owed.document, SuspensionWithdrawal) and isinstance(other.document, SuspensionRequest)
        if topic_of(other) == topic_of(owed) and not overtakes:
            return True
    return False


def tells_of(addressed: Owed | DocumentSent, fact_id: str) -> bool:
    """Whether it carries this invoice or asks for it, or confirms this plan."""
    if isinstance(addressed.document, Invoices | OwnSlip):
        return fact_id in addressed.document.numbers
    return addressed.document.kind == "plan_confirmation" and addressed.about == fact_id


class Sent:
    """Invoices, notices and confirmations from before `since` count as delivered."""

    def __init__(self, known: Known, since: date) -> None:
        self.since = since
        self.all = known.all(DocumentSent)  # In the order in which they went.
        self.bounced = {each.id for each in bounced_emails(known)}
        self.delivered = [each for each in self.all if each.id not in self.bounced]

    def has(self, owed: Owed) -> bool:
        delivered = [each for each in self._on_its_topic(owed) if each.id not in self.bounced]
        return bool(delivered) and delivered[-1].document.essence == owed.document.essence

    def came_back(self, owed: Owed) -> bool:
        """Whether the last try on its topic bounced."""
        tries = self._on_its_topic(owed)
        return bool(tries) and tries[-1].id in self.bounced

    def of_kind(self, kind: type[Document], about: str | None = None) -> list[DocumentSent]:
        """Those that were delivered."""
        return [x for x in self.delivered if isinstance(x.document, kind) and about in (None, x.about)]

    def identity(self, contract_id: str, owed: Owed) -> str:
        """It follows from the document, so an e-mail that a crash left unrecorded goes again under the same one."""
        parts = (contract_id, topic_of(owed), owed.document.essence, len(self._on_its_topic(owed)))
        return sha256(repr(parts).encode()).hexdigest()[:32]

    def _on_its_topic(self, owed: Owed) -> list[DocumentSent]:
        topic = topic_of(owed)
        return [each for each in self.all if topic_of(each) == topic]
