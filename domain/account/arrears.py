"""Overdue principal as reminders, suspension and refusal count it (T4, T11)."""

from datetime import date
from decimal import Decimal

from domain.account.debts import Debt
from domain.account.ledger import Ledger
from domain.events.known import Known
from domain.values.money import ZERO, convert_amount, currency_on


class Arrears:
    """Each answer is for the end of a day up to the ledger's, in that day's currency."""

    def __init__(self, ledger: Ledger, known: Known) -> None:
        self._ledger = ledger
        self._known = known

    def debts(self, day: date, *, due_before: date | None = None) -> list[Debt]:
        """Those with principal that was due before `day`; none when that comes to a petty sum."""
        if self.is_petty(self.total(day, due_before=due_before), day):
            return []
        return self.overdue(day, due_before or day)

    def overdue(self, day: date, due_before: date) -> list[Debt]:
        return [debt for debt in self._ledger.debts if debt.due_on < due_before and debt.principal_on(day)]

    def total(self, day: date, *, due_before: date | None = None) -> Decimal:
        """Credit that is set aside for a payout counts against it."""
        overdue = sum((debt.principal_on(day) for debt in self.overdue(day, due_before or day)), ZERO)
        return max(overdue - self._ledger.set_aside_on(day), ZERO)

    def is_petty(self, amount: Decimal, day: date) -> bool:
        """Under 5 EUR, such as a late payment's interest leaves."""
        least = convert_amount(self._known.terms(day).petty_debt_eur, "EUR", currency_on(day))
        return amount <= 0 or amount < least
