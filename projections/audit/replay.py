"""Would this release issue the same invoices, from what was known when each was issued?"""

from collections.abc import Callable, Iterator
from itertools import groupby, zip_longest

from domain.billing.drafts import numbered
from domain.billing.run import Run
from domain.billing.sum_to_pay import with_sum_to_pay
from domain.events.invoices import InvoiceIssued
from infra.databases.base import Tx
from infra.store import Store
from projections import results
from projections.contract.changes import became_unreadable
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import all_contracts, each_dossier, in_chunks
from projections.results import Change, Difference

LISTED = 1_000
_COMPARED = (
    "kind",
    "currency",
    "period",
    "due_on",
    "net",
    "vat",
    "deducted",
    "deducts",
    "corrects",
    "bought",
    "to_pay",
)
Checked = tuple[int, list[Difference]]


def replay(store: Store, progress: Callable[[int], None] | None) -> results.Replayed:
    invoices, differing, listed = 0, 0, list[Difference]()
    for chunk in in_chunks(store, all_contracts(store), recompute_invoices, None):
        for count, differences in chunk:
            invoices, differing = invoices + count, differing + len(differences)
            listed += differences[: LISTED - len(listed)]
        if progress:
            progress(len(chunk))
    return results.Replayed(invoices=invoices, differing=differing, differences=listed)


def recompute_invoices(tx: Tx, dossiers: Dossiers, contract_ids: list[str], _: None) -> list[Checked]:
    return each_dossier(tx, dossiers, contract_ids, _recompute, lambda *fault: (0, [became_unreadable(*fault)]))


def _recompute(dossier: Dossier) -> Checked:
    issued = [(each.recorded_at, each.fact) for each in dossier.own if isinstance(each.fact, InvoiceIssued)]
    differences = []
    for recorded_at, run in groupby(issued, lambda each: each[0]):
        stored = [invoice for _, invoice in run]
        case = dossier.known_before(recorded_at).case(stored[0].date)
        drafts = Run(case).invoices
        if stored[0].to_pay is not None:  # Format 1 has none.
            drafts = with_sum_to_pay(case, drafts)
        for was, now in zip_longest(stored, numbered(drafts, [x.id for x in stored])):
            if changes := list(_changes(was, now)):
                differences.append(
                    Difference(contract_id=dossier.contract_id, invoice=was.id if was else None, changes=changes)
                )
    return len(issued), differences


def _changes(was: InvoiceIssued | None, now: InvoiceIssued | None) -> Iterator[Change]:
    if was is None or now is None:
        before, after = (f"{x.kind} for {x.period} on {x.date}: {x.amount}" if x else None for x in (was, now))
        yield Change(what="invoice", before=before, after=after)
        return
    for name in _COMPARED:
        if getattr(was, name) != getattr(now, name):
            yield Change(what=name, before=str(getattr(was, name)), after=str(getattr(now, name)))
    for number, pair in enumerate(zip_longest(was.lines, now.lines), 1):
        if pair[0] != pair[1]:
            before, after = (f"{x.code} {x.quantity} × {x.unit_price:f} = {x.amount}" if x else None for x in pair)
            yield Change(what=f"line {number}", before=before, after=after)
