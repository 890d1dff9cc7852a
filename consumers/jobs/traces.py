"""Finding a person in the inbox's bytes, which may be broken, escaped, or in another encoding."""

import json
import re
from collections.abc import Collection, Iterator

from msgspec.structs import replace

from consumers.messages.parsing import Fault, edited, read_json
from domain.events.account import RefundRequested
from domain.events.facts import Fact
from domain.values.phones import significant_digits
from domain.values.text import fold
from infra.codec import KINDS
from infra.tables.inbox import InboxRow
from infra.tables.people import PersonRow

ERASED = b"[erased]"
_BLANK = rb"(?:[ .\-\xc2\xa0\x00]|\\u00a0|\\t){0,4}"  # What may stand between the characters of a number.
_LIKE_AN_IBAN = re.compile(rb"(?<![A-Z0-9])[A-Z]{2} ?[0-9]{2}(?: ?[A-Z0-9]){11,30}(?![A-Z0-9])", re.IGNORECASE)


class Traces:
    def __init__(self, customer_id: str, rows: list[PersonRow], ibans: Collection[str]) -> None:
        self.contracts = {row.contract_id for row in rows}
        id_in_json = json.dumps(customer_id, ensure_ascii=False)[1:-1].encode()
        self.customer_id = re.compile(rb'customer_id"\s*:\s*"(%b)"' % re.escape(id_in_json))
        self.oib_or_email = _pattern([row.oib for row in rows] + [row.email for row in rows])
        self.name = _pattern([row.name for row in rows])
        addresses = [each for row in rows for each in (row.address, row.mailing_address, row.supply_address)]
        self.address = _pattern(addresses)
        self.phone = _phone_pattern([row.phone for row in rows])
        self.iban = _iban_pattern(ibans)
        self.contract_id = _pattern(list(self.contracts))

    def blanked(self, raw: bytes) -> bytes:
        for pattern in (self.oib_or_email, self.iban, self.name, self.address):
            raw = pattern.sub(ERASED, raw)
        return raw

    def _blanked_text(self, text: str) -> str:
        return self.blanked(text.encode()).decode(errors="replace")

    def described_without_them(self, row: InboxRow) -> InboxRow:
        """What an entry says of its message may quote it."""
        described = replace(row, origin=self.file_name_without_them(row.origin))
        for column in ("subject", "field", "waits_for", "reason"):
            if text := getattr(row, column):
                setattr(described, column, self._blanked_text(text))
        if row.phrase and self._blanked_text(row.phrase) != row.phrase:
            described.phrase = None
        return described

    def file_name_without_them(self, name: str) -> str:
        """If it names them, the whole name goes. Its words may be joined by `_`, `.` or `-`."""
        for written in (name, re.sub("[_.-]", " ", name)):
            if self._blanked_text(written) != written:
                return ERASED.decode()
        return name

    def without_them(self, row: InboxRow) -> bytes:
        raw = row.raw
        if self._has_their_free_text(row):
            if row.state != "parked":
                return ERASED
            raw = _without_free_text(row)  # The rest of it may still go in.
        if _is_malformed(row) and self._is_of_their_contract(row):
            raw = _LIKE_AN_IBAN.sub(ERASED, raw)  # It never went in, so their other messages may not have it.
        if row.type and b'"customer"' not in raw:  # Such as a parked payment, whose money must not be lost.
            return self.blanked(self._without_phone(row, raw))
        is_their_change = row.subject in self.contracts and b'"customer_id"' not in raw
        if is_their_change or self.customer_id.search(raw) or self.oib_or_email.search(raw):
            return ERASED
        if self.name.search(raw) and (self.address.search(raw) or self.phone.search(raw)):
            return ERASED
        if row.type:
            # One detail alone, among another customer's own, is a namesake's or the next tenant's.
            return raw
        return self.blanked(self._without_phone(row, raw))

    def _has_their_free_text(self, row: InboxRow) -> bool:
        if row.type == RefundRequested.TYPE and self.iban.search(row.raw):
            return True
        kind = KINDS.get(row.type or "", Fact)
        return bool(kind.FREE_TEXT) and row.subject in self.contracts

    def _is_of_their_contract(self, row: InboxRow) -> bool:
        if row.type:
            return row.subject in self.contracts
        return bool(self.contract_id.search(row.raw))

    def _without_phone(self, row: InboxRow, raw: bytes) -> bytes:
        """In a sound message only the remark, since a reference, a metering point or an id may have the same digits."""
        if not self.phone.search(raw):
            return raw
        if _is_malformed(row):
            return self.phone.sub(ERASED, raw)
        try:
            remark = str(read_json(raw).get("remark", "")).encode()
        except Fault:  # Blanking for another customer has spoilt it.
            return self.phone.sub(ERASED, raw)
        if not self.phone.search(remark):
            return raw
        return edited(raw, remark=self.phone.sub(ERASED, remark).decode())

    def note_without_them(self, row: InboxRow, *, message_names_them: bool) -> str | None:
        """A clerk's note goes whole if it, or its entry, may be about them."""
        if not row.note:
            return row.note
        note = row.note.encode()
        note_names_them = self.blanked(note) != note or self.phone.search(note)
        if message_names_them or note_names_them or row.subject in self.contracts:
            return ERASED.decode()
        return row.note


