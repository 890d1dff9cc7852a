"""What a billing run would issue, decided from a snapshot of the log. This part can run on any worker."""

from datetime import date
from functools import partial
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from domain.billing.run import Run
from domain.billing.sum_to_pay import with_sum_to_pay
from domain.events.invoices import InvoiceIssued, Supplier
from domain.events.mistakes import TakeBack
from infra import event_log
from infra.databases.base import Tx
from infra.words.english import say
from projections.answer import draft_fields
from projections.dossiers.chunks import each_dossier
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.waking import sleeping
from projections.waking.jobs import BILLING
from projections.waking.next_change import AT_ONCE, NextChange, next_change

MISTAKES_NAMED = 3


class Order(Struct, frozen=True):
    on: date
    dry_run: bool = False
    full: bool = False  # Looks at every contract, also at those that sleep.
    supplier: Supplier | None = None


class Decision(Struct, gc=False):
    contract_id: str
    invoices: list[InvoiceIssued] = []
    problem: str | None = None
    skipped: bool = False
    readings_left_out: int = 0
    drafts: list[dict[str, Any]] = []
    next_change: NextChange = AT_ONCE  # A contract with a problem stays awake, so that every run reports it.


class Decided(Struct):
    seen: int  # The snapshot's position in the log.
    revisions: dict[str, int]
    decisions: list[Decision]


def decide_all(tx: Tx, dossiers: Dossiers, contract_ids: list[str], order: Order) -> Decided:
    def failed(contract_id: str, error: Exception) -> Decision:
        return Decision(contract_id, problem=say("run_history_unreadable", cause=str(error)))

    decisions = each_dossier(tx, dossiers, contract_ids, partial(_decide, order), failed)
    return Decided(event_log.last_position(tx), sleeping.revisions(tx, BILLING, contract_ids), decisions)


def _decide(order: Order, dossier: Dossier) -> Decision:
    on = order.on
    decision = Decision(dossier.contract_id)
    latest = next((x.fact for x in reversed(dossier.own) if isinstance(x.fact, InvoiceIssued)), None)
    decision.skipped = latest is not None and latest.date > on
    if decision.skipped or dossier.signed.date > on:
        return decision
    case = dossier.case(on)
    run = Run(case)
    decision.invoices = with_sum_to_pay(case, _naming_the_mistakes(dossier, run.invoices))
    decision.readings_left_out = len(case.meter.left_out)
    if run.missing_rate:
        decision.problem = say(
            "run_rate_missing", cause=str(run.missing_rate), finding=run.missing_rate.finding.message
        )
    elif case.overlaps and case.overlaps[0].first < on:
        decision.problem = say("run_point_overlap", days=case.overlaps[0])
    else:
        decision.next_change = next_change(BILLING, dossier, case)
    if order.dry_run:
        after = case.after(run.invoices)
        decision.drafts = [draft_fields(each, after) for each in decision.invoices]
    return decision


def _naming_the_mistakes(dossier: Dossier, drafts: list[InvoiceIssued]) -> list[InvoiceIssued]:
    return [_with_its_mistakes(dossier, draft) if draft.corrects else draft for draft in drafts]


def _with_its_mistakes(dossier: Dossier, correction: InvoiceIssued) -> InvoiceIssued:
    """It names the messages taken back since what it corrects was issued. Their reasons may be personal."""
    deducted = (x for x in dossier.own if isinstance(x.fact, InvoiceIssued) and x.fact.id in correction.deducts)
    since = min(record.position for record in deducted)
    take_backs = [x.fact for x in dossier.take_backs() if x.position > since and isinstance(x.fact, TakeBack)]
    records = dossier.with_keys({each.replaces.key for each in take_backs})
    wrong = {record.fact.key: record.fact for record in records if not isinstance(record.fact, TakeBack)}
    mistakes = []
    for take_back in take_backs:
        fact = wrong.get(take_back.replaces.key)
        if fact and fact.BEARS_ON_INVOICES:
            mistakes.append(f"{fact.TYPE} {fact.id} was {take_back.how}")
    reasons = [correction.reason, *mistakes[:MISTAKES_NAMED]]
    if len(mistakes) > MISTAKES_NAMED:
        reasons.append(f"{len(mistakes) - MISTAKES_NAMED} more were taken back")
    return replace(correction, reason="; ".join(reasons))
