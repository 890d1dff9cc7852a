"""Brings the inbox up to date with what became of a batch's messages, and announces each rejection once."""

from collections.abc import Sequence

from msgspec.structs import replace

from consumers.intake.deciding.take_backs import content_digest
from consumers.intake.items import Item, NotApplied
from consumers.messages.incoming import MAX_KEPT_BYTES
from consumers.messages.parsing import edited
from infra.databases.base import Tx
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
        _close_if_matched(item)
    staying = [(item, _row(appender, item)) for item in items if item.obstacle or item.closed_as]

    # The same bytes from the same origin have one open entry, however often they come.
    stored = inbox.find(tx, "fingerprint", [row.fingerprint for _, row in staying], raw=False)
    by_fingerprint = {row.fingerprint: row for row in stored}
    new_rows = []
    to_announce = []
    for item, row in staying:
        if row.closed_as:
            new_rows.append(row)
        elif row.fingerprint not in by_fingerprint:
            by_fingerprint[row.fingerprint] = row
            new_rows.append(row)
            if row.state == "rejected" and not _is_unchanged(item.before, row):
                to_announce.append(row)

    _give_ids(tx, new_rows)
    for item, row in staying:
        item.inbox_id = None if row.closed_as else by_fingerprint[row.fingerprint].id
    inbox.add(tx, new_rows)
    outbox.add(tx, [_rejection(row) for row in to_announce])


def _is_unchanged(before: InboxRow | None, row: InboxRow) -> bool:
    return before is not None and before.state == row.state and before.raw == row.raw


def _close_if_matched(item: Item) -> None:
    """Parked money that has found its contract keeps a closed entry."""
    if item.obstacle or item.closed_as:
        return
    if item.before and item.before.is_parked_money:
        item.closed_as = "matched"
        # The books need to know how long it was parked, and not who paid it.
        item.before = replace(item.before, raw=edited(item.before.raw, payer="", remark=""))


def _give_ids(tx: Tx, rows: Sequence[InboxRow]) -> None:
    without_id = [row for row in rows if not row.id]
    for row, number in zip(without_id, take_numbers(tx, "inbox", len(without_id)), strict=True):
        row.id = number


def _row(appender: Appender, item: Item) -> InboxRow:
    now = appender.now.isoformat()
    row = item.before
    if item.obstacle:
        row = _as_offered(item, item.obstacle, now, appender.actor)
    assert row
    if not item.closed_as:
        return row
    return replace(
        row,
        state="closed",
        waits_for=None,
        fingerprint="",
        closed_as=item.closed_as,
        closed_by=appender.actor,
        closed_at=now,
        note=item.note,
    )


def _as_offered(item: Item, obstacle: NotApplied, now: str, actor: str) -> InboxRow:
    incoming = item.incoming
    before = item.before
    raw = incoming.raw[:MAX_KEPT_BYTES]
    origin = before.origin if before else incoming.origin
    subject = item.subject
    if before and subject is None:  # Erased bytes no longer tell it.
        subject = before.subject
    row = InboxRow(
        id=before.id if before else 0,
        state=obstacle.state,
        origin=origin,
        reason="",
        field=obstacle.field,
        type=item.type,
        subject=subject,
        message_key=item.name.key if item.name else None,
        digest=item.message.digest if item.message else None,
        waits_for=obstacle.waits_for,
        received_at=before.received_at if before else now,
        fingerprint=content_digest(f"{obstacle.state}\n{origin}\n".encode() + raw),
        raw=raw,
        sent_by=before.sent_by if before else actor,
        batch=incoming.batch,
    )
    row.set_reason(obstacle.reason)
    return row


def _rejection(row: InboxRow) -> outbox.Outgoing:
    data = {"inbox_id": row.id, "origin": row.origin, "field": row.field, "reason": str(row.reason)}
    return outbox.cloud_event("rejected", f"rejected-{row.fingerprint}", "message.rejected", str(row.id), data)
