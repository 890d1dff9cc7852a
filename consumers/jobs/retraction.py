"""Taking back one message, or all that came from one file or batch, by sending the retractions."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from consumers.files.context import as_message
from consumers.intake import dry_runs, ingestion
from consumers.intake.deciding.chains import first_event, subject_in
from consumers.intake.deciding.take_backs import content_digest
from consumers.intake.items import check
from consumers.messages.incoming import Incoming
from domain.events.facts import MessageId, message_key
from domain.events.mistakes import MessageRetracted, MessageWithheld, TakeBack
from infra import event_log
from infra.codec import encode
from infra.databases.base import Tx
from infra.errors import BadInput, NotFound, Refused
from infra.store import Store
from infra.tables import inbox, registry
from infra.tables.inbox import InboxRow
from infra.words.english import say
from projections import results

SOURCE = "clerk"


class Target(NamedTuple):
    name: MessageId
    subject: str
    batch: str = ""


def retract(store: Store, targets: Sequence[Target], reason: str, today: date, *, dry_run: bool) -> results.Retracted:
    with store.database.reading() as tx:
        known = registry.messages(tx, [each.name.key for each in targets])
    taken_back = {key for key, row in known.items() if row.is_taken_back}
    messages = [retraction(target, reason, today) for target in targets if target.name.key not in taken_back]
    if messages:
        _require_valid(messages[0])  # They all have the same reason and day.
    differences: dict[str, Any] = {}
    if dry_run:
        supposed = dry_runs.suppose(store, messages, today, None)
        taken = supposed.messages
        differences = {"differing": supposed.differing, "differences": supposed.differences}
    else:
        taken = ingestion.ingest(store, messages)
    if taken.problems:
        raise Refused(
            say(
                "retraction_partly_refused",
                rejected=taken.rejected,
                count=len(messages),
                reason=taken.problems[0].reason,
            )
        )
    already = len(targets) - taken.applied
    return results.Retracted(dry_run=dry_run, retracted=taken.applied, already=already, **differences)


def _require_valid(message: Incoming) -> None:
    fault = check(message).fault
    if fault:
        field = fault.field or "retraction"
        raise BadInput(say("retraction_malformed", field=field.removeprefix("data."), reason=fault.reason))


def retraction(target: Target, reason: str, today: date) -> Incoming:
    data = {"date": today, "message": target.name, "reason": reason}
    identity = f"retract-{content_digest(target.name.key.encode())[:16]}"
    return as_message("by hand", MessageRetracted.TYPE, target.subject, data, source=SOURCE, id=identity)


def by_id(store: Store, id: str, source: str | None) -> list[Target]:
    with store.database.reading() as tx:
        keys = _possible_keys(tx, id, source)
        found = {key: _target_in_log(tx, key) for key in registry.messages(tx, keys)}
        in_inbox = {}
        for row in inbox.find(tx, "message_key", keys, raw=False):
            if not row.closed_as and row.message_key not in found:
                in_inbox[row.message_key or ""] = _target_in_inbox(row)
    found |= in_inbox
    if len(found) > 1:
        sources = sorted(target.name.source for target in found.values())
        raise BadInput(say("retraction_several_sources", sources=sources))
    if not found:
        raise NotFound(say("retraction_message_unknown", id=id))
    return list(found.values())


def _possible_keys(tx: Tx, id: str, source: str | None) -> list[str]:
    if "\0" in id or "\0" in (source or ""):  # No message has one, and PostgreSQL cannot be asked for it.
        return []
    if source:
        return [message_key(source, id)]
    return registry.keys_with_id(tx, id)


def by_origin(store: Store, file: str | None, batch: str | None) -> list[Target]:
    """It searches the whole log. A file is named as it was to `ingest`, and as the history shows it."""

    def matches(origin: str, its_batch: str | None) -> bool:
        if file and not origin.startswith((f"{file}:", f"{file}[")):
            return False
        return batch is None or batch == (its_batch or "")

    with store.database.reading() as tx:
        found: dict[str, Target] = {}
        for record in event_log.records_holding(tx, _text_in_log(file, batch)):
            fact = record.fact
            if not record.digest or isinstance(fact, TakeBack | MessageWithheld):
                continue  # Only what a producer reported can be taken back.
            if fact.key not in found and matches(record.origin, record.batch):
                found[fact.key] = Target(MessageId(fact.source, fact.id), subject_in(tx, record), record.batch)
        after = 0
        while rows := inbox.page(tx, inbox.OPEN, after, 5_000):
            after = rows[-1].id
            waiting = {}
            for row in rows:
                if row.waits_for and row.type != MessageRetracted.TYPE and matches(row.origin, row.batch):
                    waiting[row.message_key or ""] = _target_in_inbox(row)
            found = waiting | found
    if not found:
        raise NotFound(say("retraction_origin_unknown"))
    targets = list(found.values())
    _require_one_batch(targets)
    return targets


def _require_one_batch(targets: list[Target]) -> None:
    counts = Counter(each.batch for each in targets)
    if len(counts) == 1:
        return
    choices = []
    for batch, count in sorted(counts.items()):
        choices.append(say("retraction_batch_choice", name=batch or "''", count=count))
    raise BadInput(say("retraction_several_batches", choices=choices))


def _text_in_log(file: str | None, batch: str | None) -> bytes:
    """What the stored JSON of each event from there holds."""
    if batch:
        return b'"batch":' + encode(batch)
    return b'"origin":' + encode(file)[:-1]  # Without the closing quote, since a place in the file follows.


def _target_in_log(tx: Tx, key: str) -> Target:
    first = first_event(tx, key)
    if isinstance(first.fact, MessageRetracted):
        raise Refused(say("take_back_retraction"))
    return Target(MessageId(first.fact.source, first.fact.id), subject_in(tx, first))


def _target_in_inbox(row: InboxRow) -> Target:
    source, id = (row.message_key or "").split("\n")
    return Target(MessageId(source, id), row.subject or "", row.batch or "")
