"""Legal holds (N49), and erasing a person's data. The log holds none of it, so its hashes stay whole."""

import json
import re
from collections.abc import Iterator
from datetime import date

from consumers.messages.parsing import edited
from domain.billing.instalments import billed_days, brought_forward_days
from domain.billing.run import Run
from domain.contract import Contract
from domain.events.customers import CustomerErased, LegalHoldReleased, LegalHoldSet
from domain.events.facts import CustomerFact, Fact
from domain.events.mistakes import TakeBack
from domain.events.streams import Customer, MeteringPoint, kind_of
from domain.lifecycle.transfers import holder_on
from domain.values.calendar import DAY, FOREVER
from domain.values.text import fold
from infra import event_log
from infra.codec import KINDS
from infra.databases.base import Tx
from infra.errors import NotFound, Refused, StoreUnavailable
from infra.store import Appender, Store
from infra.tables import inbox, notes, people, repeats, tokens
from infra.tables.inbox import InboxRow
from infra.tables.people import PersonRow
from projections import results
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers

ERASED = b"[erased]"
_PERSONAL_TABLES = ("people", "search", "notes", "inbox")


def set_hold(store: Store, customer_id: str, held: bool, today: date) -> None:
    with store.appending() as appender:
        if not people.find(appender.tx, "customer_id", [customer_id]):
            raise NotFound(f"no customer {customer_id} is known")
        if _is_held(appender.tx, customer_id) != held:
            _record(appender, customer_id, LegalHoldSet if held else LegalHoldReleased, today)


def erase(store: Store, customer_id: str, today: date) -> results.Erased:
    store.database.require_scrubbing(_PERSONAL_TABLES)
    with store.appending() as appender:
        tx = appender.tx
        rows = people.find(tx, "customer_id", [customer_id])
        contract_ids = sorted({row.contract_id for row in rows})
        dossiers = Dossiers().load(tx, contract_ids)
        obstacles = []
        for dossier in dossiers:
            if obstacle := _obstacle(dossier, customer_id, today):
                obstacles.append(obstacle)
        if _is_held(tx, customer_id):
            obstacles.append("a legal hold is set (N49)")
        if obstacles:
            raise Refused(f"{customer_id} cannot be erased: {'; '.join(obstacles)}")
        keys = {key for dossier in dossiers for key in _messages_of(dossier, customer_id)}
        for row in people.find(tx, "contract_id", contract_ids):
            if row.message_key in keys and row not in rows:
                rows.append(row)
        notes.remove(tx, sorted(keys))
        entries = _scrub_inbox(tx, _Traces(customer_id, rows))
        if not rows and not entries:
            raise NotFound(f"no customer {customer_id} is known")
        people.overwrite(tx, [PersonRow(row.contract_id, row.message_key, row.customer_id) for row in rows])
        tokens.revoke_for_customer(tx, customer_id, appender.now)
        _record(appender, customer_id, CustomerErased, today)
    try:
        store.database.scrub(_PERSONAL_TABLES)
    except StoreUnavailable as error:
        raise StoreUnavailable(
            f"{customer_id} is erased from the tables, but not yet from their files: {error}. Run this again"
        ) from None
    return results.Erased(customer_id=customer_id, contracts=contract_ids, inbox_entries=entries)


def _messages_of(dossier: Dossier, customer_id: str) -> Iterator[str]:
    """The keys of those that may have told of this customer, whether they stand or not."""
    case = dossier.case(FOREVER)
    days = {record.fact.key: record.fact.date for record in dossier.all_records()}
    naming_them = set()
    details = []  # Those without a customer's id are of whoever held the contract on their day.
    for record in dossier.own:
        if getattr(record.fact, "customer_id", None) == customer_id:
            naming_them.add(record.fact.key)
        if record.fact.DESCRIBES_A_PERSON and not hasattr(record.fact, "customer_id"):
            details.append(record)
    for record in (*dossier.with_notes(), *details):
        about = record.fact.key
        if isinstance(record.fact, TakeBack):
            about = record.fact.replaces.key
        day = days.get(about, record.fact.date)
        if kind_of(record.stream) is MeteringPoint:
            concerns_contract = case.span.first - DAY <= day <= case.span.last + DAY
        else:
            concerns_contract = kind_of(record.stream) is Contract
        if about in naming_them or (concerns_contract and holder_on(case.holders, day) == customer_id):
            yield record.fact.key


def _is_held(tx: Tx, customer_id: str) -> bool:
    stream = Customer.id_for(customer_id)
    records = event_log.records(tx, [stream])[stream]
    holds = [each.fact for each in records if isinstance(each.fact, LegalHoldSet | LegalHoldReleased)]
    return bool(holds) and isinstance(holds[-1], LegalHoldSet)


