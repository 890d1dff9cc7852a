"""The day on which sending began."""

from datetime import date

from domain.events.sending import SendingBegan
from domain.events.streams import SUPPLIER
from infra import event_log
from infra.databases.base import Tx


def sending_began(tx: Tx) -> date | None:
    records = event_log.records_of(tx, SUPPLIER, [SendingBegan])
    return records[-1].fact.date if records else None
