"""What a clerk does in the inbox. An entry that leaves this way is closed: it keeps its bytes, and says who did it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal

from msgspec.structs import replace

from consumers.intake.batch import Batch, store_batch
from consumers.intake.ingestion import Tally
from consumers.intake.items import Item, check, from_inbox
from consumers.intake.old_reasons import entry_of
from consumers.messages.incoming import Incoming
from consumers.messages.parsing import edited, read_json
from domain.values.phrases import Word
from infra.errors import BadInput, NotFound, Refused
from infra.store import Store
from infra.tables import inbox
from infra.tables.counters import counter
from infra.tables.inbox import Closing
from infra.words.english import say
from projections import results

MOST_PARTS = 100
LONGEST_REASON = 500


def page(store: Store, state: inbox.State | None, after: int, limit: int) -> results.Inbox:
    states = [state] if state else inbox.OPEN
    with store.database.reading() as tx:
        rows = inbox.page(tx, states, after, limit + 1)  # One more, to see whether another page follows.
        counts = inbox.counts(tx)
        entries = [entry_of(tx, row) for row in rows[:limit]]
    next_after = None
    if entries and len(rows) > limit:
        next_after = entries[-1].id
    return results.Inbox(**counts, messages=entries, next_after=next_after)


def entry(store: Store, entry_id: int) -> inbox.InboxRow:
    with store.database.reading() as tx:
        row = inbox.by_id(tx, entry_id)
    if row is None:
        raise NotFound(say("no_inbox_entry", entry=entry_id))
    return row


def entry_with_content(store: Store, entry_id: int) -> results.InboxEntry:
    row = entry(store, entry_id)
    with store.database.reading() as tx:
        return entry_of(tx, row, content=True)


def clues_in(row: inbox.InboxRow) -> tuple[Decimal, str, str, str] | None:
    """Of a parked payment: its amount, its reference, the payer's name and the payer's words."""
    if not row.is_parked_money:
        return None
    message = from_inbox(row).message
    if message is None:
        return None
    attributes = read_json(row.raw)
    payer = str(attributes.get("payer") or "").replace("\0", "")
    remark = str(attributes.get("remark") or "").replace("\0", "")
    amount = getattr(message.fact, "amount", None) or Decimal()
    return amount, message.reference or "", payer, f"{message.subject} {remark}"


def retry(store: Store, entry_ids: Sequence[int]) -> results.Ingested:
    """All open entries when none is named."""
    rows = [entry(store, entry_id) for entry_id in dict.fromkeys(entry_ids)]
    tally = Tally(store)
    if not rows:
        for ids in _open_entries(store):
            tally.add(_retry_open(store, ids))
        return tally.result()
    other_ids = []
    for row in rows:
        if row.closed_as == "dismissed":
            tally.add(_retry_dismissed(store, row))
        else:
            other_ids.append(row.id)
    tally.add(_retry_open(store, other_ids))
    return tally.result()


def mend(store: Store, entry_id: int, mended: bytes) -> results.Ingested:
    """The entry is closed only if the mended message takes its place, in the log or among the parked."""
    with _by_hand(store) as batch:
        original = batch.entry(entry_id)
        item = check(Incoming(mended, f"{original.incoming.origin}, mended by hand", batch=original.incoming.batch))
        if original.state == "parked" and item.message and item.type != original.type:
            raise Refused(
                say(
                    "inbox_mended_as_other_type",
                    entry=entry_id,
                    parked=str(original.type),
                    other=str(item.type),
                    parked_name=Word("message_type", str(original.type)),
                )
            )
        if item.message and item.name == original.name:
            batch.free_its_id(original)
        batch.offer([item])
        if item.state in ("applied", "parked") and original.state in ("parked", "rejected"):
            if item.name == original.name:
                original.state = "rejected"  # The id now belongs to the mended message.
            batch.withhold(original, "mended")
    return Tally(store).add([item]).result()


def assign(store: Store, entry_id: int, contract_id: str) -> results.Ingested:
    with _by_hand(store) as batch:
        item = _parked_payment(batch, entry_id)
        item.incoming.assigned_to = contract_id
        item.incoming.origin += ", assigned by hand"
        _offer_and_close(batch, [item], "assigned")
    return Tally(store).add([item]).result()


def split(store: Store, entry_id: int, parts: Mapping[str, Decimal]) -> results.Ingested:
    """Each part is a message of its own, under the payment's id with a number."""
    with _by_hand(store) as batch:
        whole = _parked_payment(batch, entry_id)
        assert whole.message
        payment = whole.message.fact
        if not 2 <= len(parts) <= MOST_PARTS or min(parts.values()) <= 0:
            raise BadInput(say("inbox_split_parts", most=MOST_PARTS))
        if payment.replaces:
            raise Refused(say("inbox_split_replacement"))
        amount = getattr(payment, "amount", None)
        if sum(parts.values()) != amount:
            raise Refused(
                say(
                    "inbox_split_sum",
                    total=sum(parts.values(), Decimal()),
                    entry=entry_id,
                    amount=amount or str(amount),
                )
            )
        origin = f"{whole.incoming.origin}, split by hand"
        items = []
        for number, (contract_id, part) in enumerate(parts.items(), 1):
            part_id = f"{payment.id[:240]}/{number}"  # An id has at most 256 characters.
            raw = edited(whole.incoming.raw, {"amount": str(part)}, id=part_id, subject=contract_id)
            items.append(check(Incoming(raw, origin, assigned_to=contract_id, batch=whole.incoming.batch)))
        batch.offer(items)
        for contract_id, item in zip(parts, items, strict=True):
            if item.state != "applied":
                reason = item.obstacle.reason if item.obstacle else say("inbox_id_taken")
                raise Refused(say("inbox_split_part_refused", contract=contract_id, reason=reason))
        batch.withhold(whole, "split")
    return Tally(store).add(items).result()


