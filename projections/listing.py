"""The portfolio on a day: from the view for today, and from the log for any other day."""

from collections.abc import Iterator
from datetime import date

import msgspec

from infra import portfolio
from infra.database import Tx
from infra.portfolio import Selection
from infra.store import Store
from projections import results
from projections.dossier import Dossier, Dossiers
from projections.summaries import AGE_NAMES, Summary, summarise, unreadable
from projections.sweep import all_contracts, each_dossier, in_chunks
from projections.views import Views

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


def listed(summary: Summary) -> results.Listed:
    fields = msgspec.structs.asdict(summary)
    codes = list(dict.fromkeys(finding.code for finding in summary.findings))
    return results.Listed.model_validate(
        {**fields, "findings": codes, "aged": dict(zip(AGE_NAMES, summary.aged, strict=True))}
    )


def duties(summary: Summary, on: date, until: date) -> Iterator[results.Duty]:
    for each in summary.deadlines:
        if each.due_on <= until:
            fields = msgspec.structs.asdict(each)
            yield results.Duty(**fields, contract_id=summary.contract_id, overdue=each.due_on < on)
