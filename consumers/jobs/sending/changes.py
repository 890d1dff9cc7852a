"""Which contracts have had new events while a run goes on."""

from infra import event_log
from infra.store import Store
from projections.waking.concerned import Concerned
from projections.waking.jobs import SENDING
from projections.waking.sleeping import Look


class Changes:
    def __init__(self, store: Store) -> None:
        self._store = store
        with store.database.reading() as tx:
            self._read_to = event_log.last_position(tx)
        # Positions in the log by which the last change had come: for each contract, and for all of them.
        self._changed_at: dict[str, int] = {}
        self._all_changed_at = 0

    def catch_up(self) -> None:
        with self._store.database.reading() as tx:
            last = event_log.last_position(tx)
            if last == self._read_to:
                return
            concerned = Concerned(tx, self._read_to, last, SENDING.ignored)
        self._read_to = last
        if concerned.everyone or concerned.products:
            self._all_changed_at = last
        for contract_id in (*concerned.contracts, *concerned.by_curves):
            self._changed_at[contract_id] = last

    def have_outdated(self, look: Look) -> bool:
        return max(self._all_changed_at, self._changed_at.get(look.contract_id, 0)) > look.seen
