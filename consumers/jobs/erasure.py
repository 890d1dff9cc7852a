"""Legal holds (N49), and erasing a person's data. The log holds none of it, so its hashes stay whole."""

from collections.abc import Iterator
from datetime import date

from consumers.jobs.traces import ERASED, Traces
from domain.billing.instalments import billed_days, brought_forward_days
from domain.billing.run import Run
from domain.case import Case
from domain.contract import Contract
from domain.events.account import RefundRequested
from domain.events.complaints import ComplaintFiled, ComplaintStep
from domain.events.customers import CustomerErased, LegalHoldReleased, LegalHoldSet
from domain.events.facts import CustomerFact, Fact
from domain.events.mistakes import MessageReplaced, TakeBack
from domain.events.streams import Customer, MeteringPoint, kind_of
from domain.lifecycle.transfers import holder_on
from domain.values.calendar import DAY, FOREVER
from infra.databases.base import Tx
from infra.errors import NotFound, Refused, StoreUnavailable
from infra.store import Appender, Store
from infra.tables import inbox, notes, people, repeats, sessions, taken_files, tokens
from infra.tables.inbox import InboxRow
from infra.tables.people import PersonRow
from infra.words.english import say
from projections import results
from projections.customer_file import held_since
from projections.dossiers.dossier import Dossier
from projections.dossiers.holders import holder_when_recorded
from projections.dossiers.loading import Dossiers
from projections.own.complaints import SOURCE

_PERSONAL_TABLES = ("people", "search", "notes", "inbox", "taken_files")


class NotErased(Exception):
    """It ends a dry run, and says what the erasure would reach."""

    def __init__(self, contract_ids: list[str], inbox_entries: int) -> None:
        self.contract_ids = contract_ids
        self.inbox_entries = inbox_entries


def set_hold(store: Store, customer_id: str, held: bool, today: date) -> None:
    with store.appending() as appender:
        if not people.find(appender.tx, "customer_id", [customer_id]):
            raise NotFound(say("erasure_customer_unknown", customer=customer_id))
        if _is_held(appender.tx, customer_id) != held:
            _record(appender, customer_id, LegalHoldSet if held else LegalHoldReleased, today)


def erase(store: Store, customer_id: str, today: date, *, dry_run: bool = False) -> results.Erased:
    """A dry run ends by raising `NotErased`, which undoes its transaction."""
    store.database.require_scrubbing(_PERSONAL_TABLES)
    with store.appending() as appender:
        tx = appender.tx
        rows = people.find(tx, "customer_id", [customer_id])
        contract_ids = sorted({row.contract_id for row in rows})
        dossiers = Dossiers().load(tx, contract_ids)
        _require_no_obstacle(tx, dossiers, customer_id, today)
        keys = {key for dossier in dossiers for key in _messages_of(dossier, customer_id)}
        for row in people.find(tx, "contract_id", contract_ids):
            if row.message_key in keys and row not in rows:
                rows.append(row)
        ibans = _ibans(tx, dossiers, keys)
        notes.remove(tx, sorted(keys | ibans.keys()))
        traces = Traces(customer_id, rows, set(ibans.values()))
        entries = _scrub_inbox(tx, traces)
        _scrub_file_names(tx, traces)
        if not rows and not entries:
            raise NotFound(say("erasure_customer_unknown", customer=customer_id))
        without_details = [PersonRow(row.contract_id, row.message_key, row.customer_id) for row in rows]
        people.overwrite(tx, without_details)
        tokens.revoke_for_customer(tx, customer_id, appender.now)
        if dry_run:
            raise NotErased(contract_ids, entries)
        _record(appender, customer_id, CustomerErased, today)
    sessions.remove_for_customer(store.database, customer_id, appender.now)
    try:
        store.database.scrub(_PERSONAL_TABLES)
    except StoreUnavailable as error:
        raise StoreUnavailable(say("erasure_unfinished", customer=customer_id, cause=str(error))) from None
    return results.Erased(customer_id=customer_id, contracts=contract_ids, inbox_entries=entries)


def _messages_of(dossier: Dossier, customer_id: str) -> Iterator[str]:
    """The keys of those that may have told of this customer, whether they stand or not."""
    case = dossier.case(FOREVER)
    days = {record.fact.key: record.fact.date for record in dossier.all_records()}
    naming_them = set(_their_complaints(dossier, case, customer_id))
    details = []  # Those without a customer's id are of whoever held the contract on their day.
    for record in dossier.own:
        if getattr(record.fact, "customer_id", None) == customer_id:
            naming_them.add(record.fact.key)
        if record.fact.DESCRIBES_A_PERSON and not hasattr(record.fact, "customer_id"):
            details.append(record)
    for record in (*dossier.with_notes(), *details):
        if _belongs_to_another(record.fact, dossier, customer_id):
            continue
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


