"""The portfolio on a day: from the view for today, and from the log for any other day."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import msgspec

from domain.values.money import currency_on
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import inbox, portfolio
from infra.tables.portfolio import Selection
from projections import results
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import all_contracts, each_dossier, in_chunks
from projections.portfolio.views import Views
from projections.summary import AGE_NAMES, Summary, summarise, unreadable

SHOWN = 8
_read_summary = msgspec.json.Decoder(Summary).decode


def summaries(store: Store, selection: Selection, on: date, today: date, after: str = "") -> Iterator[Summary]:
    if on != today:
        for chunk in in_chunks(store, all_contracts(store, after), replayed, on):
            yield from (each for each in chunk if each and each.matches(selection))
        return
    Views(store).catch_up(today)
    while True:
        with store.database.reading() as tx:
            page = list(map(_read_summary, portfolio.summaries(tx, selection, after, 1_000)))
        if not page:
            return
        yield from page
        after = page[-1].contract_id


def replayed(tx: Tx, dossiers: Dossiers, contract_ids: list[str], on: date) -> list[Summary | None]:
    def summary(dossier: Dossier) -> Summary | None:
        return summarise(dossier, dossier.case(on)) if dossier.signed.date <= on else None

    return each_dossier(tx, dossiers, contract_ids, summary, lambda each, error: unreadable(each, on, error))


def duties(summary: Summary, on: date, until: date) -> Iterator[results.Duty]:
    for each in summary.deadlines:
        if each.due_on <= until:
            fields = msgspec.structs.asdict(each)
            yield results.Duty(**fields, contract_id=summary.contract_id, overdue=each.due_on < on)


def overview(store: Store, today: date) -> results.Overview:
    Views(store).catch_up(today)
    with store.database.reading() as tx:
        totals, held = portfolio.totals(tx, today), inbox.counts(tx)
        pressing = map(_read_summary, portfolio.most_pressing(tx, SHOWN))
        flagged = map(_read_summary, portfolio.summaries(tx, Selection(findings=True), "", SHOWN))
    with_duties, with_findings, *aged = (sum(int(row[index]) for row in totals) for index in range(2, 9))
    due = sorted((duty for each in pressing for duty in duties(each, today, date.max)), key=lambda duty: duty.due_on)
    found = [
        results.Flag(contract_id=x.contract_id, code=y.code, message=y.message, article=y.article, about=y.about)
        for x in flagged
        for y in x.findings
    ]
    return results.Overview(
        on=today,
        by_status={row[0]: row[1] for row in totals},
        currency=currency_on(today),
        aged={name: Decimal(cents).scaleb(-2) for name, cents in zip(AGE_NAMES, aged, strict=True)},
        contracts_with_duties_due=with_duties,
        duties=due[:SHOWN],
        contracts_with_findings=with_findings,
        findings=found[:SHOWN],
        **held,
    )
