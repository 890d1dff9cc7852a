"""Which payments were reversed (T10)."""

from collections.abc import Iterator

from domain.events.account import PaymentBooked, PaymentReversed
from domain.events.known import Known
from domain.values.money import convert_amount
from domain.values.phrases import phrase
from domain.values.reasons import Finding


def reversed_payments(known: Known) -> dict[str, PaymentReversed]:
    """By the payment's key. A reversal that gives only an amount takes the latest payment of that amount."""
    matched: dict[str, PaymentReversed] = {}
    payments = known.all(PaymentBooked)
    for reversal in sorted(known.all(PaymentReversed), key=lambda each: each.payment is None):
        if reversal.payment is not None:
            named = [each for each in payments if each.id == reversal.payment]
            # Two sources may use one id.
            candidates = [each for each in named if each.source == reversal.source] or named
        else:
            candidates = [
                each
                for each in payments
                if each.date <= reversal.date
                and each.key not in matched
                and convert_amount(each.amount, each.currency, reversal.currency or each.currency) == reversal.amount
            ]
        if candidates:
            matched.setdefault(candidates[-1].key, reversal)
    return matched


def reversal_findings(known: Known) -> Iterator[Finding]:
    if reversals := known.all(PaymentReversed):
        used = {reversal.key for reversal in reversed_payments(known).values()}
        for reversal in reversals:
            if reversal.key not in used:
                message = phrase("reversal_matches_no_payment", day=reversal.date)
                yield Finding("reversal_unmatched", message, "T10", reversal.id)
