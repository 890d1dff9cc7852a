"""The billing run: it decides from a snapshot of the log, and records only what that snapshot still supports."""

from collections import Counter
from collections.abc import Callable
from datetime import date
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from domain.billing.run import Run, numbered, with_sum_to_pay
from domain.contract import Contract
from domain.events.invoices import InvoiceIssued, Supplier, SupplierDescribed, invoice_number
from domain.events.mistakes import MessageRetracted, TakeBack
from domain.events.streams import PARAMETERS, RATES, SUPPLIER, Product, kind_of, subject_of
from domain.values.money import ZERO, currency_on
from infra.databases.base import Tx
from infra.store import Appender, Store
from infra.tables import invoices, registry
from infra.tables.counters import take_numbers
from projections import results
from projections.answer import invoice_fields
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import all_contracts, each_dossier, in_chunks

LISTED = 1_000


class Decision(Struct):
    contract_id: str
    events_seen: int = 0  # Streams only grow, so an equal count means that nothing has changed.
    invoices: list[InvoiceIssued] = []
    problem: str | None = None
    skipped: bool = False
    readings_left_out: int = 0
    drafts: list[dict[str, Any]] = []


class Order(Struct, frozen=True):
    on: date
    dry_run: bool = False
    supplier: Supplier | None = None


def decide(dossier: Dossier, on: date, *, with_drafts: bool = False) -> Decision:
    decision = Decision(dossier.contract_id)
    latest = next((x.fact for x in reversed(dossier.own) if isinstance(x.fact, InvoiceIssued)), None)
    decision.skipped = latest is not None and latest.date > on
    if decision.skipped or dossier.signed.date > on:
        return decision
    case = dossier.case(on)
    run = Run(case)
    decision.invoices = with_sum_to_pay(case, [_naming_the_mistakes(dossier, each) for each in run.invoices])
    if with_drafts and run.invoices:
        issued, draft = case.after(decision.invoices).issued, {"number": "draft", "contract_id": case.contract_id}
        decision.drafts = [invoice_fields(each, issued) | draft for each in decision.invoices]
    decision.readings_left_out = len(case.meter.left_out)
    if run.obstacle:
        decision.problem = f"rate_missing: {run.obstacle}"
    elif case.overlaps and case.overlaps[0].first < on:
        decision.problem = f"metering_point_overlap: another contract supplies {case.overlaps[0]}"
    return decision


def decide_all(tx: Tx, dossiers: Dossiers, contract_ids: list[str], order: Order) -> list[Decision]:
    def failed(contract_id: str, error: Exception) -> Decision:
        return Decision(contract_id, problem=f"history_unreadable: {error}")

    decisions = each_dossier(
        tx, dossiers, contract_ids, lambda dossier: decide(dossier, order.on, with_drafts=order.dry_run), failed
    )
    sizes = _sizes(tx, dossiers, [each.contract_id for each in decisions if each.invoices])
    return [replace(each, events_seen=sizes.get(each.contract_id, 0)) for each in decisions]


def bill(
    store: Store, order: Order, only: list[str] | None, progress: Callable[[int], None] | None = None
) -> results.BillingRun:
    tally, dossiers = _Tally(), Dossiers.of(store)
    for decided in in_chunks(store, only or all_contracts(store), decide_all, order):
        decisions = decided if order.dry_run else _record(store, dossiers, decided, order)
        tally.add(decisions)
        if progress:
            progress(len(decisions))
    return tally.result(order.on, order.dry_run)


def _record(store: Store, dossiers: Dossiers, decisions: list[Decision], order: Order) -> list[Decision]:
    billed = [each for each in decisions if each.invoices]
    if not billed:
        return decisions
    with store.appending() as appender:
        sizes = _sizes(appender.tx, dossiers, [each.contract_id for each in billed])
        if outdated := [each.contract_id for each in billed if sizes[each.contract_id] != each.events_seen]:
            fresh = {each.contract_id: each for each in decide_all(appender.tx, dossiers, outdated, order)}
            decisions = [fresh.get(each.contract_id, each) for each in decisions]
        _describe_the_supplier(appender, order)
        numbers = iter(take_numbers(appender.tx, "invoice", sum(len(each.invoices) for each in decisions)))
        appender.load(Contract.id_for(each.contract_id) for each in billed)
        for decision in decisions:
            decision.invoices = numbered(decision.invoices, map(invoice_number, numbers))
            for invoice in decision.invoices:
                appender.record(Contract.id_for(decision.contract_id), invoice, appender.own("billing run"))
        invoices.add(appender.tx, [(each.contract_id, invoice) for each in decisions for invoice in each.invoices])
    return decisions


