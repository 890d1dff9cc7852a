"""Storing records with the positions that they reach, so that no message can block its partition."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from consumers.intake.batch import take
from consumers.intake.ingestion import batches
from consumers.intake.items import Item
from consumers.kafka.positions import StoreWentBack
from consumers.kafka.records import incoming
from consumers.messages.incoming import in_one_batch, new_batch
from consumers.messages.parsing import Fault
from infra.databases.base import Tx
from infra.errors import StoreUnavailable
from infra.runtime.logging import describe, logger
from infra.store import Store

TRIES_ALONE = 3
Move = Callable[[Tx], None]


def store_records(store: Store, records: Sequence[Any], move: Move) -> Counter[str]:
    """`move` runs in the last transaction. Returns how many messages ended in each state."""
    every, storing = list(batches(in_one_batch(map(incoming, records), new_batch()))) or [[]], _Storing(store)
    for items in every:
        storing.store(items, move if items is every[-1] else None)
    return Counter(item.state for items in every for item in items)


class _Storing:
    def __init__(self, store: Store) -> None:
        self._store, self._reached = store, 0

    def store(self, items: list[Item], move: Move | None, tries: int = TRIES_ALONE) -> None:
        """A message that the store fails on again and again is found by halving, and rejected."""
        try:
            self._in_one_transaction(items, move)
        except (StoreUnavailable, StoreWentBack):
            raise
        except Exception as error:
            logger.error("a batch could not be stored", messages=len(items), **describe(error))
            if len(items) > 1:
                self.store(items[: len(items) // 2], None)
                self.store(items[len(items) // 2 :], move)
            elif tries > 1:
                self.store(items, move, tries - 1)
            else:
                for item in items:
                    reason = f"the store failed on it ({type(error).__name__}); the service's log says where"
                    item.message, item.fault = None, Fault(reason)
                self._in_one_transaction(items, move)

    def _in_one_transaction(self, items: list[Item], move: Move | None) -> None:
        with self._store.appending() as appender:
            if appender.next_position < self._reached:  # Restored between two of the transactions.
                raise StoreWentBack
            take(appender, items)
            if move:
                move(appender.tx)
        self._reached = appender.next_position
