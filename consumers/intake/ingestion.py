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
from infra.words.english import say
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
                items = []
                size = 0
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
        self._in_inbox: Counter[int] = Counter()  # By the entry's id.
        self._retracted_origins: list[str] = []

    def add(self, items: Sequence[Item]) -> Self:
        self._states.update(item.state for item in items if not item.inbox_id)
        self._in_inbox.update(item.inbox_id for item in items if item.inbox_id)
        retracted = [item.incoming.origin for item in items if item.was_retracted and item.state == "duplicate"]
        self._states["retracted"] += len(retracted)
        self._retracted_origins += retracted[: PROBLEMS_LISTED - len(self._retracted_origins)]
        return self

    def result(self, batch: str | None = None) -> Ingested:
        # A later batch may have brought what an earlier message was waiting for.
        states = self._states.copy()
        problems: list[InboxEntry] = []
        all_ids = iter(self._in_inbox)
        while ids := list(islice(all_ids, BATCH_MESSAGES)):
            with self._store.database.reading() as tx:
                rows = inbox.find(tx, "id", ids, raw=False)
            open_states = {row.id: row.state for row in rows if not row.closed_as}
            for entry_id in ids:
                state = open_states.get(entry_id, "applied")
                states[state] += self._in_inbox[entry_id]
            for row in rows:
                if row.state == "rejected" and len(problems) < PROBLEMS_LISTED:
                    problems.append(InboxEntry.of(row))
        return Ingested.model_validate(
            {**states, "problems": problems, "retracted_rows": self._retracted_origins, "batch": batch}
        )


def ingest(
    store: Store,
    messages: Iterable[Incoming],
    *,
    again: bool = False,
    totals: ControlTotals | None = None,
    batch: str | None = None,
) -> Ingested:
    tally = Tally(store)
    batch = batch or new_batch()
    for items in batches(in_one_batch(messages, batch)):
        store_batch(store, items, again=again)
        tally.add(items)
        if totals:
            totals.add(items)
    return tally.result(batch)


def ingest_each(store: Store, messages: Iterable[Incoming], token: results.Token | None = None) -> results.Receipts:
    batch = new_batch()
    items = [check(each) for each in in_one_batch(messages, batch)]
    if token:
        for number, item in enumerate(items, 1):
            _require_permission(token, item, number)
    store_batch(store, items)
    states = Counter(item.state for item in items)
    receipts = [_receipt(item) for item in items]
    return results.Receipts.model_validate({**states, "messages": receipts, "batch": batch})


def _receipt(item: Item) -> results.Receipt:
    name = item.name
    obstacle = item.obstacle if item.inbox_id else None
    assert item.state != "skipped", "statements are not taken one message at a time"
    return results.Receipt(
        id=name.id if name else None,
        state=item.state,
        field=obstacle.field if obstacle else None,
        reason=obstacle.reason if obstacle else None,
        inbox_id=item.inbox_id,
    )


def _require_permission(token: results.Token, item: Item, number: int) -> None:
    """Such a message is not even kept in the inbox, from where a retry could let it in."""
    replaced = item.message.fact.replaces if item.message else None
    for name in (item.name, replaced):
        if name and token.sources and name.source not in token.sources:
            raise Forbidden(say("token_other_source", number=number, sources=token.sources))
    if token.types and item.type and item.type not in token.types:
        raise Forbidden(say("token_other_type", number=number, types=token.types))
