"""Today's work."""

from collections.abc import Sequence

from consumers.jobs import ticked_matters
from consumers.messages.incoming import new_batch
from infra.errors import BadInput, NotFound
from infra.runtime import clock
from infra.words.english import say
from projections import results
from projections.portfolio.views import Views
from projections.results.today import Column, ListName
from projections.today.listing import work_list
from projections.today.sources import LISTS
from ugovor.contracts import Contracts

MOST_TICKED = 100


class Today(Contracts):
    def catch_up(self, seconds: float | None = None) -> results.Behind:
        """Works the lists out for about that long, or until they are done. Returns what is left."""
        views = Views(self._store)
        if seconds is None:
            views.catch_up(clock.today())
            return views.behind(clock.today())
        return views.catch_up_for(clock.today(), seconds)

    def today(self, *, limit: int = 3, seconds: float | None = None) -> results.Today:
        """Every list with its count, its total and its first rows. `seconds` is as for `catch_up`."""
        behind = self.catch_up(seconds)
        on = clock.today()
        with self._store.database.reading() as tx:
            lists = [work_list(tx, name, on, behind, limit=limit) for name in LISTS]
        return results.Today(on=on, lists=lists, behind=behind)

    def work_list(
        self,
        name: ListName,
        *,
        sort: Column = "day",
        descending: bool = False,
        offset: int = 0,
        limit: int | None = None,
        seconds: float | None = None,
    ) -> results.WorkList:
        """One list, or a page of it. `seconds` is as for `catch_up`."""
        if name not in LISTS:
            raise NotFound(say("today_no_list", names=list(LISTS)))
        if sort not in LISTS[name].columns:
            raise BadInput(say("today_no_column", columns=list(LISTS[name].columns)))
        if offset < 0 or (limit is not None and limit < 0):
            raise BadInput(say("today_negative_page"))
        behind = self.catch_up(seconds)
        with self._store.database.reading() as tx:
            return work_list(
                tx, name, clock.today(), behind, sort=sort, descending=descending, offset=offset, limit=limit
            )

    def preview_ticked(self, name: ListName, keys: Sequence[str]) -> list[results.Handled]:
        """What acting on these rows would record, by the log as it is now. For cuts, see `request_suspensions`."""
        return [ticked_matters.preview(self._store, name, key, clock.today()) for key in _each_once(name, keys)]

    def record_ticked(self, name: ListName, tickets: Sequence[str]) -> list[results.Handled]:
        """Takes the preview's tickets. It refuses each row that has changed since."""
        batch = new_batch()
        handled = []
        for ticket in _each_once(name, tickets):
            handled.append(ticked_matters.record(self._store, name, ticket, clock.today(), batch))
        return handled


def _each_once(name: ListName, ticked: Sequence[str]) -> list[str]:
    if name not in ticked_matters.WITH_AN_ACTION:
        raise BadInput(say("today_no_action"))
    if isinstance(ticked, str):
        return [ticked]
    if len(ticked) > MOST_TICKED:
        raise BadInput(say("today_too_many_ticked", most=MOST_TICKED))
    return list(dict.fromkeys(ticked))
