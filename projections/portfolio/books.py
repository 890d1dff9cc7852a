"""The portfolio's books for a period: every contract's journal, and its sums."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal

from domain.values.calendar import DAY, Period
from domain.values.money import EURO_DAY, ZERO, currency_on
from infra import event_log
from infra.databases.base import Tx
from infra.errors import Refused, UnknownContract
from infra.store import Store
from infra.tables import inbox
from infra.words.english import say
from projections import results
from projections.contract.invoice_sums import add_amounts
from projections.contract.journal import Journal, Parts, journal
from projections.dossiers.chunks import all_contracts, in_chunks
from projections.dossiers.loading import Dossiers

# The figures beside the invoices that raise what customers owe, and those that lower it.
RAISING = ("opening", "interest", "costs", "refunds", "brought_forward", "rounding")
LOWERING = ("payments", "credits", "buy_backs", "write_offs")
Asked = tuple[Period, datetime]  # The days, as known at that time.


def closing(store: Store, days: Period, known_at: datetime | None) -> Asked:
    """The days for which the books are closed, with the moment that gives the same figures again."""
    if currency_on(days.first) != currency_on(days.last):
        raise Refused(say("books_span_the_changeover", last=EURO_DAY - DAY, first=EURO_DAY))
    # Not the clock: a writer may already have stamped an earlier time, and not yet committed.
    with store.database.reading() as tx:
        _, last_recorded_at = event_log.last_event(tx)
        inbox_changed_at = inbox.last_change(tx)
    moments = []
    if last_recorded_at:
        moments.append(last_recorded_at)
    if inbox_changed_at:
        moments.append(datetime.fromisoformat(inbox_changed_at))
    latest = max(moments, default=datetime.min.replace(tzinfo=UTC))
    if known_at is None:
        return days, latest
    return days, min(known_at, latest)


def journals(tx: Tx, dossiers: Dossiers, contract_ids: list[str], asked: Asked) -> list[Journal]:
    """A damaged history stops the books, since they would be wrong without it."""
    days, known_at = asked
    found = []
    for dossier in dossiers.each(tx, contract_ids):
        with suppress(UnknownContract):
            found.append(journal(dossier.known_at(known_at), days))
    return found


def sums(tx: Tx, dossiers: Dossiers, contract_ids: list[str], asked: Asked) -> tuple[int, Parts]:
    totals: Parts = defaultdict(Decimal)
    for each in journals(tx, dossiers, contract_ids, asked):
        totals["closing", ""] += each.closing
        for rate, amount in each.net_by_rate.items():
            totals["net_by_rate", rate] += amount
        for entry in each.entries:
            add_amounts(totals, entry.parts)
    return len(contract_ids), totals


def books(
    store: Store, days: Period, known_at: datetime, parked: Decimal, progress: Callable[[int], None] | None
) -> results.Books:
    totals: Parts = defaultdict(lambda: ZERO)
    for count, some in in_chunks(store, all_contracts(store), sums, (days, known_at)):
        add_amounts(totals, some)
        if progress:
            progress(count)
    revenue = _by_detail(totals, "net")
    vat = _by_detail(totals, "vat")
    return results.Books(
        first_day=days.first,
        last_day=days.last,
        known_at=known_at,
        currency=currency_on(days.last),
        net=sum(revenue.values(), ZERO),
        revenue=revenue,
        vat=sum(vat.values(), ZERO),
        vat_by_rate=vat,
        parked=parked,
        net_by_rate=_by_detail(totals, "net_by_rate"),
        **{name: totals[name, ""] for name in (*RAISING, "closing")},
        **{name: 0 - totals[name, ""] for name in LOWERING},
    )


def _by_detail(totals: Parts, wanted: str) -> dict[str, Decimal]:
    return {detail: amount for (figure, detail), amount in sorted(totals.items()) if figure == wanted}


def entries(
    store: Store, days: Period, known_at: datetime, progress: Callable[[int], None] | None
) -> Iterator[results.JournalEntry]:
    for chunk in in_chunks(store, all_contracts(store), journals, (days, known_at)):
        for each in chunk:
            for entry in each.entries:
                yield results.JournalEntry(
                    day=entry.day,
                    contract_id=each.contract_id,
                    text=entry.text,
                    currency=currency_on(days.last),
                    movements=_movements(entry.parts),
                )
        if progress:
            progress(len(chunk))


def _movements(parts: Parts) -> list[results.Movement]:
    return [results.Movement(kind=figure, detail=detail, amount=amount) for (figure, detail), amount in parts.items()]
