"""What a billing run would issue, decided from a snapshot of the log. This part can run on any worker."""

from datetime import date
from functools import partial
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from domain.billing.run import Run
from domain.billing.sum_to_pay import with_sum_to_pay
from domain.events.invoices import InvoiceIssued, Supplier, pack
from domain.events.mistakes import TakeBack
from domain.values.phrases import Phrase, Word, phrase
from infra import event_log
from infra.databases.base import Tx
from infra.tables.takeovers import TakeoverRow
from infra.words.english import english, say
from projections.answer import draft_fields
from projections.dossiers.chunks import each_dossier, each_taken_over
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.dossiers.taking_over import Seen, new_takeover
from projections.sending.beginning import sending_began
from projections.waking import sleeping
from projections.waking.jobs import BILLING
from projections.waking.next_change import AT_ONCE, NextChange, next_change

MISTAKES_NAMED = 3


class Order(Struct, frozen=True):
    on: date
    dry_run: bool = False
    full: bool = False  # Looks at every contract, also at those that sleep, and at its whole history.
    supplier: Supplier | None = None


class Decision(Struct, gc=False):
    contract_id: str
    invoices: list[InvoiceIssued] = []
    problem: str | None = None
    skipped: bool = False
    readings_left_out: int = 0
    drafts: list[dict[str, Any]] = []
    next_change: NextChange = AT_ONCE  # A contract with a problem stays awake, so that every run reports it.
    takeover: TakeoverRow | None = None  # A new one.
    needed_its_past: bool = False  # Then a takeover that it had is of no more use.


class Decided(Struct):
    seen: int  # The snapshot's position in the log.
    revisions: dict[str, int]
    decisions: list[Decision]


def decide_all(tx: Tx, dossiers: Dossiers, contract_ids: list[str], order: Order) -> Decided:
    def failed(contract_id: str, error: Exception) -> Decision:
        return Decision(contract_id, problem=say("unbilled_unreadable", error=str(error)))

    seen = Seen(*event_log.last_event(tx), sending_since=sending_began(tx))
    each = each_dossier if order.full else each_taken_over
    decisions = each(tx, dossiers, contract_ids, partial(_decide, order, seen), failed)
    return Decided(seen.position, sleeping.revisions(tx, BILLING, contract_ids), decisions)


def _decide(order: Order, seen: Seen, dossier: Dossier) -> Decision:
    dossier.require_unsent_invoices(seen.sending_since)  # Or sending would never get a takeover that it can use.
    on = order.on
    decision = Decision(dossier.contract_id)
    latest = next((x.fact for x in reversed(dossier.own) if isinstance(x.fact, InvoiceIssued)), None)
    decision.skipped = latest is not None and latest.date > on
    if decision.skipped or dossier.signed.date > on:
        return decision
    case = dossier.case(on)
    run = Run(case)
    decision.needed_its_past = dossier.takeover is None
    decision.invoices = with_sum_to_pay(case, [_with_its_reason(dossier, each) for each in run.invoices])
    decision.readings_left_out = len(case.meter.left_out)
    if run.missing_rate:
        decision.problem = say("run_lacks_a_rate", missing=run.missing_rate.message)
    elif case.overlaps and case.overlaps[0].first < on:
        decision.problem = say("run_meets_an_overlap", period=case.overlaps[0])
    else:
        decision.next_change = next_change(BILLING, dossier, case)
        if not order.dry_run and (takeover := new_takeover(dossier, case, run.invoices, seen)):
            decision.takeover = takeover.as_row(case.signed.metering_point)
    if order.dry_run:
        after = case.after(run.invoices)
        decision.drafts = [draft_fields(each, after) for each in decision.invoices]
    return decision


def _with_its_reason(dossier: Dossier, draft: InvoiceIssued) -> InvoiceIssued:
    why = draft.why
    assert why, "a draft has one"
    if draft.corrects and (mistakes := _mistakes_behind(dossier, draft)):
        why = phrase("why_several", whys=[why, *mistakes])
    return replace(draft, reason=english(why), packed_why=pack(why))


def _mistakes_behind(dossier: Dossier, correction: InvoiceIssued) -> list[Phrase]:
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
            kind = Word("message_type", fact.TYPE)
            mistakes.append(phrase("why_taken_back", type=kind, id=fact.id, how=take_back.how))
    if len(mistakes) > MISTAKES_NAMED:
        return [*mistakes[:MISTAKES_NAMED], phrase("why_more_taken_back", count=len(mistakes) - MISTAKES_NAMED)]
    return mistakes