def _their_complaints(dossier: Dossier, case: Case, customer_id: str) -> Iterator[str]:
    """By key, with the steps that followed. A transfer may have put any of them into another holder's days."""
    ids = set()
    for record in dossier.own:
        fact = record.fact
        if isinstance(fact, ComplaintFiled):
            is_in_their_words = fact.source == SOURCE and holder_when_recorded(dossier, record) == customer_id
            if is_in_their_words or holder_on(case.holders, fact.date) == customer_id:
                ids.add(fact.id)
                yield fact.key
    for record in dossier.own:
        if isinstance(record.fact, ComplaintStep) and record.fact.complaint in ids:
            yield record.fact.key


def _belongs_to_another(fact: Fact, dossier: Dossier, customer_id: str) -> bool:
    """A replacement that moved a message to another contract or customer carries their details, not these."""
    if not isinstance(fact, MessageReplaced):
        return False
    for record in dossier.own:
        if record.fact.key == fact.key and not isinstance(record.fact, TakeBack):
            return getattr(record.fact, "customer_id", customer_id) != customer_id
    return fact.subject != dossier.contract_id


def _ibans(tx: Tx, dossiers: list[Dossier], their_keys: set[str]) -> dict[str, str]:
    """By key. Also where a request of theirs was first put on another contract, and then replaced."""
    requests = []
    replaced = []
    for dossier in dossiers:
        for record in dossier.with_notes():
            if isinstance(record.fact, RefundRequested) and record.fact.key in their_keys:
                requests.append(record.fact.key)
            if isinstance(record.fact, TakeBack):
                replaced.append(record.fact.replaces.key)
    ibans = notes.find(tx, requests)
    copies = {key: text for key, text in notes.find(tx, replaced).items() if text in ibans.values()}
    return ibans | copies


def _is_held(tx: Tx, customer_id: str) -> bool:
    return held_since(tx, customer_id) is not None


def _record(appender: Appender, customer_id: str, kind: type[CustomerFact], today: date) -> None:
    stream = Customer.id_for(customer_id)
    appender.load([stream])
    number = appender.streams[stream].version + 1
    fact = kind(date=today, source="ugovor", id=f"{stream}/{number}")
    appender.record(stream, fact, appender.own("operator"))


def _require_no_obstacle(tx: Tx, dossiers: list[Dossier], customer_id: str, today: date) -> None:
    obstacles: list[str] = []
    for dossier in dossiers:
        if obstacle := _obstacle(dossier, customer_id, today):
            obstacles.append(obstacle)
    if _is_held(tx, customer_id):
        obstacles.append(say("erasure_legal_hold"))
    if obstacles:
        raise Refused(say("erasure_refused", customer=customer_id, obstacles=obstacles))


def _obstacle(dossier: Dossier, customer_id: str, today: date) -> str | None:
    """Why this contract keeps the customer from being erased, if it does."""
    case = dossier.case(max(today, dossier.signed.date))
    if customer_id not in (case.customer_id, dossier.case(FOREVER).customer_id):
        return None  # It has passed to someone else, with its balance.
    if case.status not in ("ended", "void"):
        return say("erasure_contract_running", contract=case.contract_id)
    if case.ledger.outstanding:
        return say(
            "erasure_contract_balance",
            contract=case.contract_id,
            amount=case.ledger.outstanding,
            currency=case.ledger.currency,
        )
    run = Run(case)
    if run.invoices:
        return say("erasure_contract_to_bill", contract=case.contract_id)
    billed = [*billed_days(case.issued), *brought_forward_days(case)]
    if run.missing_rate or any(case.billable.without(billed)):
        return say("erasure_contract_unbilled_days", contract=case.contract_id)
    return None


def _scrub_inbox(tx: Tx, traces: Traces) -> int:
    """Returns how many entries it changed."""
    scrubbed = 0
    after = 0
    while rows := inbox.page(tx, inbox.EVERY, after, 50, raw=True):
        after = rows[-1].id
        for row in rows:
            raw = traces.without_them(row)
            note = traces.note_without_them(row, message_names_them=raw != row.raw)
            described = traces.described_without_them(row)
            if raw != row.raw or note != row.note or described != row:
                _overwrite(tx, described, raw, note)
                scrubbed += 1
    return scrubbed


def _scrub_file_names(tx: Tx, traces: Traces) -> None:
    for row in taken_files.every(tx):
        name = traces.file_name_without_them(row.name)
        if name != row.name:
            taken_files.put(tx, row._replace(name=name))


def _overwrite(tx: Tx, row: InboxRow, raw: bytes, note: str | None) -> None:
    if raw == ERASED and row.raw != ERASED:
        repeats.add_erased(tx, row.raw)
    row.raw = raw
    row.note = note
    if raw == ERASED:
        row.state = "closed" if row.closed_as else "rejected"
        row.set_reason(say("inbox_content_erased"))
        row.field = None
        row.type = None
        row.message_key = None
        row.digest = None
        row.waits_for = None
    inbox.remove(tx, [row.id])
    inbox.add(tx, [row])
