"""Whether what is kept about each contract beside the log agrees with a fresh look at the log."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import chain

from domain.billing.run import Run
from domain.documents.owed import owed_documents
from domain.documents.sent import Sent, waits_behind
from domain.values.calendar import DAY, FOREVER
from infra import event_log
from infra.databases.base import Tx
from infra.tables import matters, portfolio, registry, sleep
from infra.tables.matters import MatterRow
from infra.tables.portfolio import ViewRow
from infra.tables.registry import ContractRow
from infra.tables.sleep import Sleep
from projections.audit.takeover_check import takeover_faults
from projections.contract.sent_documents import sendings
from projections.dossiers.chunks import each_dossier, those_taken_over
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.matters import matters_of
from projections.portfolio.views import view_row
from projections.sending.beginning import sending_began
from projections.sending.parcels import Parcel, held_parcels
from projections.summary import summarise
from projections.waking.concerned import Concerned
from projections.waking.jobs import BILLING, JOBS, SENDING, VIEWS, Job


def contract_faults(tx: Tx, dossiers: Dossiers, contract_ids: list[str], today: date) -> list[str]:
    indexed = {row.contract_id: row for row in registry.contracts(tx, "contract_id", contract_ids)}
    rows = portfolio.rows(tx, contract_ids)
    listed = matters.of_contracts(tx, contract_ids)
    views = sleep.find(tx, VIEWS.table, contract_ids)
    billing = sleep.find(tx, BILLING.table, contract_ids)
    sending = sleep.find(tx, SENDING.table, contract_ids)
    held = held_parcels(tx, contract_ids)
    since = sending_began(tx)
    taken_over = {each.contract_id: each for each in those_taken_over(tx, dossiers, contract_ids)}
    not_yet_woken = {job.table: _concerned_since_it_last_ran(tx, job, contract_ids) for job in JOBS}

    def faults(dossier: Dossier) -> list[str]:
        contract_id = dossier.contract_id
        found = list(_index_faults(dossier, indexed[contract_id]))
        if found:
            return found
        if contract_id in taken_over:
            found += takeover_faults(dossier, taken_over[contract_id], since, today)
        if contract_id not in not_yet_woken[VIEWS.table]:
            found += _view_faults(dossier, views.get(contract_id), rows.get(contract_id), listed[contract_id], today)
        if contract_id not in not_yet_woken[BILLING.table]:
            found += _billing_faults(dossier, billing.get(contract_id), today)
        if since and contract_id not in not_yet_woken[SENDING.table]:
            found += _sending_faults(dossier, sending.get(contract_id), held[contract_id], since, today)
        return found

    def unreadable(contract_id: str, error: Exception) -> list[str]:
        return [f"{contract_id} cannot be replayed: {error}"]

    return list(chain.from_iterable(each_dossier(tx, dossiers, contract_ids, faults, unreadable)))


def _concerned_since_it_last_ran(tx: Tx, job: Job, contract_ids: list[str]) -> list[str]:
    followed = sleep.followed_to(tx, job.table)
    if not followed:  # It has never run, and there is no need to read the whole log.
        return contract_ids
    return Concerned(tx, followed, event_log.last_position(tx), job.ignored).among(contract_ids)


def _index_faults(dossier: Dossier, row: ContractRow) -> Iterator[str]:
    expected = registry.contract_row(dossier.own[0].stream, dossier.signed, row.position)
    if row._replace(layouts=expected.layouts) != expected:
        yield f"the index of contracts does not agree with the signing of {dossier.contract_id}"


def _view_faults(
    dossier: Dossier, state: Sleep | None, row: ViewRow | None, listed: list[MatterRow], today: date
) -> Iterator[str]:
    if state and state.wake_on <= str(today):  # It was woken while this check ran.
        return
    summary = None
    to_list = []
    if dossier.signed.date <= today:
        case = dossier.case(today)
        summary = summarise(dossier, case)
        to_list = matters_of(case, summary)
    if row != view_row(summary) or Counter(listed) != Counter(to_list):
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


def _sending_faults(
    dossier: Dossier, state: Sleep | None, held: list[Parcel], since: date, today: date
) -> Iterator[str]:
    if state is None:
        return
    on_their_way = [each.owed for each in held]
    last_sent = max((each.fact.date for each in sendings(dossier)), default=date.min)
    for day in _days_to_try(state, today):
        if day < max(dossier.signed.date, last_sent):
            continue
        case = dossier.case(day)
        if any(not waits_behind(each, on_their_way) for each in owed_documents(case, Sent(case.known, since))):
            yield (
                f"sending skips {dossier.contract_id} until {state.wake_on}, although it is owed a document on {day}; "
                "run `ugovor send --full`"
            )
            return


def _days_to_try(state: Sleep, today: date) -> list[date]:
    """Of the days on which a run would skip it: the nearest to today, and the last."""
    if not state.checked_on or state.wake_on <= state.checked_on:
        return []
    first = date.fromisoformat(state.checked_on)
    last = min(date.fromisoformat(state.wake_on), FOREVER) - DAY
    return sorted({min(max(today, first), last), last})
