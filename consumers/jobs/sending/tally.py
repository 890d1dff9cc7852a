"""A sending run in figures."""

from collections import Counter
from decimal import Decimal

from consumers.jobs.sending.deciding import Decision
from consumers.jobs.sending.order import Order
from domain.events.sending import Way
from domain.values.money import ZERO
from domain.values.phrases import phrase
from infra.words.english import say
from projections import results
from projections.sending.parcels import Parcel

LISTED = 1_000
_WHY_HELD_BACK = {
    "payments_behind": phrase("held_back_payments_behind"),
    "parked_payment": phrase("held_back_parked_payment"),
    "later_facts": phrase("held_back_later_facts"),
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
        warnings: list[str] = []
        for reason, count in self._held_back.items():
            warnings.append(say("sending_held_back", count=count, why=_WHY_HELD_BACK[reason]))
        if count := self.counts["without_address"]:
            warnings.append(say("sending_without_person", count=count))
        if count := self.counts["skipped"]:
            warnings.append(say("sending_skipped", count=count, day=order.on))
        return warnings
