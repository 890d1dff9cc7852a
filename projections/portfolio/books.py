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
from projections import results
from projections.contract.journal import Journal, Parts, journal
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import all_contracts, in_chunks

RAISING = ("opening", "interest", "costs", "refunds", "brought_forward", "rounding")
LOWERING = ("payments", "credits", "buy_backs", "write_offs")
Asked = tuple[Period, datetime]


def closing(store: Store, days: Period, known_at: datetime | None) -> Asked:
    """With the moment that gives the same figures again."""
    if currency_on(days.first) != currency_on(days.last):
        raise Refused(
            f"the books are in kuna until {EURO_DAY - DAY} and in euro from {EURO_DAY}, and the two cannot be added; "
            "ask for each part on its own"
        )
    # Not the clock: a writer may already have stamped an earlier time, and not yet committed.
    with store.database.reading() as tx:
        recorded, changed = event_log.last_event(tx)[1], inbox.last_change(tx)
    moments = filter(None, (recorded, datetime.fromisoformat(changed) if changed else None))
    latest = max(moments, default=datetime.min.replace(tzinfo=UTC))
    return days, min(known_at, latest) if known_at else latest


def journals(tx: Tx, dossiers: Dossiers, contract_ids: list[str], asked: Asked) -> list[Journal]:
    """A damaged history stops the books, since they would be wrong without it."""
    found = []
    for dossier in dossiers.each(tx, contract_ids):
        with suppress(UnknownContract):
            found.append(journal(dossier.known_at(asked[1]), asked[0]))
    return found


def sums(tx: Tx, dossiers: Dossiers, contract_ids: list[str], asked: Asked) -> tuple[int, Parts]:
    totals: Parts = defaultdict(Decimal)
    for each in journals(tx, dossiers, contract_ids, asked):
        totals["closing", ""] += each.closing
        for entry in each.entries:
            for key, amount in entry.parts.items():
                totals[key] += amount
    return len(contract_ids), totals


def books(
    store: Store, days: Period, known_at: datetime, parked: Decimal, progress: Callable[[int], None] | None
) -> results.Books:
    totals: Parts = defaultdict(lambda: ZERO)
    for count, some in in_chunks(store, all_contracts(store), sums, (days, known_at)):
        for key, amount in some.items():
            totals[key] += amount
        if progress:
            progress(count)
    revenue, vat = (
        {x: each for (name, x), each in sorted(totals.items()) if name == figure} for figure in ("net", "vat")
    )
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
        **{name: totals[name, ""] for name in (*RAISING, "closing")},
        **{name: 0 - totals[name, ""] for name in LOWERING},
    )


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
                    movements=[
                        results.Movement(kind=x, detail=y, amount=amount) for (x, y), amount in entry.parts.items()
                    ],
                )
        if progress:
            progress(len(chunk))