def dismiss(store: Store, entry_ids: Sequence[int], reason: str) -> None:
    if not entry_ids or not reason.strip() or len(reason) > LONGEST_REASON or "\0" in reason:
        raise BadInput(say("inbox_dismissal_incomplete"))
    with _by_hand(store) as batch:
        items = [batch.entry(entry_id) for entry_id in dict.fromkeys(entry_ids)]
        for item in items:
            item.note = reason.strip()
            batch.withhold(item, "dismissed")


@contextmanager
def _by_hand(store: Store) -> Iterator[Batch]:
    with store.appending() as appender:
        batch = Batch(appender)
        yield batch
        batch.finish()


def _offer_and_close(batch: Batch, items: list[Item], closing: Closing) -> None:
    for item in items:
        item.incoming.sent_by = None  # So the log names the clerk, and not the first sender.
    batch.offer(items)
    for item in items:
        if item.state in ("applied", "duplicate") and not item.closed_as:
            item.closed_as = closing


def _parked_payment(batch: Batch, entry_id: int) -> Item:
    item = batch.entry(entry_id)
    if item.state != "parked" or item.type not in inbox.MONEY:
        raise Refused(say("inbox_not_parked_money", entry=entry_id))
    return item


def _retry_open(store: Store, entry_ids: list[int]) -> list[Item]:
    with _by_hand(store) as batch:
        items = [batch.entry(entry_id) for entry_id in entry_ids]
        _offer_and_close(batch, items, "retried")
    return items


def _retry_dismissed(store: Store, row: inbox.InboxRow) -> list[Item]:
    """The dismissal stays on record, so the message comes anew, under an id of its own."""
    item = from_inbox(row)
    raw = row.raw
    if item.message:
        raw = edited(raw, id=f"{item.message.fact.id[:230]}+entry-{row.id}")
    items = [check(replace(item.incoming, raw=raw, sent_by=None))]
    store_batch(store, items)
    return items


def _open_entries(store: Store) -> Iterator[list[int]]:
    """Their ids, a few at a time. It stops at the entry that was the last when it began."""
    with store.database.reading() as tx:
        last = counter(tx, "inbox")
    after = 0
    while after < last:
        with store.database.reading() as tx:
            ids = [row.id for row in inbox.page(tx, inbox.OPEN, after, 50)]
        if not ids:
            return
        yield ids
        after = ids[-1]
