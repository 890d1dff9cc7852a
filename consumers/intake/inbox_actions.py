"""Looking at parked and rejected messages, and offering them again."""

from collections.abc import Iterator, Sequence

from consumers.messages.incoming import Incoming
from domain.events.account import PaymentBooked, PaymentReversed
from infra.errors import BadInput, NotFound, Refused
from infra.store import Store
from infra.tables import inbox
from projections import results


def page(store: Store, state: inbox.State | None, after: int, limit: int) -> results.Inbox:
    with store.database.reading() as tx:
        rows, counts = inbox.page(tx, state, after, limit + 1), inbox.counts(tx)
    entries = [results.InboxEntry.of(row) for row in rows[:limit]]
    more = bool(entries) and len(rows) > limit
    return results.Inbox(**counts, messages=entries, next_after=entries[-1].id if more else None)


def entry(store: Store, entry_id: int) -> inbox.InboxRow:
    with store.database.reading() as tx:
        rows = inbox.find(tx, "id", [entry_id]) if 0 < entry_id < 2**63 else []
    if not rows:
        raise NotFound(f"the inbox has no entry {entry_id}")
    return rows[0]


def retried(store: Store, entry_ids: Sequence[int], replacement: bytes | None) -> Iterator[Incoming]:
    if replacement is not None and len(entry_ids) != 1:
        raise BadInput("a replacement is for exactly one inbox entry")
    rows = [entry(store, each) for each in dict.fromkeys(entry_ids)] or whole_inbox(store)
    return (_offered_again(row, replacement) for row in rows)


def assigned(store: Store, entry_id: int, contract_id: str) -> Incoming:
    row = entry(store, entry_id)
    if row.state != "parked" or row.type not in (PaymentBooked.TYPE, PaymentReversed.TYPE):
        raise Refused(f"entry {entry_id} is not a parked payment or reversal")
    return Incoming(row.raw, f"{row.origin}, assigned by hand", inbox_id=row.id, assigned_to=contract_id)


def whole_inbox(store: Store) -> Iterator[inbox.InboxRow]:
    after = 0
    while True:
        with store.database.reading() as tx:
            rows = inbox.page(tx, None, after, 50, raw=True)
        if not rows:
            return
        yield from rows
        after = rows[-1].id


def _offered_again(row: inbox.InboxRow, replacement: bytes | None) -> Incoming:
    if replacement is not None:
        return Incoming(replacement, row.origin, inbox_id=row.id)
    # What a file reader could not make a message of keeps the reader's reason, which says more than "not JSON".
    unreadable = row.type is None and not row.raw.lstrip().startswith(b"{")
    return Incoming(row.raw, row.origin, row.reason if unreadable else None, row.field, row.id)
