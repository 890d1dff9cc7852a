"""Overdue principal as reminders, suspension and refusal count it (T4, T11)."""

from datetime import date

from domain.account.debts import Debt
from domain.account.ledger import Ledger
from domain.events.account import ReminderSent
from domain.events.known import Known
from domain.events.supply import SupplySuspended
from domain.values.money import convert_amount, currency_on
from domain.values.reasons import Finding


class Arrears:
    def __init__(self, ledger: Ledger, known: Known) -> None:
        self._ledger = ledger
        self._known = known

    def on(self, day: date, *, due_before: date | None = None) -> list[Debt]:
        """What is open at the end of `day` and was due before it; nothing when that comes to a petty sum.

        Credit that is set aside for a payout counts against it.
        """
        due_before = due_before or day
        debts = [each for each in self._ledger.debts if each.due_on < due_before and each.principal_on(day)]
        if not debts:
            return debts
        petty = convert_amount(self._known.terms(day).petty_debt_eur, "EUR", currency_on(day))
        overdue = sum(each.principal_on(day) for each in debts) - self._ledger.set_aside_on(day)
        return debts if overdue > 0 and overdue >= petty else []

    def permitting_reminder(self, day: date) -> ReminderSent | None:
        """The first reminder, received by `day`, of principal that is still in arrears then."""
        received = (x for x in self._known.all(ReminderSent) if self._known.received(x.date, x.channel) <= day)
        return next((each for each in received if self.on(day, due_before=each.date)), None)

    def objection_to(self, suspension: SupplySuspended) -> Finding | None:
        """Why a suspension for non-payment was not permitted."""
        opening = f"Supply was suspended for non-payment on {suspension.date}"
        if not self.on(suspension.date):
            return Finding(
                "suspension_without_debt", f"{opening}, when no principal was overdue.", "T11", suspension.id
            )
        if self.permitting_reminder(suspension.date) is None:
            message = f"{opening}, before any reminder of the overdue debt was received."
            return Finding("suspension_without_reminder", message, "T11", suspension.id)
        return None
