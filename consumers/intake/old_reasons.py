"""Formats 1 and 2 stored an entry's reason only in English. What it means is worked out again when it is shown."""

from functools import cache

from consumers.intake.items import check
from consumers.messages.incoming import BY_REFERENCE, Incoming
from domain.values.phrases import Phrase, phrase
from infra.databases.base import Tx
from infra.tables import inbox
from infra.tables.inbox import FOR_REFERENCE, InboxRow
from infra.words.catalogue import entries
from infra.words.english import Worded, say
from projections.results import InboxEntry


def entry_of(tx: Tx, row: InboxRow, *, content: bool = False) -> InboxEntry:
    """Its English stays as it was stored."""
    entry = InboxEntry.of(row, content=content)
    if isinstance(entry.reason, Worded):
        return entry
    meaning = _fixed_sentences().get(row.reason) or _from_its_bytes(tx, row) or _from_what_it_waits_for(row)
    if meaning is None:
        return entry
    return entry.model_copy(update={"reason": say("reworded", english=row.reason, meaning=meaning)})


@cache
def _fixed_sentences() -> dict[str, Phrase]:
    """The phrases without values, by their English."""
    croatian = entries("hr")
    phrases = {}
    for code, english in entries("en").items():
        if "{" not in english and "{" not in croatian[code]:
            phrases[english] = Phrase(code)
    return phrases


def _from_its_bytes(tx: Tx, row: InboxRow) -> Phrase | None:
    if row.digest:  # Only a well-formed message has one.
        return None
    with_bytes = inbox.by_id(tx, row.id)
    if with_bytes is None:
        return None
    fault = check(Incoming(with_bytes.raw, row.origin)).fault
    if fault is None or not isinstance(fault.reason, Worded):
        return None
    # A table's row is no JSON either, and erasure may have spoilt another field, but neither is why it was rejected.
    is_the_same_fault = fault.reason == row.reason or (row.field is not None and fault.field == row.field)
    return fault.reason.phrase if is_the_same_fault else None


def _from_what_it_waits_for(row: InboxRow) -> Phrase | None:
    """What else an entry could wait for had a fixed sentence."""
    if row.waits_for is None:
        is_by_reference = (row.subject or "").startswith(BY_REFERENCE)
        if row.closed_as and row.type in inbox.MONEY and is_by_reference and row.field is None:
            return phrase("inbox_reference_unclear")
        return None
    if row.waits_for.startswith(FOR_REFERENCE):
        return phrase("inbox_reference_unclear")
    if row.field in ("data.registers", "data.old", "data.new"):
        return phrase("inbox_layout_unclear")
    return None
