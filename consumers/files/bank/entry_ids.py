"""What a statement's transaction is known by: the bank's own references, or else the statement that it stands in."""

import re
from collections import Counter
from decimal import Decimal
from typing import NamedTuple
from xml.etree.ElementTree import Element

from consumers.files.bank.camt import text_of
from consumers.files.bank.format_1_ids import format_1_identity
from consumers.files.context import content_id
from consumers.messages.evidence import Evidence, is_placeholder, payer_code, tidy_bank_reference
from domain.values.money import plain
from domain.values.references import digits_of
from domain.values.text import fold

_STATEMENT_IDS = ("Id", "LglSeqNb", "ElctrncSeqNb", "StmtPgntn/PgNb", "CreDtTm")
_BANKS_IDS = ("Refs/AcctSvcrRef", "Refs/UETR", "Refs/TxId")
_PAYERS_IDS = ("Refs/EndToEndId", "Refs/InstrId", "RltdPties/DbtrAcct/Id/IBAN")


class Transaction(NamedTuple):
    entry: Element
    details: Element
    is_alone: bool  # In its entry.
    type: str
    day: str
    amount: Decimal
    currency: str
    written_reference: str
    payer: str
    remark: str

    @property
    def reference(self) -> str:
        return digits_of(self.written_reference)


class Identity(NamedTuple):
    id: str
    aliases: list[str]  # Other ids under which it may have come before.
    evidence: Evidence


class EntryIds:
    """For one file. Two payments alike in every way are still two, so each id ends in how often it was seen."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._statement_number = 0
        self._header: Element | None = None
        self._account = ""
        self._statement_id = ""
        self._listing = ""
        self._is_a_copy = False
        self._seen_in_statement: Counter[str] = Counter()
        self._seen_in_file: Counter[str] = Counter()

    def enter(self, header: Element, account: str) -> None:
        """The transactions from now on are this statement's."""
        if header is self._header:
            return
        self._header = header
        self._statement_number += 1
        self._account = account
        self._statement_id = content_id(header.tag, [text_of(header, path) for path in _STATEMENT_IDS])
        self._listing = content_id(self._name, self._statement_number, self._statement_id)[:8]
        self._is_a_copy = bool(text_of(header, "CpyDplctInd"))
        self._seen_in_statement = Counter()

    def identity_of(self, transaction: Transaction) -> Identity:
        evidence = self._evidence(transaction)
        identifiers, are_from_the_bank = _identifiers(transaction)
        if are_from_the_bank or self._is_a_copy:
            seen = self._seen_in_statement  # Met again in another statement, it is the same payment.
        else:
            seen = self._seen_in_file
        money = (transaction.type, transaction.day, str(plain(transaction.amount)), transaction.currency)
        contents = [content_id(self._account, *money, identifier) for identifier in identifiers]
        ids = [_with_count(content, seen) for content in contents]
        # A debit books nothing, so like ones in two statements may as well be taken for one.
        if not are_from_the_bank and transaction.type != "refund.paid":
            evidence.former_id = ids[0]
            ids = [_with_count(content_id(contents[0], self._statement_id, evidence.payer), seen)]

        # A notification may lack the reference that the statement had.
        aliases = ids[1:] if transaction.reference else list(ids)
        in_format_1 = format_1_identity(
            self._account, transaction.entry, transaction.details, transaction.day, is_alone=transaction.is_alone
        )
        if in_format_1:
            aliases.append(_with_count(in_format_1, self._seen_in_file))
        return Identity(ids[0], aliases, evidence)

    def _evidence(self, transaction: Transaction) -> Evidence:
        own_references = [tidy_bank_reference(each) for each in _own_bank_ids(transaction)]
        entry_reference = tidy_bank_reference(_id_at(transaction.entry, "AcctSvcrRef"))
        counts = {}
        for reference in dict.fromkeys([*own_references, entry_reference]):  # Each once.
            if reference:
                key = f"{transaction.type} {transaction.day} {plain(transaction.amount)} {reference}"
                self._seen_in_statement[key] += 1
                counts[reference] = self._seen_in_statement[key]
        is_one_of_a_batch = bool(own_references) and entry_reference not in own_references
        return Evidence(
            listing=self._listing,
            bank_references=counts,
            batch_reference=entry_reference if is_one_of_a_batch else "",
            account=self._account.upper()[:60] or "not named",
            payer=payer_code(transaction.payer),
            written_reference=transaction.written_reference,
        )


def _with_count(identity: str, seen: Counter[str]) -> str:
    seen[identity] += 1
    return f"{identity}-{seen[identity]}"


def _own_bank_ids(transaction: Transaction) -> list[str]:
    """Best first."""
    bank_ids = [_id_at(transaction.details, path) for path in _BANKS_IDS]
    if transaction.is_alone:
        bank_ids.insert(0, _id_at(transaction.entry, "AcctSvcrRef"))
    return [bank_id for bank_id in dict.fromkeys(bank_ids) if bank_id]


def _identifiers(transaction: Transaction) -> tuple[list[object], bool]:
    """What tells it from other payments of its day and amount, best first; and whether those are the bank's ids."""
    own: list[object] = list(_own_bank_ids(transaction))
    if own:
        return own, True
    entry_id = _id_at(transaction.entry, "AcctSvcrRef")
    if entry_id:
        return [(entry_id, transaction.reference)], True
    payers_ids = [_id_at(transaction.details, path) for path in _PAYERS_IDS]
    if transaction.reference:
        return [(transaction.reference, payers_ids)], False
    # Spelling changes from one export to the next, so the payer's words count only where there is nothing else.
    words = sorted(re.findall(r"\w+", fold(f"{transaction.payer} {transaction.remark}")))
    return [(words, payers_ids)], False


def _id_at(element: Element, path: str) -> str:
    """Nothing where the bank has written a placeholder."""
    text = text_of(element, path)
    return "" if is_placeholder(text) else text
