"""Brings the inbox up to date with what became of a batch's messages, and announces each rejection once."""

from collections.abc import Sequence

from msgspec.structs import replace

from consumers.intake.items import Item, NotApplied
from consumers.intake.take_backs import content_digest
from consumers.messages.incoming import MAX_KEPT_BYTES
from consumers.messages.parsing import edited
from infra.store import Appender
from infra.tables import inbox, outbox
from infra.tables.counters import take_numbers
from infra.tables.inbox import InboxRow


def update_inbox(appender: Appender, items: Sequence[Item]) -> None:
    if not items:
        return
    tx = appender.tx
    inbox.remove(tx, [item.before.id for item in items if item.before])
    for item in items:
        was = item.before
        if was and was.state == "parked" and was.type in inbox.MONEY and not (item.obstacle or item.closed_as):
            # The books need to know how long it was parked, and not who paid it.
            item.closed_as, item.before = "matched", replace(was, raw=edited(was.raw, payer="", remark=""))
    staying = [(item, _row(appender, item)) for item in items if item.obstacle or item.closed_as]
    kept = {
        row.fingerprint: row for row in inbox.find(tx, "fingerprint", [x.fingerprint for _, x in staying], raw=False)
    }
    fresh = [(item, row) for item, row in staying if row.closed_as or kept.setdefault(row.fingerprint, row) is row]
    unnumbered = [row for _, row in fresh if not row.id]
    for row, number in zip(unnumbered, take_numbers(tx, "inbox", len(unnumbered)), strict=True):
        row.id = number
    for item, row in staying:
        item.inbox_id = None if row.closed_as else kept[row.fingerprint].id
    inbox.add(tx, [row for _, row in fresh])
    news = (row for item, row in fresh if not item.before or item.before.fingerprint != row.fingerprint)
    outbox.add(tx, [_rejection(row) for row in news if row.state == "rejected"])


def _row(appender: Appender, item: Item) -> InboxRow:
    now = appender.now.isoformat()
    row = _as_offered(item, item.obstacle, now, appender.actor) if item.obstacle else item.before
    assert row
    if not item.closed_as:
        return row
    closing = {"closed_as": item.closed_as, "closed_by": appender.actor, "closed_at": now, "note": item.note}
    return replace(row, state="closed", waits_for=None, fingerprint="", **closing)


def _as_offered(item: Item, obstacle: NotApplied, now: str, actor: str) -> InboxRow:
    incoming, before = item.incoming, item.before
    raw, origin = incoming.raw[:MAX_KEPT_BYTES], before.origin if before else incoming.origin
    return InboxRow(
        id=before.id if before else 0,
        state=obstacle.state,
        origin=origin,
        reason=obstacle.reason,
        field=obstacle.field,
        type=item.type,
        subject=item.subject,
        message_key=item.name.key if item.name else None,
        digest=item.message.digest if item.message else None,
        waits_for=obstacle.waits_for,
        received_at=before.received_at if before else now,
        fingerprint=content_digest(f"{obstacle.state}\n{origin}\n".encode() + raw),
        raw=raw,
        sent_by=before.sent_by if before else actor,
        batch=incoming.batch,
    )


def _rejection(row: InboxRow) -> outbox.Outgoing:
    data = {"inbox_id": row.id, "origin": row.origin, "field": row.field, "reason": row.reason}
    return outbox.cloud_event("rejected", f"rejected-{row.fingerprint}", "message.rejected", str(row.id), data)
