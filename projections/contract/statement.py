"""Every charge, payment, allocation and interest period, with a running balance."""

from datetime import date

from domain.case import Case
from domain.values.money import ZERO, currency_on
from projections import results


def statement(case: Case, first_day: date | None) -> results.Statement:
    """Up to the case's day, and with what is known of earlier days by then."""
    ledger = case.itemised_ledger()
    entries = ledger.entries or []
    first_day = first_day or min([case.signed.date, *(each.day for each in entries[:1])])
    earlier = [each for each in entries if each.day < first_day]
    opening = earlier[-1] if earlier and earlier[-1].balance else None
    return results.Statement.model_validate(
        {
            "contract_id": case.contract_id,
            "first_day": first_day,
            "last_day": case.on,
            "opening": opening.balance if opening else ZERO,
            "opening_currency": opening.currency if opening else currency_on(first_day),
            "entries": entries[len(earlier) :],
            "closing": ledger.outstanding,
            "currency": ledger.currency,
        }
    )
