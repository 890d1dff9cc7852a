"""The list of the files that were taken."""

from infra.errors import BadInput, NotFound
from infra.tables import taken_files
from infra.words.english import say
from projections import results
from ugovor.contracts import Contracts


class TakenFiles(Contracts):
    def taken_files(self, *, skip: int = 0, limit: int = 100) -> list[results.TakenFile]:
        """One for each call of `ingest_files`, newest first. `retract` takes one back by its `batch`."""
        if skip < 0 or limit < 0:
            raise BadInput(say("negative_skip_or_limit"))
        with self._store.database.reading() as tx:
            return [results.TakenFile.model_validate(row) for row in taken_files.newest(tx, skip, limit)]

    def taken_file(self, batch: str) -> results.TakenFile:
        with self._store.database.reading() as tx:
            row = taken_files.find(tx, batch) if batch.isprintable() else None
        if row is None:
            raise NotFound(say("no_such_taken_file"))
        return results.TakenFile.model_validate(row)
