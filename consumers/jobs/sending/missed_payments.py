"""Nobody is pressed for a debt that they may have paid without the store knowing."""

from datetime import date

from consumers.intake import inbox_actions
from consumers.intake.items import from_inbox
from consumers.jobs.sending.order import Order
from domain.events.account import PaymentBooked
from domain.values.calendar import Period, working_days_before
from domain.values.once import once
from infra import event_log
from infra.store import Store
from infra.tables import inbox
from infra.tables.counters import counter
from projections.dossiers.loading import Dossiers
from projections.portfolio import search


class MissedPayments:
    """It asks the store only once there is something to hold back."""

    def __init__(self, store: Store, order: Order) -> None:
        self._store = store
        self._order = order
        self._inbox_read_to = 0
        self._parked_days: list[date] = []
        self._suggested: set[str] = set()  # The contracts that a parked payment may be for.

    def why_to_wait(self, contract_id: str) -> str | None:
        self._read_the_inbox()
        if not self._order.force and self._payments_are_behind:
            return "payments_behind"
        if contract_id in self._suggested:
            return "parked_payment"
        return None

    @once
    def _payments_are_behind(self) -> bool:
        """Also when the store has no payment at all. A parked one shows as well that the bank's statement was read."""
        on = self._order.on
        with self._store.database.reading() as tx:
            of_no_product = Dossiers.of(self._store).shared(tx, "")
            parameters = of_no_product.catalogue(on).parameters.on(on)
            recent = Period(working_days_before(on, parameters.payments_known_working_days), on)
            if any(day in recent for day in self._parked_days):
                return False
            return not event_log.has_one_dated(tx, PaymentBooked, recent)

    def _read_the_inbox(self) -> None:
        """What was parked while the run went on counts too."""
        while True:
            with self._store.database.reading() as tx:
                last = counter(tx, "inbox")
                rows = inbox.page(tx, ["parked"], self._inbox_read_to, 200, raw=True)
            if not rows:
                self._inbox_read_to = last
                return
            self._inbox_read_to = rows[-1].id
            for row in rows:
                if row.type == PaymentBooked.TYPE:
                    self._note_parked_payment(row)

    def _note_parked_payment(self, row: inbox.InboxRow) -> None:
        if message := from_inbox(row).message:
            self._parked_days.append(message.fact.date)
        if clues := inbox_actions.clues_in(row):
            likely = search.likely(self._store, *clues, self._order.today)
            self._suggested.update(each.contract_id for each in likely)
