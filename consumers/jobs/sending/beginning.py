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
from projections.sending.beginning import sending_began
from projections.waking.jobs import SENDING


def day_to_use(tx: Tx, given: date | None) -> tuple[date, list[str]]:
    """With any warning. Once something has gone the day can only move back, or unsent invoices would be lost."""
    began = sending_began(tx)
    if began is None:
        if given is None:
            raise BadInput(
                "the first run needs --since DAY: invoices, notices and confirmations from before that day count as "
                "delivered, and all later ones are sent"
            )
        return given, []
    if given is None:
        return began, []
    if given > began and _has_begun(tx):
        return began, [f"Sending began on {began}, and that day stays: a later one would leave invoices unsent."]
    return given, []


def _has_begun(tx: Tx) -> bool:
    return bool(batches.unfinished(tx)) or any(event_log.pages_of(tx, DocumentSent))


def record_the_day(appender: Appender, since: date) -> None:
    if sending_began(appender.tx) != since:
        fact = SendingBegan(date=since, source=SOURCE, id=f"sending-began-{appender.next_position}")
        appender.record(SUPPLIER, fact, appender.own(ORIGIN))
        sleep.wake_all(appender.tx, SENDING.table)
