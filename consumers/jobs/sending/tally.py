"""A sending run in figures."""

from collections import Counter
from decimal import Decimal

from consumers.jobs.sending.deciding import Decision
from consumers.jobs.sending.order import Order
from domain.events.sending import Way
from domain.values.money import ZERO
from projections import results
from projections.sending.parcels import Parcel

LISTED = 1_000
_WHY_HELD_BACK = {
    "payments_behind": (
        "the store has no payment of the last working days. Load the bank's statement, or give --force if there is none"
    ),
    "parked_payment": "a parked payment may be for their contract. Assign or dismiss it: see `ugovor inbox list`",
    "later_facts": "what is known of a later day makes them wrong. Run again for today",
}


class Tally:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.warnings: list[str] = []
        self.specimens: dict[str, Parcel] = {}  # The first of each kind.
        self._documents: Counter[tuple[str, Way, str]] = Counter()  # By kind, way and currency.
        self._amounts: dict[tuple[str, Way, str], Decimal] = {}
        self._held_back: Counter[str] = Counter()
        self._problems: list[results.Unsent] = []

    def add_parcel(self, parcel: Parcel) -> None:
        document = parcel.owed.document
        amount, currency = document.money or (ZERO, "")
        key = (document.kind, parcel.way, currency)
        self._documents[key] += 1
        self._amounts[key] = self._amounts.get(key, ZERO) + amount
        self.counts["emailed" if parcel.way == "email" else "batched"] += 1
        self.specimens.setdefault(document.kind, parcel)

    def add_decision(self, decision: Decision) -> None:
        self.counts["contracts"] += 1
        self.counts["looked_at"] += 1
        self.counts["in_open_batches"] += decision.in_open_batches
        self.counts["without_address"] += decision.without_address
        self.counts["failed"] += len(decision.problems)
        if decision.skipped:
            self.counts["skipped"] += 1
        self._held_back.update(decision.held_back)
        self._problems += decision.problems[: LISTED - len(self._problems)]
        for each in decision.for_batches:
            self.add_parcel(each.parcel)

    def result(self, order: Order, batches: list[results.Batch]) -> results.SendingRun:
        totals = []
        for key, count in sorted(self._documents.items()):
            kind, way, currency = key
            amount = self._amounts[key] if currency else None
            totals.append(
                results.DocumentTotal(kind=kind, way=way, count=count, amount=amount, currency=currency or None)
            )
        return results.SendingRun(
            on=order.on,
            since=order.since,
            dry_run=order.dry_run,
            contracts=self.counts["contracts"],
            looked_at=self.counts["looked_at"],
            emailed=self.counts["emailed"],
            batched=self.counts["batched"],
            totals=totals,
            batches=batches,
            moved_to_post=self.counts["moved_to_post"],
            in_open_batches=self.counts["in_open_batches"],
            held_back=dict(self._held_back),
            without_address=self.counts["without_address"],
            skipped=self.counts["skipped"],
            failed=self.counts["failed"],
            problems=self._problems,
            warnings=[*self.warnings, *self._warnings_from_counts(order)],
        )

    def _warnings_from_counts(self, order: Order) -> list[str]:
        warnings = []
        for reason, count in self._held_back.items():
            warnings.append(f"Documents held back: {count}, since {_WHY_HELD_BACK[reason]}.")
        if count := self.counts["without_address"]:
            warnings.append(f"Documents that cannot go: {count}, since their person is erased or was not imported.")
        if count := self.counts["skipped"]:
            warnings.append(f"Contracts skipped: {count}, since something was sent for them after {order.on}.")
        return warnings
