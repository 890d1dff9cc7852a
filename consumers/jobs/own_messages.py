"""Readings and complaints that customers send themselves. Each is checked under the log's lock, as it is recorded."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from hashlib import sha256
from typing import Any, NamedTuple

from consumers.intake.batch import take
from consumers.intake.items import Item, check
from consumers.messages.incoming import as_incoming, new_batch
from domain.events.complaints import ComplaintFiled
from domain.events.facts import Fact
from domain.events.metering import MeterRead
from infra.databases.base import Tx
from infra.errors import BadInput, Refused
from infra.runtime import clock
from infra.store import Store
from infra.words.english import say
from projections.contract.contract_view import ContractView
from projections.contract.customer_view import HoldersView
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.own.complaints import SOURCE, check_complaint
from projections.own.readings import check_reading
from projections.results.own import CheckedReading

LONGEST_COMPLAINT = 2_000
MOST_READINGS = 5  # Within `READING_DAYS`.
READING_DAYS = 7
MOST_COMPLAINTS = 5  # Within `COMPLAINT_DAYS`.
COMPLAINT_DAYS = 30


class Sender(NamedTuple):
    customer_id: str
    contract_id: str
    nonce: str  # The same content with the same nonce is recorded once.


class _OpenContract(NamedTuple):
    dossier: Dossier
    view: HoldersView  # Only what the sender may see.
    record: Callable[[Item], None]


def send_reading(
    store: Store,
    sender: Sender,
    day: date,
    registers: Mapping[str, int],
    exported: Mapping[str, int] | None,
    *,
    dry_run: bool,
) -> CheckedReading | None:
    """None for one that is recorded already."""
    today = clock.today()
    data: dict[str, Any] = {"date": day, "registers": registers, "quality": "customer"}
    if exported:
        data["exported"] = exported
    with _open(store, sender, dry_run=dry_run) as contract:
        item = _item(sender, MeterRead.TYPE, contract.dossier.signed.metering_point, data)
        if item.message is None:
            raise BadInput(say("own_reading_wrong_registers"))
        read = item.message.fact
        assert isinstance(read, MeterRead)
        if contract.dossier.with_keys({read.key}):
            return None
        checked = check_reading(contract.dossier, contract.view.days, read, today, clock.now())
        if _count_sent(contract, MeterRead, today - timedelta(days=READING_DAYS)) >= MOST_READINGS:
            raise Refused(say("own_readings_too_many", most=MOST_READINGS, days=READING_DAYS))
        contract.record(item)
    return checked


def file_complaint(
    store: Store, sender: Sender, about: str, text: str, invoice: str | None, amount: Decimal | None, *, dry_run: bool
) -> None:
    today = clock.today()
    if not 0 < len(text.strip()) <= LONGEST_COMPLAINT:
        raise BadInput(say("own_complaint_needs_text", most=Decimal(LONGEST_COMPLAINT)))
    # Of the channels that the terms name, e-mail is the one that is written and received the same day (T3).
    data: dict[str, Any] = {"date": today, "about": about, "channel": "email", "text": text}
    if about == "invoice" and invoice:
        data["invoice"] = invoice
    if amount:
        data["disputed_amount"] = str(amount)
    with _open(store, sender, dry_run=dry_run) as contract:
        item = _item(sender, ComplaintFiled.TYPE, sender.contract_id, data)
        if item.message is None:
            raise BadInput(say("own_complaint_unreadable"))
        complaint = item.message.fact
        assert isinstance(complaint, ComplaintFiled)
        if any(each.fact.key == complaint.key for each in contract.dossier.own):
            return
        check_complaint(contract.view, contract.dossier.case(today), complaint, today)
        if _count_sent(contract, ComplaintFiled, today - timedelta(days=COMPLAINT_DAYS)) >= MOST_COMPLAINTS:
            raise Refused(say("own_complaints_too_many", most=MOST_COMPLAINTS, days=COMPLAINT_DAYS))
        contract.record(item)


@contextmanager
def _open(store: Store, sender: Sender, *, dry_run: bool) -> Iterator[_OpenContract]:
    """A dry run only reads, and records nothing."""
    if dry_run:
        with store.database.reading() as tx:
            yield _OpenContract(*_dossier_and_view(store, tx, sender), record=lambda _: None)
        return
    with store.appending() as appender:

        def record(item: Item) -> None:
            take(appender, [item])
            if item.state not in ("applied", "duplicate"):  # Raising undoes its entry in the inbox too.
                raise Refused(say("own_message_not_taken"))

        yield _OpenContract(*_dossier_and_view(store, appender.tx, sender), record=record)


def _dossier_and_view(store: Store, tx: Tx, sender: Sender) -> tuple[Dossier, HoldersView]:
    dossier = Dossiers.of(store).one(tx, sender.contract_id)
    view = HoldersView(ContractView(dossier, [], {}), sender.customer_id)
    view.require_begun(clock.today())
    return dossier, view


def _item(sender: Sender, kind: str, subject: str, data: dict[str, Any]) -> Item:
    content = json.dumps([sender, kind, data], sort_keys=True, default=str)
    message = {
        "specversion": "1.0",
        "source": SOURCE,
        "id": sha256(content.encode()).hexdigest()[:16],
        "time": clock.now().isoformat(),
        "type": kind,
        "subject": subject,
        "data": data,
    }
    incoming = as_incoming(message, SOURCE)
    incoming.batch = new_batch()
    return check(incoming)


def _count_sent(contract: _OpenContract, kind: type[Fact], after: date) -> int:
    """Those that were taken back count too."""
    keys = set()
    for record in contract.dossier.own:
        fact = record.fact
        is_sent_by_a_customer = isinstance(fact, kind) and fact.source == SOURCE
        if is_sent_by_a_customer and fact.date > after and fact.date in contract.view.days:
            keys.add(fact.key)
    return len(keys)
