"""The billing run: it decides from snapshots of the log, and records only what the log still supports."""

from collections.abc import Callable, Iterable, Iterator

from consumers.jobs.billing.deciding import Decided, Decision, Order, decide_all
from consumers.jobs.billing.tally import Tally
from consumers.jobs.supplier import describe_the_supplier
from domain.billing.drafts import numbered
from domain.contract import Contract
from domain.events.invoices import invoice_number
from infra import event_log
from infra.databases.base import Tx
from infra.store import Appender, Store
from infra.tables import invoices, takeovers
from infra.tables.counters import take_numbers
from projections import results
from projections.dossiers.chunks import in_chunks
from projections.dossiers.loading import Dossiers
from projections.waking import sleeping
from projections.waking.concerned import Concerned
from projections.waking.jobs import BILLING

__all__ = ["Order", "bill"]
Progress = Callable[[int], None]


def bill(store: Store, order: Order, only: list[str] | None, progress: Progress | None = None) -> results.BillingRun:
    tally = Tally()
    progress = progress or (lambda _: None)
    if not order.dry_run:
        sleeping.wake_concerned(store, BILLING)
    contract_ids: Iterable[str] = _awake(store, order, tally, progress) if only is None else only
    for decided in in_chunks(store, contract_ids, decide_all, order):
        decisions = decided.decisions if order.dry_run else _record(store, decided, order)
        tally.add(decisions)
        progress(len(decisions))
    with store.database.reading() as tx:
        last_invoice_on = invoices.last_day(tx)
    return tally.result(order.on, order.dry_run, last_invoice_on)


def _awake(store: Store, order: Order, tally: Tally, progress: Progress) -> Iterator[str]:
    """Those that sleep are only counted. A dry run writes nothing, and so cannot wake any: it looks at all."""
    for awake, asleep in sleeping.by_page(store, BILLING, order.on, full=order.full or order.dry_run):
        tally.counts.update(contracts=len(asleep), readings_left_out=sum(left_out for (left_out,) in asleep))
        progress(len(asleep))
        yield from awake


def _record(store: Store, decided: Decided, order: Order) -> list[Decision]:
    """Under the log's lock. A contract that an event has concerned since the snapshot is decided again."""
    with store.appending() as appender:
        tx = appender.tx
        position = event_log.last_position(tx)
        decisions = {each.contract_id: each for each in decided.decisions}
        revisions = decided.revisions
        if outdated := Concerned(tx, decided.seen, position).among(list(decisions)):
            again = decide_all(tx, Dossiers.of(store), outdated, order)
            decisions.update((each.contract_id, each) for each in again.decisions)
            revisions.update(again.revisions)
        if billed := [each for each in decisions.values() if each.invoices]:
            describe_the_supplier(appender, order.supplier, order.on, "billing run")
            _issue(appender, billed)
        _put_to_sleep(tx, list(decisions.values()), order, position, revisions)
        _keep_takeovers(tx, list(decisions.values()))
    return list(decisions.values())


def _issue(appender: Appender, decisions: list[Decision]) -> None:
    count = sum(len(each.invoices) for each in decisions)
    numbers = map(invoice_number, take_numbers(appender.tx, "invoice", count))
    appender.load(Contract.id_for(each.contract_id) for each in decisions)
    provenance = appender.own("billing run")
    for decision in decisions:
        decision.invoices = numbered(decision.invoices, numbers)
        for invoice in decision.invoices:
            appender.record(Contract.id_for(decision.contract_id), invoice, provenance)
    invoices.add(appender.tx, [(each.contract_id, invoice) for each in decisions for invoice in each.invoices])


def _put_to_sleep(tx: Tx, decisions: list[Decision], order: Order, seen: int, revisions: dict[str, int]) -> None:
    looks = []
    for each in decisions:
        if not each.skipped:
            revision = revisions[each.contract_id]
            looks.append(sleeping.Look(each.contract_id, seen, revision, each.next_change, (each.readings_left_out,)))
    sleeping.put_to_sleep(tx, BILLING, order.on, looks)


def _keep_takeovers(tx: Tx, decisions: list[Decision]) -> None:
    takeovers.remove(tx, [each.contract_id for each in decisions if each.needed_its_past or each.takeover])
    takeovers.add(tx, [each.takeover for each in decisions if each.takeover])
