"""Taking back one message, or all that came from one file or batch, by sending the retractions."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from consumers.files.context import as_message
from consumers.intake import dry_runs, ingestion
from consumers.intake.chains import located, subject_in
from consumers.intake.items import check
from consumers.intake.take_backs import content_digest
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
from projections import results

SOURCE = "clerk"


class Target(NamedTuple):
    name: MessageId
    subject: str
    batch: str = ""


def retract(store: Store, targets: Sequence[Target], reason: str, today: date, *, dry_run: bool) -> results.Retracted:
    with store.database.reading() as tx:
        known = registry.messages(tx, [each.name.key for each in targets])
    standing = [x for x in targets if x.name.key not in known or not known[x.name.key].is_taken_back]
    messages = [retraction(each, reason, today) for each in standing]
    if fault := next((item.fault for item in map(check, messages[:1])), None):
        raise BadInput(f"the {(fault.field or 'retraction').removeprefix('data.')} {fault.reason}")
    more: dict[str, Any] = {}
    if dry_run:
        supposed = dry_runs.suppose(store, messages, today, None)
        taken, more = supposed.messages, {"differing": supposed.differing, "differences": supposed.differences}
    else:
        taken = ingestion.ingest(store, messages)
    if taken.problems:
        raise Refused(f"{taken.rejected} of {len(messages)} could not be taken back: {taken.problems[0].reason}")
    return results.Retracted(dry_run=dry_run, retracted=taken.applied, already=len(targets) - taken.applied, **more)


def retraction(target: Target, reason: str, today: date) -> Incoming:
    data = {"date": today, "message": target.name, "reason": reason}
    identity = f"retract-{content_digest(target.name.key.encode())[:16]}"
    return as_message("by hand", MessageRetracted.TYPE, target.subject, data, source=SOURCE, id=identity)


def by_id(store: Store, id: str, source: str | None) -> list[Target]:
    with store.database.reading() as tx:
        keys = (
            []
            if "\0" in id + (source or "")
            else [message_key(source, id)]
            if source
            else registry.keys_with_id(tx, id)
        )
        found = {key: _in_log(tx, key) for key in registry.messages(tx, keys)}
        found |= {
            x.message_key or "": _in_inbox(x)
            for x in inbox.find(tx, "message_key", keys, raw=False)
            if not x.closed_as and x.message_key not in found
        }
    if len(found) > 1:
        raise BadInput(
            "several sources have used this id; name one of "
            f"{', '.join(sorted(x.name.source for x in found.values()))} with --source"
        )
    if not found:
        raise NotFound(
            f"no message {id} is known; `ugovor history` shows ids. An invoice is corrected by taking back "
            "the fact behind it"
        )
    return list(found.values())


def by_origin(store: Store, file: str | None, batch: str | None) -> list[Target]:
    """It searches the whole log. A file is named as it was to `ingest`, and as the history shows it."""

    def matches(origin: str, its_batch: str | None) -> bool:
        return (not file or origin.startswith((f"{file}:", f"{file}["))) and batch in (None, its_batch or "")

    text = b'"batch":%b' % encode(batch) if batch else b'"origin":%b' % encode(file)[:-1]
    with store.database.reading() as tx:
        found: dict[str, Target] = {}
        for each in event_log.records_holding(tx, text):
            is_a_report = each.digest and not isinstance(each.fact, TakeBack | MessageWithheld)
            if is_a_report and each.fact.key not in found and matches(each.origin, each.batch):
                found[each.fact.key] = Target(
                    MessageId(each.fact.source, each.fact.id), subject_in(tx, each), each.batch
                )
        after = 0
        while rows := inbox.page(tx, inbox.OPEN, after, 5_000):
            after = rows[-1].id
            waiting = (
                x for x in rows if x.waits_for and x.type != MessageRetracted.TYPE and matches(x.origin, x.batch)
            )
            found = {row.message_key or "": _in_inbox(row) for row in waiting} | found
    batches = Counter(each.batch for each in found.values())
    if len(batches) > 1:
        choices = ", ".join(f"{name or repr('')} ({count} messages)" for name, count in sorted(batches.items()))
        raise BadInput(f"a file of this name came in several batches; name one with --batch: {choices}")
    if not found:
        raise NotFound("no message came from there; `ugovor history` shows where each came from, and its batch")
    return list(found.values())


def _in_log(tx: Tx, key: str) -> Target:
    first = located(tx, key)
    if isinstance(first.fact, MessageRetracted):
        raise Refused("a retraction cannot be taken back; replace the message that it retracted")
    return Target(MessageId(first.fact.source, first.fact.id), subject_in(tx, first))


def _in_inbox(row: InboxRow) -> Target:
    return Target(MessageId(*(row.message_key or "").split("\n")), row.subject or "", row.batch or "")
