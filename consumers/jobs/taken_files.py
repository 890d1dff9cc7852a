"""Keeping the list of the files that were taken, so that one can be found and taken back."""

from collections.abc import Iterable, Iterator, Sequence

from consumers.messages.incoming import Incoming, new_batch
from infra.store import Store
from infra.tables import taken_files
from infra.tables.taken_files import TakenFileRow
from projections import results

LONGEST_NAME = 300


class Taking:
    """One call's files, which share a batch."""

    def __init__(self, store: Store, names: Sequence[str]) -> None:
        self._store = store
        name = ", ".join(names)
        if len(name) > LONGEST_NAME:
            name = name[:LONGEST_NAME] + "…"
        self._row = TakenFileRow(new_batch(), name, store.now().isoformat(), store.actor)

    @property
    def batch(self) -> str:
        return self._row.batch

    def listed(self, messages: Iterable[Incoming]) -> Iterator[Incoming]:
        """It is listed before its first message goes in, since that stays in when the rest is cut short."""
        for number, message in enumerate(messages):
            if number == 0:
                self._put(self._row)
            yield message

    def finish(self, result: results.Ingested) -> None:
        self._put(
            self._row._replace(
                applied=result.applied, duplicate=result.duplicate, parked=result.parked, rejected=result.rejected
            )
        )

    def _put(self, row: TakenFileRow) -> None:
        with self._store.database.writing() as tx:
            taken_files.put(tx, row)


def mark_taken_back(store: Store, batch: str) -> None:
    with store.database.writing() as tx:
        taken_files.mark_taken_back(tx, batch, store.now().isoformat(), store.actor)
