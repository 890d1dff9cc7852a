"""Setting the day from which invoices, notices and confirmations are ours to send."""

from datetime import date

from consumers.jobs.sending.recording import ORIGIN, SOURCE
from domain.events.sending import DocumentSent, SendingBegan
from domain.events.streams import SUPPLIER
from infra import event_log
from infra.databases.base import Tx
from infra.errors import BadInput
from infra.store import Appender
from infra.tables import batches, sleep
from infra.words.english import say
from projections.sending.beginning import sending_began
from projections.waking.jobs import SENDING


def day_to_use(tx: Tx, given: date | None) -> tuple[date, list[str]]:
    """With any warning. Once something has gone the day can only move back, or unsent invoices would be lost."""
    began = sending_began(tx)
    if began is None:
        if given is None:
            raise BadInput(say("sending_needs_first_day"))
        return given, []
    if given is None:
        return began, []
    if given > began and _has_begun(tx):
        return began, [say("sending_first_day_stays", day=began)]
    return given, []


def _has_begun(tx: Tx) -> bool:
    return bool(batches.unfinished(tx)) or any(event_log.pages_of(tx, DocumentSent))


def record_the_day(appender: Appender, since: date) -> None:
    if sending_began(appender.tx) != since:
        fact = SendingBegan(date=since, source=SOURCE, id=f"sending-began-{appender.next_position}")
        appender.record(SUPPLIER, fact, appender.own(ORIGIN))
        sleep.wake_all(appender.tx, SENDING.table)
