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
from infra.tables import inbox, notes, people, tokens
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
        dossiers, every_row = Dossiers().load(tx, contract_ids), people.find(tx, "contract_id", contract_ids)
        obstacles = [each for dossier in dossiers for each in _obstacles(dossier, customer_id, today)]
        if _is_held(tx, customer_id):
            obstacles.append("a legal hold is set (N49)")
        if obstacles:
            raise Refused(f"{customer_id} cannot be erased: {'; '.join(obstacles)}")
        keys = {key for dossier in dossiers for key in _messages_of(dossier, customer_id)}
        rows = list({*rows, *(row for row in every_row if row.message_key in keys)})
        notes.remove(tx, sorted(keys))
        entries = _scrub_inbox(tx, _Traces(customer_id, rows))
        if not (rows or entries):
            raise NotFound(f"no customer {customer_id} is known")
        people.overwrite(tx, [PersonRow(*row[:3]) for row in rows])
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
    naming_them = {x.fact.key for x in dossier.own if getattr(x.fact, "customer_id", None) == customer_id}
    # Details without a customer's id are those of whoever held the contract on their day.
    details = [x for x in dossier.own if x.fact.DESCRIBES_A_PERSON and not hasattr(x.fact, "customer_id")]
    for record in (*dossier.with_notes(), *details):
        about = record.fact.key
        if isinstance(record.fact, TakeBack):
            about = record.fact.replaces.key
        day = days.get(about, record.fact.date)
        is_the_contracts = kind_of(record.stream) is Contract
        if kind_of(record.stream) is MeteringPoint:
            is_the_contracts = case.span.first - DAY <= day <= case.span.last + DAY
        if about in naming_them or (is_the_contracts and holder_on(case.holders, day) == customer_id):
            yield record.fact.key


def _is_held(tx: Tx, customer_id: str) -> bool:
    (records,) = event_log.records(tx, [Customer.id_for(customer_id)]).values()
    holds = [each.fact for each in records if isinstance(each.fact, LegalHoldSet | LegalHoldReleased)]
    return bool(holds) and isinstance(holds[-1], LegalHoldSet)


def _record(appender: Appender, customer_id: str, kind: type[CustomerFact], today: date) -> None:
    stream = Customer.id_for(customer_id)
    appender.load([stream])
    fact = kind(date=today, source="ugovor", id=f"{stream}/{appender.streams[stream].version + 1}")
    appender.record(stream, fact, appender.own("operator"))


def _obstacles(dossier: Dossier, customer_id: str, today: date) -> Iterator[str]:
    case = dossier.case(max(today, dossier.signed.date))
    if customer_id not in (case.customer_id, dossier.case(FOREVER).customer_id):
        return  # It has passed to someone else, with its balance.
    if case.status not in ("ended", "void"):
        yield f"contract {case.contract_id} has not ended"
    elif case.ledger.outstanding:
        yield f"contract {case.contract_id} has a balance of {case.ledger.outstanding} {case.ledger.currency}"
    elif (run := Run(case)).invoices:
        yield f"the next billing run will bill or correct contract {case.contract_id}"
    elif run.missing_rate or any(case.billable.without([*billed_days(case.issued), *brought_forward_days(case)])):
        yield f"contract {case.contract_id} has days that were never billed; its findings say what is missing"


class _Traces:
    """Finds a person in bytes that may be broken, escaped, or in another encoding."""

    def __init__(self, customer_id: str, rows: list[PersonRow]) -> None:
        self.contracts = {row.contract_id for row in rows}
        self.own_id = re.compile(
            rb'customer_id"\s*:\s*"(%b)"' % re.escape(json.dumps(customer_id, ensure_ascii=False)[1:-1].encode())
        )
        self.unique, self.name, self.address = (
            re.compile(_spellings([getattr(row, name) for row in rows for name in names]), re.IGNORECASE)
            for names in (("oib", "email"), ("name",), ("address",))
        )

    def blanked(self, raw: bytes) -> bytes:
        return self.unique.sub(ERASED, self.address.sub(ERASED, self.name.sub(ERASED, raw)))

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
        if is_their_change or self.own_id.search(raw) or self.unique.search(raw):
            return ERASED
        if self.name.search(raw) and self.address.search(raw):
            return ERASED
        # A name or an address alone, in another customer's own details, is a namesake's or the next tenant's.
        return raw if row.type else self.address.sub(ERASED, self.name.sub(ERASED, raw))


def _variants(value: str) -> Iterator[str]:
    words, street = value.split(), value.partition(",")[0]
    yield from (" ".join(words[at:] + words[:at]) for at in range(min(len(words), 5)))
    if any(map(str.isdigit, street)) and any(map(str.isalpha, street)):
        yield street


def _spellings(values: list[str | None]) -> bytes:
    """Also as banks write them: the surname first, the street alone, in capitals, without accents."""
    texts = {each for value in values if value for each in (value, *_variants(value))}
    texts = {each for text in texts for each in (text, text.upper(), text.lower(), fold(text))}
    texts |= {json.dumps(text, ensure_ascii=escaped)[1:-1] for text in texts for escaped in (True, False)}
    spelt = {text.encode(encoding, "replace") for text in texts for encoding in ("utf-8", "cp1250", "utf-16-le")}
    whole_words = (rb"(?<![A-Za-z0-9])%b(?![A-Za-z0-9])" % re.escape(each) for each in sorted(spelt, reverse=True))
    return b"|".join(whole_words) or rb"(?!)"


def _scrub_inbox(tx: Tx, traces: _Traces) -> int:
    after = scrubbed = 0
    while rows := inbox.page(tx, inbox.EVERY, after, 50, raw=True):
        after = rows[-1].id
        for row in rows:
            raw, note = traces.without_them(row), row.note
            if note and (
                raw != row.raw or row.subject in traces.contracts or traces.blanked(note.encode()) != note.encode()
            ):
                note = ERASED.decode()
            if (raw, note) != (row.raw, row.note):
                row.raw, row.note, scrubbed = raw, note, scrubbed + 1
                if raw == ERASED:
                    row.state = "closed" if row.closed_as else "rejected"
                    row.reason, row.field = "its content was erased", None
                    row.type = row.message_key = row.digest = row.waits_for = None
                inbox.remove(tx, [row.id])
                inbox.add(tx, [row])
    return scrubbed
