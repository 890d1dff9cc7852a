"""Acting on ticked rows of today's work. Each is checked again as it is recorded, and must be as it was previewed."""

from collections.abc import Callable
from datetime import date
from secrets import token_hex
from typing import Any, NamedTuple
from urllib.parse import unquote

from msgspec import to_builtins

from consumers.files.context import as_message, content_id
from consumers.intake import inbox_actions
from consumers.intake.batch import take
from consumers.intake.items import check
from domain.case import Case
from domain.contract import Contract
from domain.events.account import RefundPaid
from domain.events.collection import EnforcementStarted
from domain.values.phrases import Phrase, Word, phrase
from infra.databases.base import Tx
from infra.errors import Refused
from infra.store import Store
from infra.tables import inbox
from projections import results
from projections.dossiers.chunks import each_dossier
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.matters import matters_of, readings_left_out
from projections.portfolio import search
from projections.results.today import ListName
from projections.summary import summarise
from projections.today.describing import described, key_of
from projections.today.sources import LISTS, parked_row

SOURCE = "clerk"
_MOST_DIGITS_OF_AN_ID = 19  # Of an entry in the inbox.


class Plan(NamedTuple):
    """What would be recorded."""

    words: Phrase
    kind: str
    subject: str
    data: dict[str, Any]


def _confirm_the_reading(case: Case, matter: results.Matter) -> Plan:
    fact = next(each for each in readings_left_out(case) if (each.source, each.id) == (matter.source, matter.about))
    data = {name: value for name, value in to_builtins(fact).items() if name not in ("source", "id", "time")}
    data |= {"confirmed": True, "replaces": {"source": fact.source, "id": fact.id}}
    words = phrase("ticked_reading_counts", day=fact.date, registers=matter.detail)
    return Plan(words, fact.TYPE, case.signed.metering_point, data)


def _record_the_refund(case: Case, matter: results.Matter) -> Plan:
    assert matter.amount
    currency = case.ledger.currency
    words = phrase("ticked_refund_paid", amount=matter.amount, currency=currency, day=case.on)
    data = {"date": case.on, "amount": matter.amount, "currency": currency}
    return Plan(words, RefundPaid.TYPE, case.contract_id, data)


def _record_the_enforcement(case: Case, _: results.Matter) -> Plan:
    words = phrase("ticked_enforcement_began", day=case.on)
    return Plan(words, EnforcementStarted.TYPE, case.contract_id, {"date": case.on})


_PLANS: dict[ListName, Callable[[Case, results.Matter], Plan]] = {
    "readings": _confirm_the_reading,
    "refunds": _record_the_refund,
    "limitation": _record_the_enforcement,
}
WITH_AN_ACTION: tuple[ListName, ...] = ("parked", *_PLANS)


def preview(store: Store, name: ListName, key: str, today: date) -> results.Handled:
    if name == "parked":
        return _look_at_the_payment(store, key, today)
    with store.database.reading() as tx:
        handled, _ = _look_at_the_contract(tx, Dossiers.of(store), name, key, today)
    return handled


def record(store: Store, name: ListName, ticket: str, today: date, batch: str) -> results.Handled:
    key = ticket.rpartition("/")[0]
    if name == "parked":
        handled = _look_at_the_payment(store, key, today)
        return _assign(store, _as_previewed(handled, ticket))
    # Under the log's lock, no payment can come in and no payout can go into a batch.
    with store.appending() as appender:
        handled, plan = _look_at_the_contract(appender.tx, Dossiers.of(store), name, key, today)
        handled = _as_previewed(handled, ticket)
        if plan is None or handled.state == "refused":
            return handled
        message = as_message("by hand", plan.kind, plan.subject, plan.data, source=SOURCE, id=f"{name}-{token_hex(8)}")
        message.batch = batch
        item = check(message)
        take(appender, [item])
    if item.state != "applied":
        return _refused(key, phrase("ticked_in_inbox"), handled.matter)
    return _recorded(handled)