def _is_malformed(row: InboxRow) -> bool:
    return row.digest is None


def _without_free_text(row: InboxRow) -> bytes:
    if row.type == RefundRequested.TYPE:
        return edited(row.raw, {RefundRequested.FREE_TEXT: None})  # No other text would pass for an IBAN.
    return edited(row.raw, {KINDS[row.type or ""].FREE_TEXT: ERASED.decode()})


def _variants(value: str) -> Iterator[str]:
    """Also as banks write it: the surname first, or the street alone."""
    yield value
    words = value.split()
    for start in range(min(len(words), 5)):
        yield " ".join(words[start:] + words[:start])
    street = value.partition(",")[0]
    if any(map(str.isdigit, street)) and any(map(str.isalpha, street)):
        yield street


def _spellings(text: str) -> Iterator[bytes]:
    """In capitals, without accents, escaped for JSON, and in each encoding that files come in."""
    for cased in (text, text.upper(), text.lower(), fold(text)):
        in_json = json.dumps(cased, ensure_ascii=False)[1:-1]
        in_ascii_json = json.dumps(cased)[1:-1]
        for written in (cased, in_json, in_ascii_json):
            for encoding in ("utf-8", "cp1250", "utf-16-le"):
                yield written.encode(encoding, "replace")


def _pattern(values: list[str | None]) -> re.Pattern[bytes]:
    """Matches any of the values as whole words, however it is spelt."""
    spellings: set[bytes] = set()
    for value in filter(None, values):
        for variant in _variants(value):
            spellings.update(_spellings(variant))
    # In reverse order, a spelling is tried before any shorter one that it begins with.
    return _any_of([re.escape(each) for each in sorted(spellings, reverse=True)])


def _phone_pattern(phones: list[str | None]) -> re.Pattern[bytes]:
    """With the country's code or the leading zero, without which the digits could be any number."""
    patterns = []
    for phone in filter(None, phones):
        if digits := significant_digits(phone):
            start = rb"(?:(?:\+|00)?385[ (]*0?|00?|\+)[ ()]*"
            patterns.append(start + rb"[ ()./-]{0,3}".join(digit.encode() for digit in digits))
    return _any_of(patterns)


def _iban_pattern(ibans: Collection[str]) -> re.Pattern[bytes]:
    return _any_of([_BLANK.join(character.encode() for character in each) for each in ibans])


def _any_of(patterns: list[bytes]) -> re.Pattern[bytes]:
    """As whole words."""
    if not patterns:
        return re.compile(rb"(?!)")  # Matches nothing.
    return re.compile(rb"(?<![A-Za-z0-9])(?:%b)(?![A-Za-z0-9])" % b"|".join(patterns), re.IGNORECASE)
