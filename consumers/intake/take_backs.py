"""The intake of retractions and replacements, and of messages that must never go in."""

from collections.abc import Callable
from hashlib import sha256
from typing import Literal

from msgspec.structs import replace

from consumers.intake.chains import Family, subject_in
from consumers.intake.items import Item, NotApplied
from consumers.intake.routing import ALREADY_SIGNED, Router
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

LONGEST_CHAIN_IN_THE_INBOX = 100


class TakeBacks:
    def __init__(self, router: Router, in_inbox: Callable[[str], list[Item]]) -> None:
        """`in_inbox` gives the open entries with a key, those of this batch included."""
        self._router, self._log, self._tx, self._in_inbox = router, router.log, router.log.tx, in_inbox
        self.withheld: list[tuple[str, str]] = []  # Keys and digests.
        self.news: list[str] = []

    def apply(self, message: Message) -> None:
        fact, is_retraction = message.fact, isinstance(message.fact, MessageRetracted)
        field = "data.message" if is_retraction else "data.replaces"
        self._router.save()
        waiting = self._waiting_chain(message, field)
        if waiting:
            self._check(message, waiting[0].type, waiting[0].subject, field)
            family = self._family_of(waiting[-1].message) if waiting[-1].state == "parked" else None
        else:
            family = self._family_of(message)
            assert family
            if isinstance(family.member.fact, MessageWithheld) and family.member.fact.because == "split":
                raise NotApplied("rejected", "that payment was split over contracts; take back its parts", field)
            self._check(message, family.type, subject_in(self._tx, family.member), field)
        if isinstance(fact, ContractSigned):
            self._check_signing(message.subject, family)
        home = None if is_retraction else self._router.route(message)
        for item in reversed(waiting):
            self.withhold(item, "taken_back")
        self._record(message, home)

    def withhold(self, item: Item, because: Literal["taken_back", "dismissed", "split", "mended"]) -> None:
        """Closes the entry, and keeps its message from ever going in."""
        name, message, incoming = item.name, item.message, item.incoming
        was_parked, item.closed_as, item.state = item.state == "parked", because, "applied"
        self._router.save()
        if name is None or registry.messages(self._tx, [name.key]):
            return
        for twin in self._in_inbox(name.key) if because == "taken_back" else ():
            twin.closed_as, twin.state = because, "applied"
        digest, today = message.digest if message else content_digest(incoming.raw), business_day(self._log.now)
        fact = MessageWithheld(
            date=today, source=name.source, id=name.id, type=item.type, subject=item.subject, because=because
        )
        stream = Withheld.id_for(content_digest(name.key.encode()))
        position = self._log.record(stream, fact, Provenance(incoming.origin, digest, self._log.actor, incoming.batch))
        self._router.index(name.key, digest, position)
        self.withheld.append((name.key, digest))
        self.news.append(FOR_MESSAGE + name.key)
        if because == "taken_back" and was_parked and message and self._family_of(message):
            self._record(message, stream)  # What it replaced stays taken back.

    def _family_of(self, message: Message | None) -> Family | None:
        target = message.fact.replaces if message else None
        return Family(self._tx, target.key) if target and registry.messages(self._tx, [target.key]) else None

    def _waiting_chain(self, message: Message, field: str) -> list[Item]:
        """The message that it takes back if that is in the inbox, then the one which that replaces, and so on."""
        chain, seen, target = list[Item](), {message.key}, message.fact.replaces
        assert target
        waits_for = FOR_MESSAGE + target.key
        while target and not registry.messages(self._tx, [target.key]):
            if target.key in seen:
                raise NotApplied("rejected", "the chain of messages that it takes back comes back to itself", field)
            if not chain and self._is_an_invoice(message.subject, target):
                raise NotApplied("rejected", "an invoice cannot be taken back; take back the fact behind it", field)
            items = self._in_inbox(target.key)
            if not items or len(chain) == LONGEST_CHAIN_IN_THE_INBOX:
                raise NotApplied("parked", "the message that it takes back is not known yet", None, waits_for)
            seen.add(target.key)
            chain.append(min(items, key=lambda each: each.state != "parked"))
            item = chain[-1]
            target = item.message.fact.replaces if item.message and item.type != MessageRetracted.TYPE else None
            if target and item.state == "rejected" and target.key not in seen:
                break  # One that was rejected replaces nothing.
        return chain

    def _is_an_invoice(self, subject: str, target: MessageId) -> bool:
        if target.source == "ugovor":
            return True
        invoices = (
            event_log.records_of(self._tx, Contract.id_for(subject), [InvoiceIssued]) if target.id.isdecimal() else []
        )
        return any(each.fact.id == target.id for each in invoices)

    def _check(self, message: Message, its_type: str | None, its_subject: str | None, field: str) -> None:
        if its_type == MessageRetracted.TYPE:
            raise NotApplied(
                "rejected", "a retraction cannot be taken back; replace the message that it retracted", field
            )
        if not isinstance(message.fact, MessageRetracted):
            if its_type in SCHEMAS and its_type != message.fact.TYPE:
                raise NotApplied("rejected", f"a replacement must be of the same type, which is {its_type}", field)
        elif message.subject != its_subject and not message.subject.startswith(BY_REFERENCE):
            # A mistyped id would otherwise take back someone else's message without a word.
            raise NotApplied("rejected", "is not the subject of the message that it takes back", "subject")

    def _check_signing(self, contract_id: str, family: Family | None) -> None:
        is_signed = registry.contracts(self._tx, "contract_id", [contract_id])
        if is_signed and not (family and Contract.id_for(contract_id) in family.homes):
            raise NotApplied("rejected", ALREADY_SIGNED, "subject")

    def _record(self, message: Message, home: str | None) -> None:
        self._router.save()
        fact, family, position = message.fact, self._family_of(message), self._log.next_position
        assert family and fact.replaces
        if not isinstance(fact, MessageRetracted):
            fact = MessageReplaced(
                date=fact.date,
                source=fact.source,
                id=fact.id,
                time=fact.time,
                replaces=fact.replaces,
                subject=message.subject,
            )
        homes = family.record(self._log, fact, replace(self._router.provenance(message), point=""), home)
        if home is None:
            self._router.index(message.key, message.digest, position, message.note)
        for each in homes:
            if kind_of(each) is Contract and ContractSigned.TYPE in (family.type, message.fact.TYPE):
                self.news += self._router.follow_signing(each)


def content_digest(content: bytes) -> str:
    return sha256(content).hexdigest()[:32]
