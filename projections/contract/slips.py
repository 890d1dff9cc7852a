"""What a customer is asked to pay, and by when. Nothing that is overdue is given a new day."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from domain.case import Case
from domain.values.money import ZERO
from projections import results


class Slip(Struct, frozen=True):
    amount: Decimal
    currency: str
    due_at_once: Decimal  # Part of `amount`.
    due_on: date | None  # The day for the rest of it.
    reference: str
    payer: results.Person
    purpose: str

    @property
    def rest(self) -> Decimal:
        return self.amount - self.due_at_once


def slip_for_all_that_is_open(case: Case, payer: results.Person) -> Slip:
    """What is not yet overdue is due with the oldest part of it."""
    ledger = case.ledger
    not_yet_due = [debt for debt in ledger.open if debt.principal and debt.due_on >= case.on]
    rest = sum((debt.principal for debt in not_yet_due), ZERO)
    return Slip(
        amount=ledger.open_total,
        currency=ledger.currency,
        due_at_once=ledger.open_total - rest,
        due_on=min((debt.due_on for debt in not_yet_due), default=None),
        reference=case.payment_reference,
        payer=payer,
        purpose=f"Ugovor {case.contract_id}",
    )
