"""Money that has come in and is on no contract yet."""

from datetime import date, datetime
from decimal import Decimal

from consumers.intake.items import from_inbox
from domain.events.account import PaymentReversed
from domain.values.money import ZERO, convert_amount, currency_on
from infra.store import Store
from infra.tables import inbox
from infra.tables.inbox import InboxRow
from infra.tables.payment_marks import BankFact


def parked_money(store: Store, last_day: date, known_at: datetime) -> Decimal:
    """An entry that left the inbox since is still there as closed, so a past moment gives the same sum again."""
    total = ZERO
    after = 0
    with store.database.reading() as tx:
        while rows := inbox.money(tx, after, 500):
            after = rows[-1].id
            for row in rows:
                if _was_parked_at(row, known_at):
                    total += _amount(row, last_day)
    return total


def _was_parked_at(row: InboxRow, moment: datetime) -> bool:
    if datetime.fromisoformat(row.received_at) > moment:
        return False
    return not row.closed_at or datetime.fromisoformat(row.closed_at) > moment


def _amount(row: InboxRow, last_day: date) -> Decimal:
    """In the currency of the last day. A reversal counts against the payments."""
    message = from_inbox(row).message
    if message is None:
        return ZERO
    fact = message.fact
    if not isinstance(fact, BankFact) or not fact.amount or fact.date > last_day:
        return ZERO
    amount = convert_amount(fact.amount, currency_on(fact.date), currency_on(last_day))
    return -amount if isinstance(fact, PaymentReversed) else amount
