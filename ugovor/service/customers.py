"""What concerns a person and not one contract."""

from datetime import date

from consumers.jobs import erasure
from consumers.messages.fields import checked_oib
from domain.values.calendar import EARLIEST_DAY
from infra.errors import BadInput
from infra.runtime import clock
from infra.words.english import said_by, say
from projections import customers, results
from ugovor.arguments import day_or_today
from ugovor.contracts import Contracts, CustomerView


class Customers(Contracts):
    def eligibility(self, oib: str, on: date | None = None) -> results.Eligibility:
        """Whether the person with this OIB may be refused a contract (T4)."""
        try:
            oib = checked_oib(oib)
            on = max(day_or_today(on), EARLIEST_DAY)
        except ValueError as error:
            raise BadInput(say("argument_that", fault=said_by(error))) from None
        with self._store.database.reading() as tx:
            return customers.eligibility(tx, self._dossiers, oib, on)

    def erase(self, customer_id: str) -> results.Erased:
        """Removes a customer's name, OIB, address and e-mail for good, or raises `Refused` with the reasons."""
        return erasure.erase(self._store, customer_id, clock.today())

    def hold(self, customer_id: str, *, release: bool = False) -> None:
        """Sets or releases a legal hold, which keeps a customer from being erased (N49)."""
        erasure.set_hold(self._store, customer_id, not release, clock.today())

    def as_customer(self, customer_id: str) -> CustomerView:
        """The same questions about contracts, answered with only what this customer may see (N50)."""
        return CustomerView(self._store, customer_id)
