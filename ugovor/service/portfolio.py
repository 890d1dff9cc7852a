"""Questions about all contracts."""

from collections.abc import Iterator
from datetime import date

from domain.values.calendar import EARLIEST_DAY
from infra import event_log
from infra.errors import BadInput
from infra.runtime import clock
from infra.tables import registry
from infra.tables.portfolio import Selection
from projections import customers, results
from projections.portfolio import listing
from projections.portfolio.views import Views
from ugovor.service.arguments import Progress, day_or_today
from ugovor.service.core import Core


class Portfolio(Core):
    def contracts(
        self,
        on: date | None = None,
        *,
        ending_from: date | None = None,
        ending_to: date | None = None,
        overdue: bool = False,
        status: str | None = None,
        price_list: str | None = None,
        findings: bool = False,
        after: str = "",
    ) -> Iterator[results.Listed]:
        """The contracts that meet all the conditions given, in order of id, starting `after` one."""
        selection = Selection(
            ending_from=ending_from,
            ending_to=ending_to,
            overdue=overdue,
            status=status,
            price_list=price_list,
            findings=findings,
        )
        return map(listing.listed, listing.summaries(self._store, selection, day_or_today(on), clock.today(), after))

    def deadlines(
        self, on: date | None = None, *, until: date | None = None, code: str | None = None, after: str = ""
    ) -> Iterator[results.Duty]:
        """The duties that are open on a day, contract by contract."""
        on, until = day_or_today(on), until or date.max
        summaries = listing.summaries(self._store, Selection(due_by=until), on, clock.today(), after)
        return (duty for each in summaries for duty in listing.duties(each, on, until) if code in (None, duty.code))

    def eligibility(self, oib: str, on: date | None = None) -> results.Eligibility:
        """Whether the person with this OIB may be refused a contract (T4)."""
        from consumers.messages.fields import checked_oib

        try:
            oib, on = checked_oib(oib), max(day_or_today(on), EARLIEST_DAY)
        except ValueError as error:
            raise BadInput(f"that {error}") from None
        with self._store.database.reading() as tx:
            return customers.eligibility(tx, self._dossiers, oib, on)

    def rebuild(self, *, progress: Progress | None = None) -> results.Rebuilt:
        """Recomputes the portfolio views from the log."""
        Views(self._store).rebuild(clock.today(), progress)
        with self._store.database.reading() as tx:
            return results.Rebuilt(contracts=registry.count_contracts(tx), events=event_log.last_position(tx))

    def overview(self) -> results.Overview:
        """Today's portfolio in a few figures, with the most pressing duties and some findings."""
        return listing.overview(self._store, clock.today())

    def search(self, text: str) -> list[results.Listed]:
        """Today's contracts with this id, metering point, customer id, OIB or payment reference."""
        return listing.search(self._store, text, clock.today())
