"""Which payouts were made. One that the bank returns never was (T7)."""

from collections.abc import Iterator

from domain.events.account import RefundPaid, RefundRequested, RefundReturned
from domain.events.known import Known
from domain.values.money import convert_amount
from domain.values.phrases import phrase
from domain.values.reasons import Finding


def returned_payouts(known: Known) -> dict[str, RefundReturned]:
    """By the payout's key. A return takes the latest payout of its amount."""
    matched: dict[str, RefundReturned] = {}
    for returned in known.all(RefundReturned):
        for payout in reversed(known.all(RefundPaid)):
            is_of_that_amount = convert_amount(payout.amount, payout.currency, returned.currency) == returned.amount
            if is_of_that_amount and payout.date <= returned.date and payout.key not in matched:
                matched[payout.key] = returned
                break
    return matched


def payouts_made(known: Known) -> list[RefundPaid]:
    returned = returned_payouts(known)
    return [each for each in known.all(RefundPaid) if each.key not in returned]


def payout_findings(known: Known) -> Iterator[Finding]:
    matched = returned_payouts(known)
    for payout in known.all(RefundPaid):
        returned = matched.get(payout.key)
        if returned is None:
            continue
        requests = known.all(RefundRequested)
        if not any(each.date >= returned.date and each.date > payout.date for each in requests):
            message = phrase("payout_came_back", amount=returned.amount, currency=returned.currency, day=returned.date)
            yield Finding("refund_returned", message, "T7", returned.id)
    for returned in known.all(RefundReturned):
        if returned not in matched.values():
            message = phrase("return_matches_no_payout", day=returned.date)
            yield Finding("reversal_unmatched", message, "T7", returned.id)
