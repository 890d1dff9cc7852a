"""What a billing run would issue, decided from a snapshot of the log. This part can run on any worker."""

from contextlib import suppress
from datetime import date
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from consumers.jobs.billing.memo import Memo, Outdated
from consumers.jobs.billing.waking import NO_BEARING, curves_to, followed_to, wake_on
from domain.billing.run import with_sum_to_pay
from domain.events.invoices import InvoiceIssued, Supplier
from domain.events.mistakes import MessageRetracted, TakeBack
from infra import event_log
from infra.databases.base import Tx
from infra.tables import billing
from projections.answer import draft_fields
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import each_dossier

_read_memo = msgspec.msgpack.Decoder(Memo).decode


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
    memo: Memo | None = None


class Decided(Struct):
    seen: int  # The snapshot's position in the log.
    followed: int  # How far the log had been looked through for news.
    decisions: list[Decision]


def decide_all(tx: Tx, dossiers: Dossiers, contract_ids: list[str], order: Order) -> Decided:
    rests = [] if order.full else billing.rests(tx, contract_ids)
    memos = {each.contract_id: _read_memo(each.memo) for each in rests if each.memo}

    def decided(dossier: Dossier) -> Decision:
        memo = memos.get(dossier.contract_id) or Memo()
        with suppress(Outdated):
            return _decide(dossier, order, memo)
        return _decide(dossiers.one(tx, dossier.contract_id) if memo.version else dossier, order, Memo())

    def failed(contract_id: str, error: Exception) -> Decision:
        return Decision(contract_id, problem=f"history_unreadable: {error}")

    since = {contract_id: memo.version for contract_id, memo in memos.items()}
    return Decided(
        event_log.last_position(tx), followed_to(tx), each_dossier(tx, dossiers, contract_ids, decided, failed, since)
    )


def _decide(dossier: Dossier, order: Order, memo: Memo) -> Decision:
    decision, on = Decision(dossier.contract_id), order.on
    if on < memo.on:
        raise Outdated
    latest = next((x.fact for x in reversed(dossier.own) if isinstance(x.fact, InvoiceIssued)), None)
    decision.skipped = latest is not None and latest.date > on
    if decision.skipped or dossier.signed.date > on:
        return decision
    case = dossier.case(on)
    run = memo.run(dossier, case)
    after = case.after(run.invoices)
    ledger, earlier = memo.ledger(after)
    decision.invoices = with_sum_to_pay(case, [_naming_the_mistakes(dossier, each) for each in run.invoices], ledger)
    decision.readings_left_out = len(case.meter.left_out)
    if run.obstacle:
        decision.problem = f"rate_missing: {run.obstacle}"
    elif case.overlaps and case.overlaps[0].first < on:
        decision.problem = f"metering_point_overlap: another contract supplies {case.overlaps[0]}"
    if order.dry_run:
        decision.drafts = [draft_fields(each, after) for each in decision.invoices]
    elif not decision.problem and (last_curve := curves_to(case)) <= on:  # A later one may be in the log already.
        decision.wake_on, decision.curves_to = wake_on(dossier, case), last_curve
        decision.memo = memo.next(dossier, after, run, ledger, earlier)
    return decision


def _naming_the_mistakes(dossier: Dossier, draft: InvoiceIssued) -> InvoiceIssued:
    """Those that were taken back since what it corrects was issued. Their reasons may be personal, and stay out."""
    if not (draft.corrects and dossier.take_backs()):
        return draft
    since = min(x.position for x in dossier.own if isinstance(x.fact, InvoiceIssued) and x.fact.id in draft.deducts)
    facts = {
        each.fact.key: each.fact
        for each in dossier.with_curves().all_records()
        if not isinstance(each.fact, (TakeBack, *NO_BEARING))
    }
    mistakes = [
        f"{wrong.TYPE} {wrong.id} was "
        + ("retracted" if isinstance(x.fact, MessageRetracted) else f"replaced by {x.fact.id}")
        for x in dossier.take_backs()
        if x.position > since and x.fact.replaces and (wrong := facts.get(x.fact.replaces.key))
    ]
    more = [f"{len(mistakes) - 3} more were taken back"] * (len(mistakes) > 3)
    return replace(draft, reason="; ".join([draft.reason, *mistakes[:3], *more]))
