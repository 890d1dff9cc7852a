"""Whether a payment from a table or a statement is one that has come before. Two are one only on evidence."""

from collections.abc import Iterator, Sequence
from typing import Literal

from msgspec import Struct

from consumers.intake.deciding.keys import Keys
from consumers.intake.items import NotApplied
from consumers.intake.routing.router import Router
from consumers.messages.evidence import Evidence, payer_code, payers_differ
from consumers.messages.parsing import Message, read_json
from domain.events.account import PaymentBooked, RefundReturned
from domain.events.facts import id_in, message_key
from domain.values.phrases import Word, phrase
from infra.tables import inbox, payment_marks
from infra.tables.inbox import FOR_PERSON
from infra.tables.payment_marks import FILE_SOURCES, BankFact, MarkRow, mark_for_bank_reference, mark_for_subject
from infra.words.english import say

Verdict = Literal["new", "duplicate", "retracted"]
_NO_EVIDENCE = Evidence()


class _Payment(Struct, gc=False):
    message: Message
    evidence: Evidence
    money: str  # Its day, direction and amount, with which each of its marks starts.
    listing: str
    reference_marks: dict[str, str]  # By the bank's reference.
    contract_id: str = ""  # Empty while it is not known.
    subject_mark: str = ""


class LikePayments:
    def __init__(self, router: Router, keys: Keys) -> None:
        self._router = router
        self._tx = router.log.tx
        self._keys = keys
        self._payments: dict[int, _Payment] = {}  # By `id(message)`.
        self._without_contract: list[_Payment] = []
        # By mark, listing and key. A payment is seldom compared with its own listing, which may hold many like it.
        self._rows: dict[str, dict[str, dict[str, MarkRow]]] = {}
        self._payers_parked_before: dict[str, str] = {}  # By key, of those that format 2 parked.
        self._unsaved: list[MarkRow] = []

    def prepare(self, messages: Sequence[Message]) -> None:
        """Loads all that `messages` need in a fixed number of queries."""
        payments = []
        for message in messages:
            fact = message.fact
            if fact.source in FILE_SOURCES and isinstance(fact, BankFact) and message.key not in self._keys.in_log:
                payment = _payment(message, fact)
                self._payments[id(message)] = payment
                payments.append(payment)
        self._load_marks(payments)
        self._without_contract += [each for each in payments if not each.contract_id]
        self._load_former_ids(payments)

    def verdict(self, message: Message, *, is_first_offer: bool) -> Verdict:
        """Parks it for a person where it cannot be told."""
        payment = self._payments.get(id(message))
        if payment is None or message.fact.replaces or message.incoming.assigned_to:
            return "new"
        self._reload_if_its_contract_changed(payment)
        same_keys = []
        if is_first_offer:
            same_keys = [*self._same_by_former_id(payment), *self._same_by_bank_reference(payment)]
        if any(self._keys.stands(key) for key in same_keys):
            return "duplicate"
        for row in self._in_doubt(payment):
            # Of two that waited for their contract, the first goes in.
            came_first = is_first_offer or row.message_key in self._keys.in_log
            if came_first and self._keys.stands(row.message_key):
                raise NotApplied("parked", _reason_for_doubt(payment, row), waits_for=FOR_PERSON)
            same_keys.append(row.message_key)
        if is_first_offer and any(self._was_retracted(key, message) for key in same_keys):
            return "retracted"
        return "new"

    def remember(self, message: Message) -> None:
        """One that was booked or parked."""
        payment = self._payments.get(id(message))
        if payment is None:
            return
        self._reload_if_its_contract_changed(payment)
        self._add(payment, payment.subject_mark, is_referenced=bool(payment.reference_marks))
        for reference, mark in payment.reference_marks.items():
            self._add(payment, mark, is_referenced=reference != payment.evidence.batch_reference)

    def finish(self) -> None:
        payment_marks.add(self._tx, self._unsaved)
        # The `Batch` is part of a reference cycle, so all this would stay until the next garbage collection.
        self._unsaved = []
        self._payments = {}
        self._without_contract = []
        self._rows = {}

    def _add(self, payment: _Payment, mark: str, *, is_referenced: bool) -> None:
        message = payment.message
        in_its_listing = self._rows[mark].setdefault(payment.listing, {})
        if message.key in in_its_listing:
            return
        row = MarkRow(
            mark=mark,
            message_key=message.key,
            type=message.fact.TYPE,
            contract_id=payment.contract_id,
            listing=payment.listing,
            account=payment.evidence.account,
            is_referenced=int(is_referenced),
            payer=payment.evidence.payer,
        )
        in_its_listing[message.key] = row
        self._unsaved.append(row)

    def _load_marks(self, payments: Sequence[_Payment]) -> None:
        new_marks = []
        for payment in payments:
            payment.contract_id = self._router.contract_named_by(payment.message)
            payment.subject_mark = mark_for_subject(payment.money, payment.contract_id or payment.message.subject)
            for mark in (payment.subject_mark, *payment.reference_marks.values()):
                if mark not in self._rows:
                    self._rows[mark] = {}
                    new_marks.append(mark)
        rows = payment_marks.find(self._tx, new_marks)
        for row in rows:
            self._rows[row.mark].setdefault(row.listing, {})[row.message_key] = row
        self._keys.load([row.message_key for row in rows])

    def _load_former_ids(self, payments: Sequence[_Payment]) -> None:
        keys = [_former_key(each) for each in payments if each.evidence.former_id]
        self._keys.load(keys)
        parked = [key for key in keys if self._keys.parked_digests.get(key)]
        for row in inbox.find(self._tx, "message_key", parked):
            if row.is_parked_money:
                payer = str(read_json(row.raw).get("payer") or "")
                self._payers_parked_before[row.message_key or ""] = payer_code(payer)

    def _reload_if_its_contract_changed(self, payment: _Payment) -> None:
        """A signing in this batch may have given it a contract, and other payments too."""
        if payment.contract_id != self._router.contract_named_by(payment.message):
            self._load_marks([payment, *self._without_contract])
            self._without_contract = [each for each in self._without_contract if not each.contract_id]

    def _same_by_former_id(self, payment: _Payment) -> Iterator[str]:
        if payment.evidence.former_id:
            key = _former_key(payment)
            its_payer = self._payers_parked_before.get(key)
            if not its_payer or not payers_differ(its_payer, payment.evidence.payer):
                yield key

    def _same_by_bank_reference(self, payment: _Payment) -> Iterator[str]:
        for reference, mark in payment.reference_marks.items():
            rows = [row for row in self._in_other_listings(payment, mark) if _reference_counts(payment, reference, row)]
            if len(rows) < payment.evidence.bank_references[reference]:
                continue  # Its own listing has more with that reference than have come so far.
            for row in rows:
                is_booked_as_a_payment = row.type == PaymentBooked.TYPE and _is_a_return(payment)
                if not is_booked_as_a_payment and not _contracts_differ(payment, row):
                    yield row.message_key

    def _in_doubt(self, payment: _Payment) -> Iterator[MarkRow]:
        """The earlier payments from which nothing tells it apart."""
        evidence = payment.evidence
        for reference, mark in payment.reference_marks.items():
            for row in self._in_other_listings(payment, mark):
                if _reference_counts(payment, reference, row):
                    yield row
            # A statement's entries add up to its balance. A table may be two exports, pasted together.
            if not evidence.account and evidence.bank_references[reference] > 1:
                for row in self._rows[mark].get(payment.listing, {}).values():
                    if row.message_key != payment.message.key and not _contracts_differ(payment, row):
                        yield row
        for row in self._in_other_listings(payment, payment.subject_mark):
            references_differ = bool(payment.reference_marks) and row.is_referenced
            if references_differ or _accounts_differ(payment, row) or payers_differ(evidence.payer, row.payer):
                continue
            yield row

    def _in_other_listings(self, payment: _Payment, mark: str) -> Iterator[MarkRow]:
        for listing, rows in self._rows[mark].items():
            if listing != payment.listing:
                yield from (row for row in rows.values() if row.message_key != payment.message.key)

    def _was_retracted(self, key: str, message: Message) -> bool:
        """A table's row may well be retracted to make room for the statement's entry, so only its own source counts."""
        has_the_same_source = key == message_key(message.fact.source, id_in(key))
        return has_the_same_source and key in self._keys.in_log