def _record(appender: Appender, customer_id: str, kind: type[CustomerFact], today: date) -> None:
    stream = Customer.id_for(customer_id)
    appender.load([stream])
    fact = kind(date=today, source="ugovor", id=f"{stream}/{appender.streams[stream].version + 1}")
    appender.record(stream, fact, appender.own("operator"))


def _obstacle(dossier: Dossier, customer_id: str, today: date) -> str | None:
    """Why this contract keeps the customer from being erased, if it does."""
    case = dossier.case(max(today, dossier.signed.date))
    if customer_id not in (case.customer_id, dossier.case(FOREVER).customer_id):
        return None  # It has passed to someone else, with its balance.
    if case.status not in ("ended", "void"):
        return f"contract {case.contract_id} has not ended"
    if case.ledger.outstanding:
        return f"contract {case.contract_id} has a balance of {case.ledger.outstanding} {case.ledger.currency}"
    run = Run(case)
    if run.invoices:
        return f"the next billing run will bill or correct contract {case.contract_id}"
    billed = [*billed_days(case.issued), *brought_forward_days(case)]
    if run.missing_rate or any(case.billable.without(billed)):
        return f"contract {case.contract_id} has days that were never billed; its findings say what is missing"
    return None


class _Traces:
    """Finds a person in bytes that may be broken, escaped, or in another encoding."""

    def __init__(self, customer_id: str, rows: list[PersonRow]) -> None:
        self.contracts = {row.contract_id for row in rows}
        id_in_json = json.dumps(customer_id, ensure_ascii=False)[1:-1].encode()
        self.own_id = re.compile(rb'customer_id"\s*:\s*"(%b)"' % re.escape(id_in_json))
        self.oib_or_email = _pattern([row.oib for row in rows] + [row.email for row in rows])
        self.name = _pattern([row.name for row in rows])
        self.address = _pattern([row.address for row in rows])

    def blanked(self, raw: bytes) -> bytes:
        return self.oib_or_email.sub(ERASED, self._without_name_and_address(raw))

    def _without_name_and_address(self, raw: bytes) -> bytes:
        without_name = self.name.sub(ERASED, raw)
        return self.address.sub(ERASED, without_name)

    def without_them(self, row: InboxRow) -> bytes:
        raw = row.raw
        free_text = KINDS.get(row.type or "", Fact).FREE_TEXT
        if free_text and row.subject in self.contracts:  # That text is theirs.
            if row.state != "parked":
                return ERASED
            raw = edited(raw, {free_text: ERASED.decode()})  # The rest of it may still go in.
        if row.type and b'"customer"' not in raw:  # Such as a parked payment, whose money must not be lost.
            return self.blanked(raw)
        is_their_change = row.subject in self.contracts and b'"customer_id"' not in raw
        if is_their_change or self.own_id.search(raw) or self.oib_or_email.search(raw):
            return ERASED
        if self.name.search(raw) and self.address.search(raw):
            return ERASED
        if row.type:
            # A name or an address alone, in another customer's own details, is a namesake's or the next tenant's.
            return raw
        return self._without_name_and_address(raw)

    def note_without_them(self, row: InboxRow, *, message_names_them: bool) -> str | None:
        """A clerk's note goes whole if it, or its entry, may be about them."""
        if not row.note:
            return row.note
        note = row.note.encode()
        if message_names_them or row.subject in self.contracts or self.blanked(note) != note:
            return ERASED.decode()
        return row.note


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
    if not spellings:
        return re.compile(rb"(?!)")  # Matches nothing.
    # In reverse order, a spelling is tried before any shorter one that it begins with.
    whole_words = [rb"(?<![A-Za-z0-9])%b(?![A-Za-z0-9])" % re.escape(each) for each in sorted(spellings, reverse=True)]
    return re.compile(b"|".join(whole_words), re.IGNORECASE)


def _scrub_inbox(tx: Tx, traces: _Traces) -> int:
    """Returns how many entries it changed."""
    scrubbed = 0
    after = 0
    while rows := inbox.page(tx, inbox.EVERY, after, 50, raw=True):
        after = rows[-1].id
        for row in rows:
            raw = traces.without_them(row)
            note = traces.note_without_them(row, message_names_them=raw != row.raw)
            if raw != row.raw or note != row.note:
                _overwrite(tx, row, raw, note)
                scrubbed += 1
    return scrubbed


def _overwrite(tx: Tx, row: InboxRow, raw: bytes, note: str | None) -> None:
    if raw == ERASED and row.raw != ERASED:
        repeats.add_erased(tx, row.raw)
    row.raw = raw
    row.note = note
    if raw == ERASED:
        row.state = "closed" if row.closed_as else "rejected"
        row.reason = "its content was erased"
        row.field = None
        row.type = None
        row.message_key = None
        row.digest = None
        row.waits_for = None
    inbox.remove(tx, [row.id])
    inbox.add(tx, [row])
