"""Why a cut for non-payment was unlawful. The other obstacles are caution, and judge nobody."""

from domain.account.ledger import Ledger
from domain.case import Case
from domain.collection.claim import Claim
from domain.collection.disputes import disputed_total, disputes
from domain.collection.protections import protection_on
from domain.events.supply import SupplySuspended
from domain.values.phrases import Phrase, phrase
from domain.values.reasons import Finding


def why_unlawful(case: Case, ledger: Ledger, suspension: SupplySuspended) -> list[Finding]:
    """`ledger` is the account without this suspension's costs."""
    claim = Claim(case, ledger, suspension.date)

    def finding(why: Phrase, article: str) -> Finding:
        message = phrase("suspended_unlawfully", day=suspension.date, why=why)
        return Finding(why.code, message, article, suspension.id)

    findings = []
    if claim.is_petty(claim.total):
        findings.append(finding(phrase("suspension_without_debt"), "T11"))
    elif claim.is_petty(claim.reminded(claim.received)):
        findings.append(finding(phrase("suspension_without_reminder"), "T11"))
    else:
        if pay_by := claim.last_day_to_pay():
            findings.append(finding(phrase("suspension_too_early", pay_by=pay_by), "D10(11)"))
        if claim.is_petty(claim.total - disputed_total(list(disputes(claim)))):
            findings.append(finding(phrase("suspension_despite_complaint"), "T8, D28a(2)"))
        if protection_on(case, suspension.date):
            findings.append(finding(phrase("suspension_while_protected"), "D28a(1)"))
    return findings
