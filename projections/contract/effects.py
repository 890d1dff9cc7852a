"""How a contract differs once a message is in, and what a billing run would then do about it."""

from datetime import date

from domain.billing.run import Run
from domain.case import Case
from domain.duties.deadlines import deadlines
from domain.duties.findings import findings
from domain.events.invoices import InvoiceIssued
from infra.words.english import say
from projections import results
from projections.answer import draft_fields
from projections.contract.changes import Outline, case_or_none, changes, outline
from projections.dossiers.dossier import Dossier
from projections.termination import termination


def effect(before: Dossier | None, after: Dossier, on: date) -> results.Effect | None:
    was = case_or_none(before, on) if before else None
    now = case_or_none(after, on)
    if now is None:
        return None
    drafts = Run(now).invoices
    billed = now.after(drafts)
    new_drafts = drafts
    new_findings = findings(now)
    new_termination = None
    if was is not None:
        earlier_drafts = {_key(draft) for draft in Run(was).invoices}
        new_drafts = [draft for draft in drafts if _key(draft) not in earlier_drafts]
        earlier_findings = findings(was)
        new_findings = [finding for finding in new_findings if finding not in earlier_findings]
        if termination(now) != termination(was):
            new_termination = termination(now)
    found = results.Effect.model_validate(
        {
            "contract_id": now.contract_id,
            "changes": changes(_outline(before, was), _outline(after, now)),
            "termination": new_termination,
            "findings": new_findings,
            "drafts": [draft_fields(draft, billed) for draft in new_drafts],
        }
    )
    if found.changes or found.termination or found.findings or found.drafts:
        return found
    return None


def _key(draft: InvoiceIssued) -> tuple[object, ...]:
    """Drafts that agree in these count as the same."""
    return draft.kind, draft.period, draft.amount, draft.buy_back


def _outline(dossier: Dossier | None, case: Case | None) -> Outline:
    if dossier is None or case is None:
        return {}
    conclusions = outline(case)
    for duty in deadlines(case, dossier.recorded_on):
        if duty.code not in ("monthly_invoice", "settlement"):  # The drafts show those.
            conclusions[say("outline_duty", duty=duty.text)] = say("outline_due", day=duty.due_on)
    return conclusions
