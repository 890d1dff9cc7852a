"""T7: credit is paid out once for each request."""

from collections.abc import Iterator

from domain.account.debts import amount_on
from domain.case import Case
from domain.documents.sent import Owed, Sent
from domain.events.account import RefundPaid, RefundRequested
from domain.events.documents import Payout
from domain.events.facts import MessageId
from domain.values.money import convert_amount, currency_on
from domain.values.references import generated_reference


def payouts(case: Case, sent: Sent) -> Iterator[Owed]:
    """Of the credit that there is, and at most that of the request's receipt."""
    request = _open_request(case, sent)
    if request is None:
        return
    received = case.known.received(request.date, request.channel)
    if received > case.on:
        return
    ledger = case.ledger
    at_receipt = convert_amount(amount_on(ledger.credit_by_day, received), currency_on(received), ledger.currency)
    amount = min(ledger.credit, at_receipt)
    if amount > 0:
        document = Payout(
            amount=amount,
            currency=ledger.currency,
            requested_on=request.date,
            request=MessageId(request.source, request.id),
            reference=generated_reference(f"{case.contract_id}\n{request.key}"),
        )
        yield Owed(document, request.id, case.customer_id)


def _open_request(case: Case, sent: Sent) -> RefundRequested | None:
    """The present holder's latest with an IBAN. A payout closes it, even one that came back or was taken back."""
    held = case.days_held(case.on)
    requests = [each for each in case.known.all(RefundRequested) if each.has_iban and each.date in held]
    if not requests:
        return None
    request = requests[-1]
    if sent.of_kind(Payout, request.id):
        return None
    if any(each.date >= request.date for each in (*case.known.all(RefundPaid), *sent.of_kind(Payout))):
        return None
    return request
