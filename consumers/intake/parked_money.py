"""Money that has come in and is on no contract yet."""

from datetime import date, datetime
from decimal import Decimal

from consumers.intake.items import from_inbox
from domain.events.account import PaymentBooked, PaymentReversed
from domain.values.money import ZERO, convert_amount, currency_on
from infra.store import Store
from infra.tables import inbox


def parked_money(store: Store, last_day: date, known_at: datetime) -> Decimal:
    """An entry that left the inbox since is still there as closed, so a past moment gives the same sum again."""
    total, after = ZERO, 0
    with store.database.reading() as tx:
        while rows := inbox.money(tx, after, 500):
            after = rows[-1].id
            for row in rows:
                left = datetime.fromisoformat(row.closed_at) if row.closed_at else None
                if datetime.fromisoformat(row.received_at) > known_at or (left and left <= known_at):
                    continue
                fact = message.fact if (message := from_inbox(row).message) else None
                if isinstance(fact, PaymentBooked | PaymentReversed) and fact.amount and fact.date <= last_day:
                    amount = convert_amount(fact.amount, currency_on(fact.date), currency_on(last_day))
                    total += amount if isinstance(fact, PaymentBooked) else -amount
    return total
