"""The billing run: it decides from snapshots of the log, and records only what the log still supports."""

from collections.abc import Callable, Iterator

from msgspec.structs import replace

from consumers.jobs.billing import waking
from consumers.jobs.billing.deciding import Decided, Decision, Order, decide_all
from consumers.jobs.billing.tally import Tally
from domain.billing.run import numbered
from domain.contract import Contract
from domain.events.invoices import SupplierDescribed, invoice_number
from domain.events.streams import SUPPLIER, is_shared
from infra import event_log
from infra.databases.base import Tx
from infra.store import Appender, Store
from infra.tables import billing, invoices
from infra.tables.counters import take_numbers
from projections import results
from projections.dossiers.issuer import Issuer
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import in_chunks, pages

__all__ = ["Order", "bill"]
Progress = Callable[[int], None]


def bill(store: Store, order: Order, only: list[str] | None, progress: Progress | None = None) -> results.BillingRun:
    """A dry run writes nothing, and so cannot bring the knowledge of earlier runs up to date or use it."""
    tally, tell, order = Tally(), progress or (lambda _: None), replace(order, full=order.full or order.dry_run)
    if not order.dry_run:
        waking.follow(store)
    for decided in in_chunks(store, _due(store, order, tally, tell) if only is None else only, decide_all, order):
        decisions = decided.decisions if order.dry_run else _record(store, decided, order)
        tally.add(decisions)
        tell(len(decisions))
    return tally.result(order.on, order.dry_run)


def _due(store: Store, order: Order, tally: Tally, tell: Progress) -> Iterator[str]:
    for page in pages(store):
        with store.database.reading() as tx:
            resting = {} if order.full else billing.at_rest(tx, order.on, page[0], page[-1])
        tally.counts.update(contracts=len(resting), readings_left_out=sum(resting.values()))
        tell(len(resting))
        yield from (each for each in page if each not in resting)


def _record(store: Store, decided: Decided, order: Order) -> list[Decision]:
    with store.appending() as appender:
        tx, dossiers, decisions = appender.tx, Dossiers.of(store), decided.decisions
        if outdated := _outdated(tx, dossiers, decided):
            fresh = {x.contract_id: x for x in decide_all(tx, dossiers, outdated, replace(order, full=True)).decisions}
            decisions = [fresh.get(each.contract_id, each) for each in decisions]
        if billed := [each for each in decisions if each.invoices]:
            _describe_the_supplier(appender, order)
            _issue(appender, billed)
        billing.forget(tx, [each.contract_id for each in decisions if not each.skipped])
        if waking.followed_to(tx) == decided.followed >= 0:  # Or another run may have woken them since.
            billing.add(tx, [_rest(each, order, appender.next_position - 1) for each in decisions if each.memo])
    return decisions


def _outdated(tx: Tx, dossiers: Dossiers, decided: Decided) -> list[str]:
    """The contracts that an event since the snapshot may bear on."""
    contract_ids, news = [each.contract_id for each in decided.decisions], event_log.streams_after(tx, decided.seen)
    if any(map(is_shared, news)):
        return contract_ids
    # A contract that has just come to the same metering point is in no snapshot, so the streams are asked anew.
    streams = dossiers.streams(tx, contract_ids) if news else {}
    return [contract_id for contract_id, each in streams.items() if not news.isdisjoint(each)]


def _issue(appender: Appender, decisions: list[Decision]) -> None:
    numbers = map(invoice_number, take_numbers(appender.tx, "invoice", sum(len(x.invoices) for x in decisions)))
    appender.load(Contract.id_for(each.contract_id) for each in decisions)
    provenance = appender.own("billing run")
    for decision in decisions:
        decision.invoices = numbered(decision.invoices, numbers)
        for invoice in decision.invoices:
            appender.record(Contract.id_for(decision.contract_id), invoice, provenance)
    invoices.add(appender.tx, [(each.contract_id, invoice) for each in decisions for invoice in each.invoices])


def _rest(decision: Decision, order: Order, position: int) -> billing.Rest:
    days = str(order.on), str(decision.wake_on), str(decision.curves_to)
    return billing.Rest(decision.contract_id, *days, decision.readings_left_out, position, decision.memo)


def _describe_the_supplier(appender: Appender, order: Order) -> None:
    """So that a reprint never changes. A run without the settings leaves the last details in force."""
    if order.supplier and (order.supplier.name or order.supplier.iban):
        issuer = Issuer(appender.tx)
        if issuer.at(appender.next_position) != order.supplier:
            number = f"supplier-{len(issuer.described) + 1}"
            fact = SupplierDescribed(date=order.on, source="ugovor", id=number, supplier=order.supplier)
            appender.record(SUPPLIER, fact, appender.own("billing run"))
