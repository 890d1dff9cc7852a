"""The one intake: files, Kafka, HTTP and Python all hand their messages to it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from consumers.intake.batch import Item, check, store_batch
from consumers.messages.incoming import Incoming
from infra.store import Store
from infra.tables import inbox
from projections import results
from projections.results import InboxEntry, Ingested

BATCH_MESSAGES = 5_000
BATCH_BYTES = 16_000_000
PROBLEMS_LISTED = 100


def batches(messages: Iterable[Incoming]) -> Iterator[list[Item]]:
    """Checked before the log's lock is taken. What was read before an error in the input still goes in."""
    items: list[Item] = []
    size = 0
    try:
        for incoming in messages:
            items.append(check(incoming))
            size += len(incoming.raw)
            if len(items) >= BATCH_MESSAGES or size >= BATCH_BYTES:
                yield items
                items, size = [], 0
    except Exception:
        if items:
            yield items
        raise
    if items:
        yield items


def ingest(store: Store, messages: Iterable[Incoming]) -> Ingested:
    states: Counter[str] = Counter()
    in_inbox: Counter[int] = Counter()
    for items in batches(messages):
        store_batch(store, items)
        states.update(item.state for item in items if not item.inbox_id)
        in_inbox.update(item.inbox_id for item in items if item.inbox_id)
    # A later batch may have brought what an earlier message was waiting for.
    problems: list[InboxEntry] = []
    ids = iter(in_inbox)
    while some := list(islice(ids, BATCH_MESSAGES)):
        with store.database.reading() as tx:
            rows = {row.id: row for row in inbox.find(tx, "id", some, raw=False)}
        for each in some:
            states[rows[each].state if each in rows else "applied"] += in_inbox[each]
        rejected = (InboxEntry.of(row) for row in rows.values() if row.state == "rejected")
        problems += islice(rejected, PROBLEMS_LISTED - len(problems))
    return Ingested.model_validate({**states, "problems": problems})


def ingest_each(store: Store, messages: Iterable[Incoming]) -> results.Receipts:
    items = [check(each) for each in messages]
    store_batch(store, items)
    receipts = [
        results.Receipt(
            id=item.message.fact.id if item.message else getattr(item.fault and item.fault.envelope, "id", None),
            state=item.state,
            field=item.obstacle.field if item.obstacle else None,
            reason=item.obstacle.reason if item.obstacle else None,
            inbox_id=item.inbox_id,
        )
        for item in items
    ]
    return results.Receipts.model_validate({**Counter(item.state for item in items), "messages": receipts})
