"""Questions about all contracts."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from infra import event_log
from infra.runtime import clock
from infra.tables import registry
from infra.tables.portfolio import Selection
from projections import results
from projections.portfolio import listing, search
from projections.portfolio.views import Views
from projections.summary import Summary
from ugovor.arguments import Progress, day_or_today
from ugovor.contracts import Contracts


class Portfolio(Contracts):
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
        summaries = listing.summaries(self._store, selection, day_or_today(on), clock.today(), after)
        return map(Summary.listed, summaries)

    def deadlines(
        self, on: date | None = None, *, until: date | None = None, code: str | None = None, after: str = ""
    ) -> Iterator[results.Duty]:
        """The duties that are open on a day, contract by contract."""
        on = day_or_today(on)
        until = until or date.max
        summaries = listing.summaries(self._store, Selection(due_by=until), on, clock.today(), after)
        duties = chain.from_iterable(listing.duties(summary, on, until) for summary in summaries)
        if code is None:
            return duties
        return (duty for duty in duties if duty.code == code)

    def rebuild(self, *, progress: Progress | None = None) -> results.Rebuilt:
        """Recomputes the portfolio views from the log, and makes the next billing run look at everything."""
        Views(self._store).rebuild(clock.today(), progress)
        with self._store.database.reading() as tx:
            return results.Rebuilt(contracts=registry.count_contracts(tx), events=event_log.last_position(tx))

    def overview(self) -> results.Overview:
        """Today's portfolio in a few figures, with the most pressing duties and some findings."""
        return listing.overview(self._store, clock.today())

    def search(self, text: str) -> list[results.Found]:
        """By a whole id, OIB, e-mail, reference or invoice number; else up to 30, by parts of name and address."""
        return search.find(self._store, text, clock.today())
