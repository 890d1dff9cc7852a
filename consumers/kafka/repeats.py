"""Each record is decided once. Reading it again changes nothing, whatever has since become of its message."""

from collections.abc import Sequence

from consumers.intake.items import Item
from consumers.messages.incoming import MAX_KEPT_BYTES
from infra.databases.base import Tx
from infra.tables import registry, repeats
from infra.tables.repeats import Repeat


def without_repeats(tx: Tx, items: Sequence[Item]) -> list[Item]:
    """The items of records that were not read before. The others are marked as duplicates."""
    records = [Repeat(item.incoming.origin, _digest(item), item.subject) for item in items]
    found = repeats.among(tx, records)
    new_items = []
    for item, record in zip(items, records, strict=True):
        if record in found:
            item.state = "duplicate"
        else:
            new_items.append(item)
    return new_items


def remember(tx: Tx, items: Sequence[Item]) -> None:
    """After their intake. A message that the log holds needs no more: its id makes it a duplicate for ever."""
    keys = [item.message.key for item in items if item.message and item.state == "duplicate"]
    in_log = registry.messages(tx, keys)
    to_remember = []
    for item in items:
        if item.state == "applied" and not item.closed_as:
            continue
        if item.state == "duplicate" and item.message and item.message.key in in_log:
            continue
        to_remember.append(Repeat(item.incoming.origin, _digest(item)))
    repeats.add(tx, to_remember)


def _digest(item: Item) -> str:
    return repeats.digest_of(item.incoming.raw[:MAX_KEPT_BYTES])  # As much as the inbox keeps.
