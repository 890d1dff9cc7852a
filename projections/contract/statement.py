"""Every charge, payment, allocation and interest period, with a running balance."""

from datetime import date

from domain.case import Case
from domain.values.money import ZERO, currency_on
from projections import results


def statement(case: Case, first_day: date | None) -> results.Statement:
    """Up to the case's day, and with what is known of earlier days by then."""
    ledger = case.itemised_ledger()
    entries = ledger.entries or []
    if first_day is None:
        first_day = case.signed.date
        if entries:
            first_day = min(first_day, entries[0].day)
    earlier = [entry for entry in entries if entry.day < first_day]
    opening = ZERO
    opening_currency = currency_on(first_day)
    if earlier and earlier[-1].balance:
        opening = earlier[-1].balance
        opening_currency = earlier[-1].currency
    return results.Statement.model_validate(
        {
            "contract_id": case.contract_id,
            "first_day": first_day,
            "last_day": case.on,
            "opening": opening,
            "opening_currency": opening_currency,
            "entries": entries[len(earlier) :],
            "closing": ledger.outstanding,
            "currency": ledger.currency,
        }
    )
