"""The intake of retractions and replacements, and of messages that must never go in."""

from collections.abc import Callable
from hashlib import sha256
from typing import Literal

from msgspec.structs import replace

from consumers.intake.deciding.chains import Chain, subject_in
from consumers.intake.items import Item, NotApplied
from consumers.intake.routing.router import Router
from consumers.messages.incoming import BY_REFERENCE
from consumers.messages.parsing import Message
from consumers.messages.schemas import SCHEMAS
from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.facts import MessageId
from domain.events.invoices import InvoiceIssued
from domain.events.mistakes import MessageReplaced, MessageRetracted, MessageWithheld
from domain.events.streams import Provenance, Withheld, kind_of
from domain.values.calendar import business_day
from infra import event_log
from infra.tables import registry
from infra.tables.inbox import FOR_MESSAGE
from infra.words.english import say

LONGEST_CHAIN_IN_THE_INBOX = 100


class TakeBacks:
    def __init__(self, router: Router, in_inbox: Callable[[str], list[Item]]) -> None:
        """`in_inbox` gives the open entries with a key, those of this batch included."""
        self._router = router
        self._log = router.log
        self._tx = router.log.tx
        self._in_inbox = in_inbox
        self._withheld: list[tuple[str, str]] = []
        self._prerequisites_met: list[str] = []

    def apply(self, message: Message) -> None:
        is_retraction = isinstance(message.fact, MessageRetracted)
        field = "data.message" if is_retraction else "data.replaces"
        self._router.save()
        targets = self._targets_in_inbox(message, field)
        chain = None
        if targets:
            self._check_target(message, targets[0].type, targets[0].subject, field)
            if targets[-1].state == "parked":
                chain = self._chain_joined_by(targets[-1].message)
        else:
            chain = self._chain_joined_by(message)
            assert chain
            if isinstance(chain.member.fact, MessageWithheld) and chain.member.fact.because == "split":
                raise NotApplied("rejected", say("take_back_split_payment"), field)
            self._check_target(message, chain.type, subject_in(self._tx, chain.member), field)
        if isinstance(message.fact, ContractSigned):
            self._check_signing(message.subject, chain)
        replacement_stream = None
        if not is_retraction:
            replacement_stream = self._router.route(message, chain.keys if chain else ())
        for item in reversed(targets):
            self.withhold(item, "taken_back")
        self._record(message, replacement_stream)

    def withhold(self, item: Item, because: Literal["taken_back", "dismissed", "split", "mended"]) -> None:
        """Closes the entry, and keeps its message from ever going in."""
        was_parked = item.state == "parked"
        item.closed_as = because
        item.state = "applied"
        self._router.save()
        name = item.name
        if name is None or self._is_in_log(name):
            return
        if because == "taken_back":
            for same_id in self._in_inbox(name.key):
                same_id.closed_as = because
                same_id.state = "applied"
        message = item.message
        digest = message.digest if message else content_digest(item.incoming.raw)
        today = business_day(self._log.now)
        fact = MessageWithheld(
            date=today, source=name.source, id=name.id, type=item.type, subject=item.subject, because=because
        )
        stream = Withheld.id_for(content_digest(name.key.encode()))
        provenance = Provenance(item.incoming.origin, digest, self._log.actor, item.incoming.batch)
        position = self._log.record(stream, fact, provenance)
        self._router.index(name.key, digest, position)
        self._withheld.append((name.key, digest))
        self._prerequisites_met.append(FOR_MESSAGE + name.key)
        if because == "taken_back" and was_parked and message and self._chain_joined_by(message):
            self._record(message, stream)  # What it replaced stays taken back.

    def hand_over_withheld(self) -> list[tuple[str, str]]:
        """The keys and digests of what was withheld since the last call."""
        withheld = self._withheld
        self._withheld = []
        return withheld

    def hand_over_prerequisites_met(self) -> list[str]:
        """Since the last call."""
        met = self._prerequisites_met
        self._prerequisites_met = []
        return met

    def _is_in_log(self, name: MessageId) -> bool:
        return bool(registry.messages(self._tx, [name.key]))

    def _chain_joined_by(self, message: Message | None) -> Chain | None:
        """The chain of the message that this one takes back, if that is in the log."""
        if message and message.fact.replaces and self._is_in_log(message.fact.replaces):
            return Chain(self._tx, message.fact.replaces.key)
        return None

    def _targets_in_inbox(self, message: Message, field: str) -> list[Item]:
        """The message that it takes back if that is in the inbox, then the one which that replaces, and so on."""
        target = message.fact.replaces
        assert target
        waits_for = FOR_MESSAGE + target.key
        found: list[Item] = []
        seen = {message.key}
        while not self._is_in_log(target):
            if target.key in seen:
                raise NotApplied("rejected", say("take_back_circle"), field)
            if not found and self._is_an_invoice(message.subject, target):
                raise NotApplied("rejected", say("take_back_invoice"), field)
            entries = self._in_inbox(target.key)
            if not entries or len(found) == LONGEST_CHAIN_IN_THE_INBOX:
                raise NotApplied("parked", say("take_back_target_unknown"), waits_for=waits_for)
            seen.add(target.key)
            parked = [each for each in entries if each.state == "parked"]
            item = parked[0] if parked else entries[0]
            found.append(item)
            if item.message is None or item.type == MessageRetracted.TYPE:
                break
            target = item.message.fact.replaces
            if target is None:
                break
            if item.state == "rejected" and target.key not in seen:
                break  # One that was rejected replaces nothing.
        return found

    def _is_an_invoice(self, subject: str, target: MessageId) -> bool:
        if target.source == "ugovor":
            return True
        if not target.id.isdecimal():
            return False
        invoices = event_log.records_of(self._tx, Contract.id_for(subject), [InvoiceIssued])
        return any(each.fact.id == target.id for each in invoices)

    def _check_target(self, message: Message, target_type: str | None, target_subject: str | None, field: str) -> None:
        """The target is the message that is taken back."""
        if target_type == MessageRetracted.TYPE:
            raise NotApplied("rejected", say("take_back_retraction"), field)
        if isinstance(message.fact, MessageRetracted):
            # A mistyped id would otherwise take back someone else's message without a word.
            if message.subject != target_subject and not message.subject.startswith(BY_REFERENCE):
                raise NotApplied("rejected", say("take_back_other_subject"), "subject")
        elif target_type in SCHEMAS and target_type != message.fact.TYPE:
            raise NotApplied("rejected", say("take_back_other_type", type=target_type), field)

    def _check_signing(self, contract_id: str, chain: Chain | None) -> None:
        """A contract that is signed can only have its own signing replaced."""
        if not registry.contracts(self._tx, "contract_id", [contract_id]):
            return
        if chain is None or Contract.id_for(contract_id) not in chain.streams:
            raise NotApplied("rejected", say("inbox_already_signed"), "subject")

    def _record(self, message: Message, replacement_stream: str | None) -> None:
        """`replacement_stream` is the stream that a replacement is about. A retraction has none."""
        self._router.save()
        fact = message.fact
        chain = self._chain_joined_by(message)
        position = self._log.next_position
        assert chain and fact.replaces
        if not isinstance(fact, MessageRetracted):
            fact = MessageReplaced(
                date=fact.date,
                source=fact.source,
                id=fact.id,
                time=fact.time,
                replaces=fact.replaces,
                subject=message.subject,
            )
        provenance = replace(self._router.provenance(message), point="")
        streams = chain.record(self._log, fact, provenance, replacement_stream)
        if replacement_stream is None:  # A replacement was indexed when its content was recorded.
            self._router.index(message.key, message.digest, position, message.note)
        for stream in streams:
            if kind_of(stream) is Contract:
                self._router.follow_take_back(stream)
                if ContractSigned.TYPE in (chain.type, message.fact.TYPE):
                    self._prerequisites_met += self._router.follow_signing(stream)


def content_digest(content: bytes) -> str:
    return sha256(content).hexdigest()[:32]
