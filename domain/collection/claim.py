"""A contract's arrears on one day, with the reminders that were sent for them (T11)."""

from datetime import date
from decimal import Decimal

from domain.account.arrears import Arrears
from domain.account.ledger import Ledger
from domain.case import Case
from domain.events.account import ReminderSent
from domain.events.bounces import never_received
from domain.events.sending import DocumentSent
from domain.lifecycle.transfers import holder_on
from domain.values.calendar import days_after
from domain.values.money import ZERO, convert_amount, currency_on


def reminders_to_the_holder(case: Case, day: date) -> list[ReminderSent]:
    """Those sent by that day. One to another holder counts for nothing, and nor does one that bounced."""
    held = case.days_held(day)
    holder = holder_on(case.holders, min(day, case.span.last))
    lost = never_received(case.known)
    # A transfer that is reported late puts a reminder into the days of someone whom it did not go to.
    lost |= {each.records for each in case.known.all(DocumentSent) if each.records and each.customer_id != holder}
    reminders = [each for each in case.known.all(ReminderSent) if each.id not in lost]
    return [each for each in reminders if held.first <= _written_on(each) and each.date <= day]


def _written_on(reminder: ReminderSent) -> date:
    return reminder.written_on or reminder.date


class Claim:
    """`day` is the case's, or an earlier one. All sums are in that day's currency."""

    def __init__(self, case: Case, ledger: Ledger, day: date) -> None:
        self.case = case
        self.ledger = ledger
        self.day = day
        self.currency = currency_on(day)
        self.arrears = Arrears(ledger, case.known)
        self.total = self.arrears.total(day)
        self.reminders = reminders_to_the_holder(case, day)
        self.received = [each for each in self.reminders if self.received_on(each) <= day]
        self.past_their_grace = [each for each in self.received if self.last_day_of_grace(each) < day]

    def is_petty(self, amount: Decimal) -> bool:
        return self.arrears.is_petty(amount, self.day)

    def converted(self, amount: Decimal, of_day: date) -> Decimal:
        return convert_amount(amount, currency_on(of_day), self.currency)

    def received_on(self, reminder: ReminderSent) -> date:
        return self.case.known.received(reminder.date, reminder.channel)

    def last_day_of_grace(self, reminder: ReminderSent) -> date:
        return days_after(self.received_on(reminder), self.case.known.terms(reminder.date).reminder_grace_days)

    def last_day_to_pay(self) -> date | None:
        """The latest `pay_by` that a reminder states, unless it has passed."""
        return max((each.pay_by for each in self.reminders if each.pay_by and each.pay_by >= self.day), default=None)

    def reminded(self, reminders: list[ReminderSent]) -> Decimal:
        """The arrears that were already overdue when one of these was sent."""
        if not reminders:
            return ZERO
        return self.arrears.total(self.day, due_before=reminders[-1].date)

    def unmet(self, reminder: ReminderSent) -> Decimal:
        """What it asked for, less all that was paid or put in a plan since, whatever T7 allocated that to."""
        written_on = _written_on(reminder)
        asked = ZERO
        for debt in self.ledger.debts:
            if debt.due_on < written_on:
                day, principal = debt.principal_before(written_on)
                asked += self.converted(principal, day)
        if reminder.amount is not None:
            asked = min(asked, self.converted(reminder.amount, reminder.date))
        left = asked - self._met_since(written_on)
        return max(min(left, self.reminded([reminder])), ZERO)

    def _met_since(self, first: date) -> Decimal:
        money = ZERO
        for posting in self.ledger.postings:
            if posting.kind in ("money_in", "write_off", "plan_part") and first <= posting.day <= self.day:
                money += self.converted(abs(posting.amount), posting.day)
        return money
