"""Which contracts a billing run must look at: those that a new fact or the calendar can have changed."""

from collections import defaultdict
from datetime import date
from itertools import chain

from domain.billing.instalments import last_month_end
from domain.case import Case
from domain.contract import Contract
from domain.events.facts import Fact, Publication
from domain.events.invoices import InvoiceIssued
from domain.events.streams import MeteringPoint, is_shared, kind_of, subject_of
from domain.values.calendar import DAY, FOREVER, month_end
from infra import event_log
from infra.codec import KINDS, topic_of, type_of
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import billing, registry
from infra.tables.counters import counter, set_counter
from projections.dossiers.dossier import Dossier
from projections.memos import stored
from projections.memos.memo import NO_BEARING

EVENTS_AT_ONCE = 50_000
_POSITION = "billing position"


def follow(store: Store) -> None:
    """Wakes the contracts that the log has had news of since the last run."""
    with store.database.reading() as tx:
        last, position = event_log.last_position(tx), followed_to(tx)
    while position < last:
        with store.database.writing() as tx:
            if stored.are_this_releases(tx):
                position = max(after := counter(tx, _POSITION), min(after + EVENTS_AT_ONCE, last))
                _wake(tx, after, position)
            else:
                stored.start_anew(tx)
                position = event_log.last_position(tx)
            set_counter(tx, _POSITION, position)


def followed_to(tx: Tx) -> int:
    """-1 when what the table holds is another release's."""
    return counter(tx, _POSITION) if stored.are_this_releases(tx) else -1


def _wake(tx: Tx, after: int, through: int) -> None:
    streams, curves, is_for_all = set[str](), dict[str, str](), False
    ignored = [topic_of(InvoiceIssued), *map(topic_of, NO_BEARING)]
    for stream, topic, day in billing.changes(tx, after, through, ignored):
        if day:
            curves[stream] = day
        elif is_shared(stream):
            is_for_all = True
        elif not issubclass(KINDS.get(type_of(topic), Fact), Publication):  # A copy tells nothing new.
            streams.add(stream)
    if is_for_all:
        billing.wake_all(tx)
    else:
        billing.wake(tx, sorted({x for each in _reached(tx, streams).values() for x in each}))
    reached = _reached(tx, set(curves))
    billed_to = billing.curves_to(tx, sorted(set(chain(*reached.values()))))
    billing.forget(tx, [x for stream, each in reached.items() for x in each if curves[stream] <= billed_to.get(x, "")])


def _reached(tx: Tx, streams: set[str]) -> dict[str, list[str]]:
    """By stream, the contracts at its metering points."""
    contract_ids, points = (
        [subject_of(x) for x in streams if kind_of(x) is kind] for kind in (Contract, MeteringPoint)
    )
    places = [(Contract.id_for(x), point) for x, point in registry.placements(tx, "contract_id", contract_ids)]
    places += ((MeteringPoint.id_for(point), point) for point in points)
    at_point, reached = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for contract_id, point in registry.placements(tx, "point", sorted({point for _, point in places})):
        at_point[point].append(contract_id)
    for stream, point in places:
        reached[stream] += at_point[point]
    return reached


def wake_on(dossier: Dossier, case: Case) -> date:
    on = case.on
    days = [dossier.next_news(case), *(each.first + DAY for each in case.overlaps)]
    if case.billable.last >= on.replace(day=1):
        days.append(month_end(on) + DAY)
    return min(day for day in (*days, FOREVER) if day > on)


def curves_to(case: Case) -> date:
    """Instalments reach the end of last month, and settlements the last reading. A peak is that of its whole month."""
    last = max([last_month_end(case.on), *(each.period.last for each in case.meter.periods[-1:])])
    return month_end(last) if case.supply.has_peak_model else last