def _look_at_the_contract(
    tx: Tx, dossiers: Dossiers, name: ListName, key: str, today: date
) -> tuple[results.Handled, Plan | None]:
    gone = _refused(key, phrase("ticked_row_gone"))

    def look(dossier: Dossier) -> tuple[results.Handled, Plan | None]:
        case = dossier.case(today)
        all_rows = matters_of(case, summarise(dossier, case))
        rows = [row for row in all_rows if row.list_name == name and key_of(row) == key]
        if not rows:
            return gone, None
        matter = described(tx, LISTS[name], rows)[0]
        if matter.batch:
            return _refused(key, phrase("ticked_payout_in_batch", batch=matter.batch), matter), None
        if not matter.can_be_ticked:
            return _refused(key, phrase("ticked_needs_its_page"), matter), None
        plan = _PLANS[name](case, matter)
        return _ready(matter, plan.words, case.contract_id), plan

    contract_id = unquote(key.partition("/")[0]).replace("\0", "")
    found = each_dossier(tx, dossiers, [contract_id], look, lambda *_: (gone, None))
    return found[0] if found else (gone, None)


def _look_at_the_payment(store: Store, key: str, today: date) -> results.Handled:
    number = key.strip("/")
    if not number.isdecimal() or len(number) > _MOST_DIGITS_OF_AN_ID:
        return _refused(key, phrase("ticked_row_gone"))
    with store.database.reading() as tx:
        entry = inbox.by_id(tx, int(number))
        if entry is None or not entry.is_parked_money:
            return _refused(key, phrase("ticked_row_gone"))
        row = parked_row(entry.id, entry.type or "", entry.subject or "", entry.raw, today)
        (matter,) = described(tx, LISTS["parked"], [row])
    clues = inbox_actions.clues_in(entry)
    if not (clues and matter.can_be_ticked and _lacks_only_its_contract(entry)):
        return _refused(key, phrase("ticked_needs_its_page"), matter)
    best = search.clearly_likeliest(search.likely(store, *clues, today))
    if best is None:
        return _refused(key, phrase("ticked_no_clear_contract"), matter)
    signs = [Word("today_sign", sign) for sign in best.signs]
    words = phrase("ticked_payment_booked", contract=best.contract_id, name=best.name or best.customer_id, signs=signs)
    return _ready(matter, words, best.contract_id)


def _lacks_only_its_contract(entry: inbox.InboxRow) -> bool:
    """One that may be a second report of a payment waits for a person, and assigning it would book it twice."""
    return (entry.waits_for or "").startswith((inbox.FOR_REFERENCE, Contract.PREFIX))


def _assign(store: Store, handled: results.Handled) -> results.Handled:
    if handled.state == "refused":
        return handled
    assert handled.matter and handled.contract_id
    try:
        result = inbox_actions.assign(store, int(handled.matter.about), handled.contract_id)
    except Refused:  # Someone else was quicker.
        return _refused(handled.key, phrase("ticked_row_gone"), handled.matter)
    if not result.applied:
        return _refused(handled.key, phrase("ticked_in_inbox"), handled.matter)
    return _recorded(handled)


def _ready(matter: results.Matter, words: Phrase, contract_id: str) -> results.Handled:
    digest = content_id(contract_id, matter.customer_id, matter.amount, matter.day)
    fields = {"key": matter.key, "matter": matter, "contract_id": contract_id, "ticket": f"{matter.key}/{digest}"}
    return results.Handled.model_validate({**fields, "state": "ready", "reason": words})


def _as_previewed(handled: results.Handled, ticket: str) -> results.Handled:
    if handled.state == "ready" and handled.ticket != ticket:
        return _refused(handled.key, phrase("ticked_row_changed"), handled.matter)
    return handled


def _recorded(handled: results.Handled) -> results.Handled:
    return handled.model_copy(update={"state": "recorded", "ticket": None})


def _refused(key: str, why: Phrase, matter: results.Matter | None = None) -> results.Handled:
    return results.Handled.model_validate({"key": key, "state": "refused", "reason": why, "matter": matter})