def _payment(message: Message, fact: BankFact) -> _Payment:
    evidence = message.evidence or _NO_EVIDENCE
    money = payment_marks.money_of(fact)
    listing = f"{message.incoming.batch} {evidence.listing}" if evidence.listing else ""
    marks = {reference: mark_for_bank_reference(money, reference) for reference in evidence.bank_references}
    return _Payment(message, evidence, money, listing, marks)


def _former_key(payment: _Payment) -> str:
    return message_key(payment.message.fact.source, payment.evidence.former_id)


def _is_a_return(payment: _Payment) -> bool:
    return isinstance(payment.message.fact, RefundReturned)


def _reference_counts(payment: _Payment, reference: str, row: MarkRow) -> bool:
    """Whether it is evidence that both have this reference. A table may give a transaction that of its batch."""
    if not payment.evidence.account or not row.account:
        return True
    is_of_a_batch = reference == payment.evidence.batch_reference or not row.is_referenced
    return not is_of_a_batch and not _accounts_differ(payment, row)


def _accounts_differ(payment: _Payment, row: MarkRow) -> bool:
    return _known_and_different(payment.evidence.account, row.account)


def _contracts_differ(payment: _Payment, row: MarkRow) -> bool:
    return _known_and_different(payment.contract_id, row.contract_id)


def _known_and_different(one: str, other: str) -> bool:
    return bool(one and other) and one != other


def _reason_for_doubt(payment: _Payment, row: MarkRow) -> str:
    fact = payment.message.fact
    assert isinstance(fact, BankFact)
    what = say("inbox_money_of_day", amount=fact.amount or str(fact.amount), currency=str(fact.currency), day=fact.date)
    other = phrase("inbox_other_message", type=row.type, name=Word("message_type", row.type), id=id_in(row.message_key))
    if _is_a_return(payment) and row.type == PaymentBooked.TYPE:
        return say("inbox_return_or_payment", what=what, other=other)
    return say("inbox_same_money", what=what, other=other)
