"""T7: credit is paid out once for each request."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.account.debts import amount_on
from domain.account.payouts import payouts_made, returned_payouts
from domain.case import Case
from domain.documents.sent import Owed, Sent
from domain.events.account import RefundPaid, RefundRequested
from domain.events.documents import Payout
from domain.events.facts import MessageId
from domain.events.sending import DocumentSent
from domain.values.money import convert_amount, currency_on
from domain.values.references import generated_reference


def payouts(case: Case, sent: Sent) -> Iterator[Owed]:
    """Of the credit that there is, and at most that of the request's receipt."""
    request = _unpaid_request(case, sent)
    if request is None:
        return
    received = case.known.received(request.date, request.channel)
    if received > case.on:
        return
    amount = min(case.ledger.credit, _left_of_the_credit_on(case, sent, received))
    if amount > 0:
        document = Payout(
            amount=amount,
            currency=case.ledger.currency,
            requested_on=request.date,
            request=MessageId(request.source, request.id),
            reference=generated_reference(f"{case.contract_id}\n{request.key}"),
        )
        yield Owed(document, request.id, case.customer_id)


def _unpaid_request(case: Case, sent: Sent) -> RefundRequested | None:
    """The latest of the present holder's that have an IBAN, unless it was paid."""
    held = case.days_held(case.on)
    requests = [each for each in case.known.all(RefundRequested) if each.has_iban and each.date in held]
    if not requests or _was_paid(case, sent, requests[-1]):
        return None
    return requests[-1]


def _was_paid(case: Case, sent: Sent, request: RefundRequested) -> bool:
    """By us or by hand. One that came back counts too, unless the request has since been replaced."""
    for sending in sent.of_kind(Payout, request.id):
        assert isinstance(sending.document, Payout)
        if sending.document.request.key == request.key or not _came_back(case, sending):
            return True
    ours = {sending.records for sending in sent.of_kind(Payout)}
    return any(each.date >= request.date and each.id not in ours for each in case.known.all(RefundPaid))


def _came_back(case: Case, sending: DocumentSent) -> bool:
    returned = returned_payouts(case.known)
    return any(each.id == sending.records and each.key in returned for each in case.known.all(RefundPaid))


def _left_of_the_credit_on(case: Case, sent: Sent, day: date) -> Decimal:
    """That day's credit, less what has gone to the bank from that day on for an earlier request."""
    currency = case.ledger.currency
    credit = amount_on(case.ledger.credit_by_day, day)
    for paid in payouts_made(case.known):
        if paid.date == day:  # The ledger gives the credit after it.
            credit += paid.amount
    left = convert_amount(credit, currency_on(day), currency)
    for sending in sent.of_kind(Payout):
        assert isinstance(sending.document, Payout)
        if sending.date >= day and not _came_back(case, sending):
            left -= convert_amount(sending.document.amount, sending.document.currency, currency)
    return left
