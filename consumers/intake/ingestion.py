"""The one intake: files, Kafka, HTTP and Python all hand their messages to it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Self

from consumers.intake.batch import store_batch
from consumers.intake.control_totals import ControlTotals
from consumers.intake.items import Item, check
from consumers.messages.incoming import Incoming, in_one_batch, new_batch
from infra.errors import Forbidden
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


class Tally:
    """Counts messages by the state that they are in at the end."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._states: Counter[str] = Counter()
        self._in_inbox: Counter[int] = Counter()
        self._retracted: list[str] = []

    def add(self, items: Sequence[Item]) -> Self:
        self._states.update(item.state for item in items if not item.inbox_id)
        self._in_inbox.update(item.inbox_id for item in items if item.inbox_id)
        retracted = [item.incoming.origin for item in items if item.was_retracted and item.state == "duplicate"]
        self._states["retracted"] += len(retracted)
        self._retracted += retracted[: PROBLEMS_LISTED - len(self._retracted)]
        return self

    def result(self, batch: str | None = None) -> Ingested:
        # A later batch may have brought what an earlier message was waiting for.
        states, problems, ids = self._states.copy(), list[InboxEntry](), iter(self._in_inbox)
        while some := list(islice(ids, BATCH_MESSAGES)):
            with self._store.database.reading() as tx:
                rows = {row.id: row for row in inbox.find(tx, "id", some, raw=False) if not row.closed_as}
            for each in some:
                states[rows[each].state if each in rows else "applied"] += self._in_inbox[each]
            rejected = (InboxEntry.of(row) for row in rows.values() if row.state == "rejected")
            problems += islice(rejected, PROBLEMS_LISTED - len(problems))
        more = {"problems": problems, "retracted_rows": self._retracted, "batch": batch}
        return Ingested.model_validate({**states, **more})


def ingest(
    store: Store, messages: Iterable[Incoming], *, again: bool = False, totals: ControlTotals | None = None
) -> Ingested:
    tally, batch = Tally(store), new_batch()
    for items in batches(in_one_batch(messages, batch)):
        store_batch(store, items, again=again)
        tally.add(items)
        if totals:
            totals.add(items)
    return tally.result(batch)


def ingest_each(store: Store, messages: Iterable[Incoming], token: results.Token | None = None) -> results.Receipts:
    batch = new_batch()
    items = [check(each) for each in in_one_batch(messages, batch)]
    for number, item in enumerate(items, 1):
        if token and (beyond := _beyond(token, item)):
            raise Forbidden(f"message {number}: this token may not {beyond}. Nothing was stored")
    store_batch(store, items)
    receipts = [
        results.Receipt(
            id=item.name.id if item.name else None,
            state=item.state,
            field=item.obstacle.field if item.obstacle and item.inbox_id else None,
            reason=item.obstacle.reason if item.obstacle and item.inbox_id else None,
            inbox_id=item.inbox_id,
        )
        for item in items
    ]
    return results.Receipts.model_validate(
        {**Counter(item.state for item in items), "messages": receipts, "batch": batch}
    )


def _beyond(token: results.Token, item: Item) -> str | None:
    """Such a message is not even kept in the inbox, from where a retry could let it in."""
    named = [item.name, item.message.fact.replaces if item.message else None]
    if token.sources and any(each and each.source not in token.sources for each in named):
        return f"act for another source than {', '.join(token.sources)}"
    if token.types and item.type and item.type not in token.types:
        return f"send another type than {', '.join(token.types)}"
    return None
