"""The portfolio on a day: from the view for today, and from the log for any other day."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import msgspec
from msgspec.structs import asdict

from domain.values.money import currency_on
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import inbox, portfolio
from infra.tables.portfolio import Selection
from projections import results
from projections.dossiers.chunks import all_contracts, each_dossier, in_chunks
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.portfolio.views import Views
from projections.summary import AGE_NAMES, Summary, summarise, unreadable

SHOWN = 8  # How many duties, and how many findings, the overview lists.
_read_summary = msgspec.json.Decoder(Summary).decode


def summaries(store: Store, selection: Selection, on: date, today: date, after: str = "") -> Iterator[Summary]:
    if on != today:
        for chunk in in_chunks(store, all_contracts(store, after), replayed, on):
            for summary in chunk:
                if summary and summary.matches(selection):
                    yield summary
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
        if dossier.signed.date > on:
            return None
        return summarise(dossier, dossier.case(on))

    def damaged(contract_id: str, error: Exception) -> Summary:
        return unreadable(contract_id, on, error)

    return each_dossier(tx, dossiers, contract_ids, summary, damaged)


def duties(summary: Summary, on: date, until: date) -> Iterator[results.Duty]:
    for each in summary.deadlines:
        if each.due_on <= until:
            fields = asdict(each)
            yield results.Duty(**fields, contract_id=summary.contract_id, overdue=each.due_on < on)


def overview(store: Store, today: date) -> results.Overview:
    Views(store).catch_up(today)
    with store.database.reading() as tx:
        totals = portfolio.totals(tx, today)
        in_inbox = inbox.counts(tx)
        pressing = map(_read_summary, portfolio.most_pressing(tx, SHOWN))
        flagged = map(_read_summary, portfolio.summaries(tx, Selection(findings=True), "", SHOWN))

    by_status = {}
    with_duties = 0
    with_findings = 0
    cents_by_age = dict.fromkeys(AGE_NAMES, 0)
    for status, contracts, its_with_duties, its_with_findings, *its_cents in totals:
        by_status[status] = contracts
        with_duties += int(its_with_duties)
        with_findings += int(its_with_findings)
        for age, cents in zip(AGE_NAMES, its_cents, strict=True):
            cents_by_age[age] += int(cents)

    due: list[results.Duty] = []
    for summary in pressing:
        due.extend(duties(summary, today, date.max))
    due.sort(key=lambda duty: duty.due_on)
    flags: list[results.Flag] = []
    for summary in flagged:
        flags.extend(_flags(summary))
    return results.Overview(
        on=today,
        by_status=by_status,
        currency=currency_on(today),
        aged={age: Decimal(cents).scaleb(-2) for age, cents in cents_by_age.items()},
        contracts_with_duties_due=with_duties,
        duties=due[:SHOWN],
        contracts_with_findings=with_findings,
        findings=flags[:SHOWN],
        **in_inbox,
    )


def _flags(summary: Summary) -> Iterator[results.Flag]:
    for finding in summary.findings:
        yield results.Flag.model_validate({"contract_id": summary.contract_id, **asdict(finding)})
