"""What every part of the service shares."""

from datetime import UTC, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Self

from infra import event_log
from infra.store import Store
from infra.tables import registry
from projections.dossier import Dossier, Dossiers
from ugovor.service.arguments import aware

if TYPE_CHECKING:
    from infra.runtime.metrics import Metrics


class Core:
    def __init__(self, url: str) -> None:
        self._store = Store(url)
        self._dossiers = Dossiers.of(self._store)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    @cached_property
    def metrics(self) -> "Metrics":
        from infra.runtime.metrics import Metrics

        return Metrics(self._store.database)

    def last_recorded_at(self) -> datetime:
        """The `known_at` that covers all that is in the log now, and nothing recorded later."""
        with self._store.database.reading() as tx:
            return event_log.last_event(tx)[1] or datetime.min.replace(tzinfo=UTC)

    def count_events(self) -> int:
        with self._store.database.reading() as tx:
            return event_log.last_position(tx)

    def count_contracts(self) -> int:
        with self._store.database.reading() as tx:
            return registry.count_contracts(tx)

    def _dossier(self, contract_id: str, known_at: datetime | None = None) -> Dossier:
        with self._store.database.reading() as tx:
            return self._dossiers.one(tx, contract_id).known_at(known_at and aware(known_at))
