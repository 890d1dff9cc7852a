"""Whether what is kept about each contract beside the log agrees with a fresh look at the log."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from domain.billing.run import Run
from domain.values.calendar import DAY, FOREVER
from infra import event_log
from infra.databases.base import Tx
from infra.tables import portfolio, registry, sleep
from infra.tables.portfolio import ViewRow
from infra.tables.registry import ContractRow
from infra.tables.sleep import Sleep
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import each_dossier
from projections.portfolio.views import view_row
from projections.summary import summarise
from projections.waking.concerned import Concerned
from projections.waking.jobs import BILLING, JOBS, VIEWS


def contract_faults(tx: Tx, dossiers: Dossiers, contract_ids: list[str], today: date) -> list[str]:
    indexed = {row.contract_id: row for row in registry.contracts(tx, "contract_id", contract_ids)}
    rows = portfolio.rows(tx, contract_ids)
    views = sleep.find(tx, VIEWS.table, contract_ids)
    billing = sleep.find(tx, BILLING.table, contract_ids)
    followed = min(sleep.followed_to(tx, job.table) for job in JOBS)
    changed_meanwhile = Concerned(tx, followed, event_log.last_position(tx)).among(contract_ids)

    def faults(dossier: Dossier) -> list[str]:
        contract_id = dossier.contract_id
        found = list(_index_faults(dossier, indexed[contract_id]))
        if not found and contract_id not in changed_meanwhile:
            found += _view_faults(dossier, views.get(contract_id), rows.get(contract_id), today)
            found += _billing_faults(dossier, billing.get(contract_id), today)
        return found

    def unreadable(contract_id: str, error: Exception) -> list[str]:
        return [f"{contract_id} cannot be replayed: {error}"]

    return list(chain.from_iterable(each_dossier(tx, dossiers, contract_ids, faults, unreadable)))


def _index_faults(dossier: Dossier, row: ContractRow) -> Iterator[str]:
    expected = registry.contract_row(dossier.own[0].stream, dossier.signed, row.position)
    if row._replace(layouts=expected.layouts) != expected:
        yield f"the index of contracts does not agree with the signing of {dossier.contract_id}"


def _view_faults(dossier: Dossier, state: Sleep | None, row: ViewRow | None, today: date) -> Iterator[str]:
    if state and state.wake_on <= str(today):  # It was woken while this check ran.
        return
    summary = None
    if dossier.signed.date <= today:
        summary = summarise(dossier, dossier.case(today))
    if row != view_row(summary):
        yield f"the view of {dossier.contract_id} differs from a fresh replay; run `ugovor rebuild`"


def _billing_faults(dossier: Dossier, state: Sleep | None, today: date) -> Iterator[str]:
    """It asks the rules themselves, and not `next_change`, so it finds a fault in that too."""
    if state is None:
        return
    for day in _days_to_try(state, today):
        if dossier.signed.date <= day and Run(dossier.case(day)).invoices:
            yield (
                f"billing skips {dossier.contract_id} until {state.wake_on}, although it is owed an invoice on {day}; "
                "run `ugovor rebuild` and then `ugovor bill`"
            )
            return


def _days_to_try(state: Sleep, today: date) -> list[date]:
    """Of the days on which a run would skip it: the nearest to today, and the last."""
    if not state.checked_on or state.wake_on <= state.checked_on:
        return []
    first = date.fromisoformat(state.checked_on)
    last = min(date.fromisoformat(state.wake_on), FOREVER) - DAY
    return sorted({min(max(today, first), last), last})
