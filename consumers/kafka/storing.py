"""Storing records with the positions that they reach, so that no message can block its partition."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

from consumers.intake.batch import take
from consumers.intake.ingestion import batches
from consumers.intake.items import Item
from consumers.kafka.positions import StoreWentBack
from consumers.kafka.records import incoming
from consumers.kafka.repeats import remember, without_repeats
from consumers.messages.incoming import in_one_batch, new_batch
from consumers.messages.parsing import Fault
from infra.databases.base import Tx
from infra.errors import StoreUnavailable
from infra.runtime.logging import describe, logger
from infra.store import Store
from infra.words.english import say

TRIES_ALONE = 3
StorePositions = Callable[[Tx], None]


def store_records(store: Store, records: Sequence[Any], store_positions: StorePositions) -> Counter[str]:
    """`store_positions` runs in the last transaction. Returns how many messages ended in each state."""
    messages = in_one_batch(map(incoming, records), new_batch())
    parts = list(batches(messages))
    if not parts:
        parts = [[]]  # The positions move all the same.
    storing = _Storing(store)
    for items in parts[:-1]:
        storing.store_or_reject(items, store_positions=None)
    storing.store_or_reject(parts[-1], store_positions)
    return Counter(item.state for item in chain.from_iterable(parts))


class _Storing:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._reached_in_log = 0

    def store_or_reject(
        self, items: list[Item], store_positions: StorePositions | None, tries: int = TRIES_ALONE
    ) -> None:
        """A message that the store fails on again and again is found by halving, and rejected."""
        try:
            self._in_one_transaction(items, store_positions)
        except (StoreUnavailable, StoreWentBack):
            raise
        except Exception as error:
            logger.error("a batch could not be stored", messages=len(items), **describe(error))
            if len(items) > 1:
                half = len(items) // 2
                self.store_or_reject(items[:half], store_positions=None)
                self.store_or_reject(items[half:], store_positions)
            elif tries > 1:
                self.store_or_reject(items, store_positions, tries - 1)
            else:
                for item in items:
                    item.message = None
                    item.fault = Fault(say("inbox_store_failed", error=type(error).__name__))
                self._in_one_transaction(items, store_positions)

    def _in_one_transaction(self, items: list[Item], store_positions: StorePositions | None) -> None:
        with self._store.appending() as appender:
            if appender.next_position < self._reached_in_log:  # Restored between two of the transactions.
                raise StoreWentBack
            new_items = without_repeats(appender.tx, items)
            take(appender, new_items)
            remember(appender.tx, new_items)
            if store_positions:
                store_positions(appender.tx)
        self._reached_in_log = appender.next_position
