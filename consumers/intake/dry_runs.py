"""Taking messages without keeping them, to see what they would change."""

from collections.abc import Callable, Iterable
from datetime import date

from consumers.intake import ingestion
from consumers.messages.incoming import Incoming
from infra import event_log
from infra.codec import decode
from infra.errors import BadInput
from infra.store import Store
from infra.words.english import say
from projections import results
from projections.audit import what_if
from projections.audit.replay import LISTED

MAX_SUPPOSED_EVENTS = 200_000


def suppose(
    store: Store, messages: Iterable[Incoming], on: date, progress: Callable[[int], None] | None
) -> results.WhatIf:
    """The log's lock is held only to learn which events the messages would add."""
    with store.dry_run() as trial, trial.database.reading() as tx:
        before = event_log.last_position(tx)
        taken = ingestion.ingest(trial, messages)
        records = [decode(*row) for row in event_log.rows_after(tx, before, MAX_SUPPOSED_EVENTS + 1)]
    if len(records) > MAX_SUPPOSED_EVENTS:
        raise BadInput(say("what_if_too_many_events", most=MAX_SUPPOSED_EVENTS))
    count = 0
    listed = []
    for difference in what_if.moved(store, records, on, progress):
        count += 1
        if count <= LISTED:
            listed.append(difference)
    return results.WhatIf(on=on, messages=taken, differing=count, differences=listed)
