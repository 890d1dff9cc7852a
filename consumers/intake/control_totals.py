"""Sums to tick off against the system or the bank that a file came from."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from consumers.intake.items import Item
from domain.events.account import PaymentBooked, PaymentReversed, RefundPaid, RefundReturned
from domain.events.contracts import BalanceBroughtForward, ContractSigned, InstalmentBroughtForward
from domain.values.calendar import FOREVER
from domain.values.money import ZERO
from infra.databases.base import Tx
from projections import results
from projections.dossiers.loading import Dossiers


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
            match item.message.fact:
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
                case PaymentBooked(amount=amount, currency=currency):
                    self._add("payments", amount, currency)
                case PaymentReversed(amount=Decimal() as amount, currency=str() as currency):
                    self._add("reversals", amount, currency)
                case RefundPaid(amount=amount, currency=currency):
                    self._add("payouts", amount, currency)
                case RefundReturned(amount=amount, currency=currency):
                    self._add("returned payouts", amount, currency)

    def _add(self, what: str, amount: Decimal, currency: str) -> None:
        self._counts[what, currency] += 1
        self._amounts[what, currency] = self._amounts.get((what, currency), ZERO) + amount

    def totals(self) -> list[results.Total]:
        return [
            results.Total(what=what, count=count, amount=self._amounts.get((what, currency)), currency=currency)
            for (what, currency), count in self._counts.items()
        ]

    def warnings(self, tx: Tx) -> Iterator[str]:
        for product in sorted(self._products)[:1_000]:
            catalogue = Dossiers().shared(tx, product).catalogue(FOREVER)
            if not catalogue.price_changes:
                yield f"the product {product} has no price list, so its contracts cannot be billed yet"
