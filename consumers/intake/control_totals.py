"""Sums to tick off against the system or the bank that a file came from."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from consumers.intake.items import Item
from consumers.messages.schemas import SCHEMAS
from domain.events.account import (
    CreditGranted,
    DebtWrittenOff,
    PaymentBooked,
    PaymentReversed,
    RefundPaid,
    RefundReturned,
    ReminderSent,
)
from domain.events.complaints import ComplaintFiled
from domain.events.contracts import BalanceBroughtForward, ContractSigned, InstalmentBroughtForward, UsageBroughtForward
from domain.events.supply import SupplyResumed, SupplySuspended, UnauthorisedUseFound
from domain.values.calendar import FOREVER
from domain.values.money import currency_on
from domain.values.phrases import Word
from infra.databases.base import Tx
from infra.words.english import Worded, say
from projections import results
from projections.dossiers.loading import Dossiers

# Any other type that no sum has a name for is counted under its own.
NAMES_BY_TYPE = {
    "meter.read": "readings",
    "meter.curve": "days of load curves",
    "reminder.sent": "reminders",
    "credit.granted": "granted credits",
    "debt.written_off": "write-offs",
    "protection.started": "protections",
    "supply.suspended": "suspensions",
    "supply.resumed": "resumptions",
}


class ControlTotals:
    """Of the messages that were not rejected, so the same file gives the same sums each time."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str | None]] = Counter()
        self._amounts: dict[tuple[str, str | None], Decimal] = {}
        self._products: set[str] = set()

    def add(self, items: Sequence[Item]) -> None:
        for item in items:
            if item.message is None or item.state in ("rejected", "skipped"):
                continue
            fact = item.message.fact
            match fact:
                case ContractSigned(product=product):
                    self._counts["contracts", None] += 1
                    self._products.add(product)
                case BalanceBroughtForward(amount=amount, currency=currency) if amount < 0:
                    self._add("credits", -amount, currency)
                case BalanceBroughtForward(amount=amount, currency=currency, part=part):
                    self._add("debts", amount, currency)
                    if part != "principal":
                        self._add(f"{part} among the debts", amount, currency)
                case InstalmentBroughtForward(total=total, currency=currency):
                    self._add("instalments", total, currency)
                case UsageBroughtForward(kwh=kwh, exported=exported):
                    self._add("earlier use", sum(kwh.values(), Decimal()), "kWh")
                    if exported:
                        self._add("earlier export", sum(exported.values(), Decimal()), "kWh")
                case PaymentBooked(amount=amount, currency=currency):
                    self._add("payments", amount, currency)
                case PaymentReversed(amount=Decimal() as amount, currency=str() as currency):
                    self._add("reversals", amount, currency)
                case RefundPaid(amount=amount, currency=currency):
                    self._add("payouts", amount, currency)
                case RefundReturned(amount=amount, currency=currency):
                    self._add("returned payouts", amount, currency)
                case CreditGranted() | DebtWrittenOff():
                    self._add(fact.TYPE, fact.amount, fact.currency)
                case ReminderSent():
                    self._add(fact.TYPE, fact.amount, currency_on(fact.date))
                case ComplaintFiled():
                    self._add(fact.TYPE, fact.disputed_amount, currency_on(fact.date))
                case SupplySuspended() | SupplyResumed() | UnauthorisedUseFound():
                    self._add(fact.TYPE, fact.cost, fact.currency or currency_on(fact.date))
                case _:
                    self._counts[fact.TYPE, None] += 1

    def _add(self, what: str, amount: Decimal | None, currency: str) -> None:
        self._counts[what, currency] += 1
        if amount is not None:
            self._amounts[what, currency] = self._amounts.get((what, currency), Decimal()) + amount

    def totals(self) -> list[results.Total]:
        return [
            results.Total(
                what=_in_words(what), count=count, amount=self._amounts.get((what, currency)), currency=currency
            )
            for (what, currency), count in self._counts.items()
        ]

    def warnings(self, tx: Tx) -> Iterator[Worded]:
        for product in sorted(self._products)[:1_000]:
            catalogue = Dossiers().shared(tx, product).catalogue(FOREVER)
            if not catalogue.price_changes:
                yield say("file_product_without_prices", product=product)


def _in_words(what: str) -> str:
    name = NAMES_BY_TYPE.get(what, what)
    if name in SCHEMAS:
        return say("control_total_of_type", code=name, type=Word("message_type", name))
    return say("control_total_named", what=Word("control_total", name))
