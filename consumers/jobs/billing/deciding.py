"""What a billing run would issue, decided from a snapshot of the log. This part can run on any worker."""

from datetime import date
from functools import partial
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from consumers.jobs.billing.waking import curves_to, followed_to, wake_on
from domain.billing.run import Run, with_sum_to_pay
from domain.events.invoices import InvoiceIssued, Supplier
from domain.events.mistakes import TakeBack
from infra import event_log
from infra.databases.base import Tx
from infra.tables import billing
from projections.answer import draft_fields
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.memos import stored
from projections.memos.making import next_memo
from projections.memos.memo import NO_BEARING, Memo, Outdated
from projections.portfolio.chunks import each_from_its_memo


class Order(Struct, frozen=True):
    on: date
    dry_run: bool = False
    full: bool = False  # Looks at all of every contract, whatever earlier runs found.
    supplier: Supplier | None = None


class Decision(Struct, gc=False):
    contract_id: str
    invoices: list[InvoiceIssued] = []
    problem: str | None = None
    skipped: bool = False
    readings_left_out: int = 0
    drafts: list[dict[str, Any]] = []
    wake_on: date = date.min
    curves_to: date = date.max
    memo: bytes = b""


class Decided(Struct):
    seen: int  # The snapshot's position in the log.
    followed: int  # How far the log had been looked through for news.
    decisions: list[Decision]


def decide_all(tx: Tx, dossiers: Dossiers, contract_ids: list[str], order: Order) -> Decided:
    def failed(contract_id: str, error: Exception) -> Decision:
        return Decision(contract_id, problem=f"history_unreadable: {error}")

    memos = {} if order.full else stored.memos(tx, contract_ids, order.on)
    memos |= {each: memos[each].for_news() for each in billing.woken(tx, list(memos))}
    decisions = each_from_its_memo(tx, dossiers, contract_ids, memos, partial(_decide, order), failed)
    return Decided(event_log.last_position(tx), followed_to(tx), decisions)


def _decide(order: Order, dossier: Dossier, memo: Memo) -> Decision:
    decision, on = Decision(dossier.contract_id), order.on
    latest = next((x.fact for x in reversed(dossier.own) if isinstance(x.fact, InvoiceIssued)), None)
    decision.skipped = latest is not None and latest.date > on
    if decision.skipped or dossier.signed.date > on:
        return decision
    case, news = memo.case(dossier, on)
    if news and not memo.is_for_news:  # Such as a reading that was dated ahead, and whose day has now come.
        raise Outdated
    run = Run(case, instalments_hold=bool(memo.seen) and not news)
    after = case.after(run.invoices) if run.invoices else case
    memo.check_drafts(run.invoices, after)
    if run.invoices:
        decision.invoices = with_sum_to_pay(case, _naming_the_mistakes(dossier, run.invoices), after.ledger)
    decision.readings_left_out = len(case.meter.left_out)
    if run.obstacle:
        decision.problem = f"rate_missing: {run.obstacle}"
    elif case.overlaps and case.overlaps[0].first < on:
        decision.problem = f"metering_point_overlap: another contract supplies {case.overlaps[0]}"
    if order.dry_run:
        decision.drafts = [draft_fields(each, after) for each in decision.invoices]
    elif not decision.problem and (last_curve := curves_to(case)) <= on:  # A later one may be in the log already.
        decision.wake_on, decision.curves_to = wake_on(dossier, case), last_curve
        decision.memo = stored.packed(next_memo(memo, dossier, after, run.settled_to()))
    return decision


def _naming_the_mistakes(dossier: Dossier, drafts: list[InvoiceIssued]) -> list[InvoiceIssued]:
    """A correction names those taken back since what it corrects was issued. Their reasons may be personal."""
    if not (any(each.corrects for each in drafts) and (take_backs := dossier.take_backs())):
        return drafts
    keys = {each.fact.replaces.key for each in take_backs if each.fact.replaces}
    wrong = {x.fact.key: x.fact for x in dossier.with_keys(keys) if not isinstance(x.fact, (TakeBack, *NO_BEARING))}
    issued_at = {each.fact.id: each.position for each in dossier.own if isinstance(each.fact, InvoiceIssued)}

    def named(draft: InvoiceIssued) -> InvoiceIssued:
        since = min(issued_at[each] for each in draft.deducts if each in issued_at)
        mistakes = [
            f"{fact.TYPE} {fact.id} was {x.fact.how}"
            for x in take_backs
            if x.position > since and isinstance(x.fact, TakeBack) and (fact := wrong.get(x.fact.replaces.key))
        ]
        more = [f"{len(mistakes) - 3} more were taken back"] * (len(mistakes) > 3)
        return replace(draft, reason="; ".join([draft.reason, *mistakes[:3], *more]))

    return [named(each) if each.corrects else each for each in drafts]
