"""Cuts for non-payment."""

from collections.abc import Iterator, Sequence
from datetime import date

from consumers.jobs import suspension_requests
from domain.values.calendar import EARLIEST_DAY
from infra.errors import BadInput
from infra.runtime import clock
from infra.tables.portfolio import Selection
from infra.words.english import say
from projections import results
from projections.portfolio import listing
from ugovor.arguments import day_or_today
from ugovor.contracts import Contracts


class Suspensions(Contracts):
    def suspensions(self, on: date | None = None, *, after: str = "") -> Iterator[results.Suspension]:
        """Who may be cut, who was asked for and who is cut, in order of contract, starting `after` one."""
        day = day_or_today(on)
        summaries = listing.summaries(self._store, Selection(cut=True), day, clock.today(), after)
        return (summary.suspension(day) for summary in summaries)

    def request_suspensions(
        self, contract_ids: Sequence[str], on: date | None = None, *, dry_run: bool = False
    ) -> results.SuspensionRequests:
        """Asks for these cuts, and refuses each that meets an obstacle in the log as it is now."""
        day = day_or_today(on)
        if isinstance(contract_ids, str):
            contract_ids = [contract_ids]
        if not EARLIEST_DAY <= day <= clock.today():
            raise BadInput(say("cut_request_day_out_of_range", day=day, first=EARLIEST_DAY))
        return suspension_requests.request(self._store, contract_ids, day, dry_run=dry_run)
