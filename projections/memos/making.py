"""Making the memo of a billing run: what it concluded, and which events are still needed beside that."""

from datetime import date

from domain.account.ledger import NEW
from domain.billing.instalments import last_month_end, recent
from domain.case import Case, Past
from domain.events.account import PaymentBooked
from domain.events.facts import Fact, Publication
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterRead
from domain.metering.meter import SoFar
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Excerpt
from projections.memos.memo import REACHING_BACK, Memo, Outdated


def next_memo(before: Memo, dossier: Dossier, case: Case, settled_to: date) -> Memo:
    """`case` has the run's invoices. `seen` is known only once they are recorded."""
    is_judged_whole = case.suspensions or any(case.known.all(each) for each in REACHING_BACK)
    account = NEW if is_judged_whole else case.ledger.carried
    past = Past(settled_to, last_month_end(case.on), _meter(case, settled_to), account)
    if before.past.meter and not past.meter:  # The counting must start over, from readings that were left behind.
        raise Outdated
    needed, to_deduct = _invoices(case, past)
    kept, instalments, left_to = [], list(before.instalments), before.left_to
    for each in dossier.own:
        if not _is_behind(each.fact, case, past, needed):
            kept.append(each.position)
            continue
        left_to = max(left_to, each.position)
        if isinstance(each.fact, InvoiceIssued) and each.fact.id in to_deduct:
            instalments.append(each.position)
    return Memo(
        on=case.on,
        past=past,
        excerpt=Excerpt(max(dossier.own[-1].version, before.excerpt.after), kept),
        instalments=instalments,
        left_to=left_to,
        readings_after=_readings_after(case, past),
    )


def _meter(case: Case, settled_to: date) -> SoFar | None:
    """A missing peak is a finding for as long as it is missing, so its period cannot be left behind."""
    so_far = case.meter.so_far()
    if so_far is None or so_far.day != settled_to or case.supply.has_peak_model:
        return None
    return SoFar(recent(case, so_far.periods), so_far.above_floor)


def _readings_after(case: Case, past: Past) -> date:
    if past.meter:
        return past.settled_to
    # A reading can bear out an earlier one, so it is harmless only while nothing is settled.
    return date.min if past.settled_to < case.billable.first else date.max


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


def _invoices(case: Case, past: Past) -> tuple[set[str], set[str]]:
    """The numbers of those that are needed, and of the instalments that a settlement has yet to deduct.

    Invoices that are tied together by a deduction go together.
    """
    unpaid, tied = {each.key for each in past.account.unpaid}, dict[str, set[str]]()
    for each in case.invoices:
        group = tied[each.id] = {each.id}
        if each.deducts:
            group.update(*(tied[x] for x in (*each.deducts, each.corrects) if x))
            tied |= dict.fromkeys(group, group)
    needed, to_deduct = set[str](), set[str]()
    for each in case.invoices:
        if each.date > past.account.day or each.kind == "charge" or (unpaid and each.key in unpaid):
            needed |= tied[each.id]
        elif each.period.last > past.settled_to:
            is_plain_instalment = each.kind == "instalment" and len(tied[each.id]) == 1
            (to_deduct if is_plain_instalment else needed).update(tied[each.id])
    return needed, to_deduct
