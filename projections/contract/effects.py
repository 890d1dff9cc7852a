"""How a contract differs once a message is in, and what a billing run would then do about it."""

from datetime import date

from domain.billing.run import Run
from domain.case import Case
from domain.duties.deadlines import deadlines
from domain.duties.findings import findings
from domain.events.invoices import InvoiceIssued
from projections import results
from projections.answer import draft_fields
from projections.contract.changes import Outline, case_or_none, changes, outline
from projections.dossiers.dossier import Dossier
from projections.termination import termination


def effect(before: Dossier | None, after: Dossier, on: date) -> results.Effect | None:
    was, now = case_or_none(before, on) if before else None, case_or_none(after, on)
    if now is None:
        return None
    earlier, known = {_gist(each) for each in Run(was).invoices} if was else set(), findings(was) if was else []
    drafts, ending = Run(now).invoices, termination(now)
    billed = now.after(drafts)
    found = results.Effect.model_validate(
        {
            "contract_id": now.contract_id,
            "changes": changes(_outline(before, was), _outline(after, now)),
            "termination": ending if was and ending != termination(was) else None,
            "findings": [each for each in findings(now) if each not in known],
            "drafts": [draft_fields(each, billed) for each in drafts if _gist(each) not in earlier],
        }
    )
    return found if found.changes or found.termination or found.findings or found.drafts else None


def _gist(draft: InvoiceIssued) -> tuple[object, ...]:
    return draft.kind, draft.period, draft.amount, draft.buy_back


def _outline(dossier: Dossier | None, case: Case | None) -> Outline:
    if not (dossier and case):
        return {}
    duties = (
        each for each in deadlines(case, dossier.recorded_on) if each.code not in ("monthly_invoice", "settlement")
    )
    return outline(case) | {f"the duty to {each.text}": f"due {each.due_on}" for each in duties}
