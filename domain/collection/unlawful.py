"""Why a cut for non-payment was unlawful. The other obstacles are caution, and judge nobody."""

from domain.account.ledger import Ledger
from domain.case import Case
from domain.collection.claim import Claim
from domain.collection.disputes import disputed_total, disputes
from domain.collection.protections import protection_on
from domain.events.supply import SupplySuspended
from domain.values.reasons import Finding


def why_unlawful(case: Case, ledger: Ledger, suspension: SupplySuspended) -> list[Finding]:
    """`ledger` is the account without this suspension's costs."""
    claim = Claim(case, ledger, suspension.date)

    def finding(code: str, why: str, article: str) -> Finding:
        return Finding(
            code, f"Supply was suspended for non-payment on {suspension.date}, {why}.", article, suspension.id
        )

    findings = []
    if claim.is_petty(claim.total):
        findings.append(finding("suspension_without_debt", "when no principal was overdue", "T11"))
    elif claim.is_petty(claim.reminded(claim.received)):
        why = "before any reminder of the overdue debt was received"
        findings.append(finding("suspension_without_reminder", why, "T11"))
    else:
        if pay_by := claim.last_day_to_pay():
            findings.append(finding("suspension_too_early", f"though a reminder left time through {pay_by}", "D10(11)"))
        if claim.is_petty(claim.total - disputed_total(list(disputes(claim)))):
            findings.append(finding("suspension_despite_complaint", "over a sum under complaint", "T8, D28a(2)"))
        if protection_on(case, suspension.date):
            findings.append(finding("suspension_while_protected", "while the customer was protected", "D28a(1)"))
    return findings
