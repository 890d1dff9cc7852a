"""Keeps the portfolio view equal to the log: marks the rows that events or days have outdated, and recomputes them."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from decimal import Decimal

import msgspec

from domain.contract import Contract
from domain.events.facts import Fact, Publication
from domain.events.metering import MeterCurve
from domain.events.streams import MeteringPoint, Product, Stream, kind_of, subject_of
from domain.values.calendar import DAY
from infra import event_log
from infra.codec import KINDS, encode, type_of
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import outbox, portfolio, registry
from infra.tables.portfolio import ViewRow
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.memos import stored
from projections.memos.memo import Memo
from projections.portfolio.announcements import Announced, announce
from projections.portfolio.chunks import each_from_its_memo, in_chunks
from projections.summary import Summary, stale_on, summarise, unreadable

EVENTS_AT_ONCE = 50_000
CONTRACTS_AT_ONCE = 5_000
_read_announced = msgspec.json.Decoder(Announced).decode


class Refreshed(msgspec.Struct):
    revision: int  # Of the row that it replaces.
    row: ViewRow
    events: list[outbox.Outgoing]


class Views:
    def __init__(self, store: Store) -> None:
        self._store, self._database = store, store.database

    def catch_up(self, today: date, progress: Callable[[int], None] | None = None) -> None:
        """To where the log is now, however fast it grows meanwhile."""
        self._follow()
        with self._database.reading() as tx:
            left = portfolio.count_stale(tx, today)
        while left > 0 and (done := self._refresh(today, progress)):
            left -= done

    def rebuild(self, today: date, progress: Callable[[int], None] | None = None) -> None:
        with self._database.writing("views") as tx:
            position = event_log.last_position(tx)
            portfolio.mark_all(tx)
            portfolio.advance(tx, position)
        self.catch_up(today, progress)

    def step(self, today: date) -> bool:
        """A bounded piece of work. False when there was none."""
        followed = self._follow()
        return bool(self._refresh(today)) or followed

    def _follow(self) -> bool:
        with self._database.reading() as tx:
            position, last = tx.tracked(portfolio.FOLLOWER), event_log.last_position(tx)
        behind = position < last
        while position < last:
            with self._database.writing("views") as tx:
                after = tx.tracked(portfolio.FOLLOWER)
                position = min(after + EVENTS_AT_ONCE, last) if after else last
                if after:
                    _mark(tx, after, position)
                else:
                    portfolio.mark_all(tx)
                portfolio.advance(tx, position)
        return behind

    def _refresh(self, today: date, progress: Callable[[int], None] | None = None) -> int:
        with self._database.reading() as tx:
            stale = portfolio.stale(tx, today, CONTRACTS_AT_ONCE)
        for refreshed in in_chunks(self._store, stale, recompute, today) if stale else ():
            with self._database.writing("views") as tx:
                # A row that was marked again, or refreshed by another process, since the snapshot is left as it is.
                states = portfolio.states(tx, [each.row.contract_id for each in refreshed])
                current = [x for x in refreshed if states.get(x.row.contract_id, (None,))[0] == x.revision]
                portfolio.replace(tx, [(each.revision + 1, each.row) for each in current])
                outbox.add(tx, [event for each in current for event in each.events])
            if progress:
                progress(len(refreshed))
        return len(stale)


def _mark(tx: Tx, after: int, through: int) -> None:
    subjects: dict[type[Stream], set[str]] = defaultdict(set)
    with_curves = []
    for stream, topic in portfolio.changes(tx, after, through):
        kind, fact = kind_of(stream), KINDS.get(type_of(topic), Fact)
        if kind is Contract and fact is MeterCurve:  # A curve can only clear a finding.
            with_curves.append(subject_of(stream))
        elif not (kind is Contract and issubclass(fact, Publication)):  # A copy tells nothing new.
            subjects[kind].add(subject_of(stream))
    if Stream in subjects:  # The rates or the parameters.
        portfolio.mark_all(tx)
        return
    portfolio.mark_products(tx, sorted(subjects[Product]))
    touched = registry.with_neighbours(tx, sorted(subjects[Contract]))
    touched += registry.placements(tx, "point", sorted(subjects[MeteringPoint]))
    portfolio.mark_contracts(tx, sorted({contract_id for contract_id, _ in touched}))
    portfolio.mark_if_flagged(tx, with_curves)


def recompute(tx: Tx, dossiers: Dossiers, contract_ids: list[str], today: date) -> list[Refreshed]:
    states = portfolio.states(tx, contract_ids)
    # What a memo leaves behind must have been announced.
    memos = {
        x: memo
        for x, memo in stored.memos(tx, list(states), today).items()
        if memo.left_to <= _announced(states[x][1]).position
    }

    def refreshed(dossier: Dossier, memo: Memo) -> Refreshed:
        revision, said = states[dossier.contract_id]
        if dossier.signed.date > today:
            return Refreshed(revision, view_row(dossier.contract_id, None, today, dossier.signed.date, said), [])
        (case, _), announced = memo.case(dossier, today), _announced(said)
        summary = summarise(dossier, case)
        events = announce(dossier, case, summary, announced)
        row = view_row(case.contract_id, summary, today, stale_on(dossier, case, summary), encode(announced))
        return Refreshed(revision, row, events)

    def failed(contract_id: str, error: Exception) -> Refreshed:
        revision, said = states[contract_id]
        summary = unreadable(contract_id, today, error)
        return Refreshed(revision, view_row(contract_id, summary, today, today + DAY, said), [])

    return each_from_its_memo(tx, dossiers, list(states), memos, refreshed, failed)


def _announced(said: bytes | None) -> Announced:
    return _read_announced(said) if said else Announced()


def view_row(contract_id: str, summary: Summary | None, on: date, stale: date, announced: bytes | None) -> ViewRow:
    if summary is None:
        return ViewRow(contract_id, str(stale), str(on), announced)
    ends_on, next_due_on = (str(day) if day else None for day in (summary.ends_on, summary.next_due_on))
    return ViewRow(
        contract_id,
        str(stale),
        str(on),
        announced,
        summary.status,
        ends_on,
        summary.price_list,
        summary.currency,
        len(summary.findings),
        next_due_on,
        encode(summary),
        *map(_cents, (summary.overdue, summary.outstanding, *summary.aged)),
    )


def _cents(amount: Decimal) -> int:
    # An absurd reading must not overflow the column or its sum; the summary keeps the exact amount.
    return max(min(int(amount * 100), 10**13), -(10**13)) if amount else 0
