"""Making the memo of a billing run: what it concluded, and which events are still needed beside that."""

from datetime import date

from domain.account.ledger import NEW
from domain.billing.instalments import recent
from domain.case import Case, Past
from domain.events.account import PaymentBooked
from domain.events.facts import Fact, Publication
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterRead
from domain.metering.meter import SoFar
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Excerpt
from projections.dossiers.shared import Records
from projections.memos.memo import REACHING_BACK, Memo, checksum


def next_memo(before: Memo, dossier: Dossier, case: Case, settled_to: date) -> Memo:
    """`case` has the run's invoices. `seen` is known only once they are recorded."""
    is_judged_whole = case.suspensions or any(case.known.all(each) for each in REACHING_BACK)
    past = Past(settled_to, _meter(case, settled_to), NEW if is_judged_whole else case.ledger.carried)
    needed, fallen = _invoices_needed(case, past), dossier.standing.fallen
    kept: Records = []
    left: Records = []
    for each in dossier.own:
        is_behind = _is_behind(each.fact, case, past, needed) and not (fallen and each.fact.key in fallen)
        (left if is_behind else kept).append(each)
    gone = {each.fact.key for each in left}
    return Memo(
        on=case.on,
        past=past,
        excerpt=Excerpt(max(dossier.own[-1].version, before.excerpt.after), [each.position for each in kept]),
        left_to=max(left[-1].position if left else 0, before.left_to),
        readings_after=settled_to if past.meter else date.min if settled_to < case.billable.first else date.max,
        checksum=checksum([x for x in case.ledger.postings if not (gone and x.fact.key in gone)], past.account.day),
    )


def _meter(case: Case, settled_to: date) -> SoFar | None:
    """A missing peak is a finding for as long as it is missing, so its period cannot be left behind."""
    so_far = case.meter.so_far()
    if so_far is None or so_far.day != settled_to or case.supply.has_peak_model:
        return None
    return SoFar(recent(case, so_far.periods), so_far.above_floor)


def _is_behind(fact: Fact, case: Case, past: Past, invoices: set[str]) -> bool:
    match fact:
        case InvoiceIssued():
            return fact.id not in invoices
        case PaymentBooked():
            return fact.date <= past.account.day
        case MeterRead(reason="periodic"):  # Two of one day may be a finding.
            return (
                bool(past.meter)
                and fact.date < past.settled_to
                and len(case.meter.readings.by_day.get(fact.date, ())) < 2
            )
    return isinstance(fact, Publication) and fact.date <= case.on  # A copy: the rules read the product's own.


def _invoices_needed(case: Case, past: Past) -> set[str]:
    """The numbers of those that are still open, and of all that are tied to one of those by a deduction."""
    unpaid, needed, tied = {each.key for each in past.account.unpaid}, set[str](), dict[str, set[str]]()
    for each in case.invoices:
        group = tied[each.id] = {each.id}
        if each.deducts:
            group.update(*(tied[x] for x in (*each.deducts, each.corrects) if x))
            tied |= dict.fromkeys(group, group)
    for each in case.invoices:
        is_open = each.period.last > past.settled_to or each.date > past.account.day or each.kind == "charge"
        if is_open or (unpaid and each.key in unpaid):
            needed |= tied[each.id]
    return needed
