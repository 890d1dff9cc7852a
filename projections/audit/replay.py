"""Would this release issue the same invoices, from what was known when each was issued?"""

from collections.abc import Callable, Iterator
from itertools import groupby, zip_longest
from operator import itemgetter

from domain.billing.drafts import numbered
from domain.billing.run import Run
from domain.billing.sum_to_pay import with_sum_to_pay
from domain.events.invoices import InvoiceIssued, Line
from infra.databases.base import Tx
from infra.store import Store
from projections import results
from projections.contract.changes import became_unreadable
from projections.dossiers.chunks import all_contracts, each_dossier, in_chunks
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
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
    "restores",
)
# Before format 3 the sum to pay meant something else, so a difference in it would tell nothing.
_OF_THE_SUM = ("to_pay", "account")
Checked = tuple[int, list[Difference]]  # A contract's number of invoices, and how they differ.


def replay(store: Store, progress: Callable[[int], None] | None) -> results.Replayed:
    invoices = 0
    differing = 0
    listed: list[Difference] = []
    for chunk in in_chunks(store, all_contracts(store), recompute_invoices, None):
        for count, differences in chunk:
            invoices += count
            differing += len(differences)
            room = LISTED - len(listed)
            listed.extend(differences[:room])
        if progress:
            progress(len(chunk))
    return results.Replayed(invoices=invoices, differing=differing, differences=listed)


def recompute_invoices(tx: Tx, dossiers: Dossiers, contract_ids: list[str], _: None) -> list[Checked]:
    return each_dossier(tx, dossiers, contract_ids, _recompute, _unreadable)


def _unreadable(contract_id: str, error: Exception) -> Checked:
    return 0, [became_unreadable(contract_id, error)]


def _recompute(dossier: Dossier) -> Checked:
    issued = [(each.recorded_at, each.fact) for each in dossier.own if isinstance(each.fact, InvoiceIssued)]
    differences = []
    for recorded_at, run in groupby(issued, itemgetter(0)):  # The invoices of one run share their recorded time.
        stored = [invoice for _, invoice in run]
        case = dossier.known_before(recorded_at).case(stored[0].date)
        drafts = with_sum_to_pay(case, Run(case).invoices)
        compared: tuple[str, ...] = _COMPARED
        if stored[-1].account is not None:
            compared += _OF_THE_SUM
        recomputed = numbered(drafts, [invoice.id for invoice in stored])
        for was, now in zip_longest(stored, recomputed):
            changes = list(_changes(was, now, compared))
            if changes:
                number = was.id if was else None
                differences.append(Difference(contract_id=dossier.contract_id, invoice=number, changes=changes))
    return len(issued), differences


def _changes(was: InvoiceIssued | None, now: InvoiceIssued | None, compared: tuple[str, ...]) -> Iterator[Change]:
    if was is None or now is None:
        yield Change(what="invoice", before=_invoice_text(was), after=_invoice_text(now))
        return
    for name in compared:
        before = getattr(was, name)
        after = getattr(now, name)
        if before != after:
            yield Change(what=name, before=str(before), after=str(after))
    for number, (line_was, line_now) in enumerate(zip_longest(was.lines, now.lines), 1):
        if line_was != line_now:
            yield Change(what=f"line {number}", before=_line_text(line_was), after=_line_text(line_now))


def _invoice_text(invoice: InvoiceIssued | None) -> str | None:
    if invoice is None:
        return None
    return f"{invoice.kind} for {invoice.period} on {invoice.date}: {invoice.amount}"


def _line_text(line: Line | None) -> str | None:
    if line is None:
        return None
    return f"{line.code} {line.quantity} × {line.unit_price:f} = {line.amount}"