def _describe_the_supplier(appender: Appender, order: Order) -> None:
    """So that a reprint never changes. A run without the settings leaves the last details in force."""
    if order.supplier and (order.supplier.name or order.supplier.iban):
        issuer = Issuer(appender.tx)
        if issuer.at(appender.next_position) != order.supplier:
            number = f"supplier-{len(issuer.described) + 1}"
            fact = SupplierDescribed(date=order.on, source="ugovor", id=number, supplier=order.supplier)
            appender.record(SUPPLIER, fact, appender.own("billing run"))


def _sizes(tx: Tx, dossiers: Dossiers, contract_ids: list[str]) -> dict[str, int]:
    """How many events bear on each contract."""
    sources = dossiers.streams(tx, contract_ids)
    everyone = sorted({subject_of(x) for streams in sources.values() for x in streams if kind_of(x) is Contract})
    products = {
        Contract.id_for(x.contract_id): Product.id_for(x.product)
        for x in registry.contracts(tx, "contract_id", everyone)
    }
    for streams in sources.values():
        streams += (RATES, PARAMETERS, *{products[each] for each in streams if each in products})
    versions = {stream: version for stream, version, _ in tx.heads(sorted(set[str]().union(*sources.values())))}
    return {each: sum(versions.get(stream, 0) for stream in streams) for each, streams in sources.items()}


def _naming_the_mistakes(dossier: Dossier, draft: InvoiceIssued) -> InvoiceIssued:
    """Those that were taken back since what it corrects was issued. Their reasons may be personal, and stay out."""
    if not draft.corrects:
        return draft
    since = min(x.position for x in dossier.own if isinstance(x.fact, InvoiceIssued) and x.fact.id in draft.deducts)
    facts = {each.fact.key: each.fact for each in dossier.all_records() if not isinstance(each.fact, TakeBack)}
    mistakes = [
        f"{wrong.TYPE} {wrong.id} was "
        + ("retracted" if isinstance(x.fact, MessageRetracted) else f"replaced by {x.fact.id}")
        for x in dossier.take_backs()
        if x.position > since and x.fact.replaces and (wrong := facts.get(x.fact.replaces.key))
    ]
    more = [f"{len(mistakes) - 3} more were taken back"] * (len(mistakes) > 3)
    return replace(draft, reason="; ".join([draft.reason, *mistakes[:3], *more]))


class _Tally:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.by_kind: Counter[str] = Counter()
        self.total = self.amount = self.to_pay = ZERO
        self.numbers: list[tuple[str, str]] = []
        self.problems: list[results.Unbilled] = []
        self.drafts: list[results.Draft] = []

    def add(self, decisions: list[Decision]) -> None:
        self.counts["contracts"] += len(decisions)
        for decision in decisions:
            self.counts["skipped"] += decision.skipped
            self.counts["readings_left_out"] += decision.readings_left_out
            self.counts["unbilled"] += bool(decision.problem)
            if decision.problem and len(self.problems) < LISTED:
                self.problems.append(results.Unbilled(contract_id=decision.contract_id, reason=decision.problem))
            for invoice in decision.invoices:
                self.by_kind[invoice.kind] += 1
                self.total += invoice.total
                self.amount += invoice.amount
                self.to_pay += invoice.to_pay or ZERO
                self._note(invoice.id)
            self.drafts += map(results.Draft.model_validate, decision.drafts[: LISTED - len(self.drafts)])

    def _note(self, number: str) -> None:
        if self.numbers and number == invoice_number(int(self.numbers[-1][1]) + 1):
            self.numbers[-1] = self.numbers[-1][0], number
        elif number.isdecimal():
            self.numbers.append((number, number))

    def result(self, on: date, dry_run: bool) -> results.BillingRun:
        return results.BillingRun(
            on=on,
            dry_run=dry_run,
            contracts=self.counts["contracts"],
            issued=self.by_kind.total(),
            by_kind=dict(sorted(self.by_kind.items())),
            currency=currency_on(on),
            total=self.total,
            amount=self.amount,
            to_pay=self.to_pay,
            numbers=[] if dry_run else self.numbers,
            skipped=self.counts["skipped"],
            unbilled=self.counts["unbilled"],
            readings_left_out=self.counts["readings_left_out"],
            problems=self.problems,
            drafts=self.drafts,
        )
