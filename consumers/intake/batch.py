"""One transaction of intake: each message ends applied, duplicate, parked or rejected."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Literal

from msgspec import Struct

from consumers.intake.routing import NotApplied, Router, news_of
from consumers.messages.incoming import MAX_KEPT_BYTES, Incoming
from consumers.messages.parsing import Fault, Message, parse
from infra.store import Appender, Store
from infra.tables import inbox, outbox, registry
from infra.tables.counters import take_numbers
from infra.tables.inbox import InboxRow

State = Literal["applied", "duplicate", "parked", "rejected"]


class Item(Struct):
    """A message on its way through, and what became of it."""

    incoming: Incoming
    message: Message | None = None
    fault: Fault | None = None
    state: State = "rejected"
    obstacle: NotApplied | None = None
    before: InboxRow | None = None  # Its row in the inbox, when it is offered again.
    inbox_id: int | None = None


def check(incoming: Incoming) -> Item:
    try:
        return Item(incoming, parse(incoming))
    except Fault as fault:
        return Item(incoming, fault=fault.with_traceback(None))


def store_batch(store: Store, items: Sequence[Item]) -> None:
    """Sets each item's state. After an error nothing was stored, and the same items can be offered again."""
    with store.appending() as appender:
        Batch(appender, items).run()


class Batch:
    def __init__(self, appender: Appender, items: Sequence[Item]) -> None:
        self._appender, self._items, tx = appender, items, appender.tx
        retried = inbox.find(tx, "id", [x.incoming.inbox_id for x in items if x.incoming.inbox_id], raw=False)
        rows = {row.id: row for row in retried}
        for item in items:
            item.before, item.obstacle, item.inbox_id = rows.get(item.incoming.inbox_id or 0), None, None

        self._waiting: dict[str, list[Item]] = {}
        self._woken: list[Item] = []
        news = {each for item in items if item.message for each in news_of(item.message)}
        for row in inbox.find(tx, "waits_for", sorted(news)):
            if row.id not in rows:
                item = check(Incoming(row.raw, row.origin))
                item.before = row
                self._waiting.setdefault(row.waits_for or "", []).append(item)

        waiting = [item for each in self._waiting.values() for item in each]
        messages = [item.message for item in (*items, *waiting) if item.message]
        keys = [message.key for message in messages]
        self._in_log = registry.digests(tx, keys)
        self._parked = inbox.parked_digests(tx, keys)
        self._router = Router(appender, messages)
        self._applied: list[tuple[str, str]] = []

    def run(self) -> None:
        for item in self._items:
            self._offer(item, item.before.state if item.before else None)
        self._router.save()
        registry.add_messages(self._appender.tx, self._applied)
        touched = {id(item): item for item in (*self._items, *self._woken) if item.obstacle or item.before}
        if touched:
            self._keep(list(touched.values()))

    def _offer(self, item: Item, was: State | None) -> None:
        message = item.message
        if was == "parked":  # It must not be taken for its own duplicate.
            self._parked.pop((message.key if message else item.before and item.before.message_key) or "", None)
        try:
            item.state, item.obstacle = self._apply(item), None
        except NotApplied as obstacle:
            item.state, item.obstacle = obstacle.state, obstacle.with_traceback(None)
            if obstacle.waits_for:
                self._waiting.setdefault(obstacle.waits_for, []).append(item)
            if message and obstacle.state == "parked":
                self._parked[message.key] = message.digest
            return
        if self._waiting and message and item.state == "applied":
            for waiting in [each for news in news_of(message) for each in self._waiting.pop(news, ())]:
                self._woken.append(waiting)
                self._offer(waiting, waiting.state if waiting.obstacle or not waiting.before else waiting.before.state)

    def _apply(self, item: Item) -> State:
        message = item.message
        if message is None:
            assert item.fault
            raise NotApplied("rejected", item.fault.reason, item.fault.field)
        seen = self._in_log.get(message.key) or self._parked.get(message.key)
        if seen == message.digest:
            return "duplicate"
        if seen:
            raise NotApplied("rejected", "this source has already used the id for other content", "id")
        self._router.route(message)
        self._in_log[message.key] = message.digest
        self._applied.append((message.key, message.digest))
        return "applied"

    def _keep(self, items: list[Item]) -> None:
        """Brings the inbox up to date, and announces each rejection once."""
        tx = self._appender.tx
        inbox.remove(tx, [item.before.id for item in items if item.before])
        unapplied = [(item, self._row(item, item.obstacle)) for item in items if item.obstacle]
        kept = {
            row.fingerprint: row
            for row in inbox.find(tx, "fingerprint", [x.fingerprint for _, x in unapplied], raw=False)
        }
        fresh = [(item, row) for item, row in unapplied if kept.setdefault(row.fingerprint, row) is row]
        unnumbered = [row for _, row in fresh if not row.id]
        for row, number in zip(unnumbered, take_numbers(tx, "inbox", len(unnumbered)), strict=True):
            row.id = number
        for item, row in unapplied:
            item.inbox_id = kept[row.fingerprint].id
        inbox.add(tx, [row for _, row in fresh])
        news = (row for item, row in fresh if not item.before or item.before.fingerprint != row.fingerprint)
        outbox.add(tx, [_rejection(row) for row in news if row.state == "rejected"])

    def _row(self, item: Item, obstacle: NotApplied) -> InboxRow:
        message, raw, origin = item.message, item.incoming.raw[:MAX_KEPT_BYTES], item.incoming.origin
        envelope = item.fault.envelope if item.fault else None
        return InboxRow(
            id=item.before.id if item.before else 0,
            state=obstacle.state,
            origin=origin,
            reason=obstacle.reason,
            field=obstacle.field,
            type=message.fact.TYPE if message else getattr(envelope, "type", None),
            subject=message.subject if message else getattr(envelope, "subject", None),
            message_key=message.key if message else None,
            digest=message.digest if message else None,
            waits_for=obstacle.waits_for,
            received_at=item.before.received_at if item.before else self._appender.now.isoformat(),
            fingerprint=sha256(f"{obstacle.state}\n{origin}\n".encode() + raw).hexdigest()[:32],
            raw=raw,
        )


def _rejection(row: InboxRow) -> outbox.Outgoing:
    data = {"inbox_id": row.id, "origin": row.origin, "field": row.field, "reason": row.reason}
    return outbox.cloud_event("rejected", f"rejected-{row.fingerprint}", "message.rejected", str(row.id), data)
