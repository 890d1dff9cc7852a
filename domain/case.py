"""One contract on one day: the place where the rules meet. Each conclusion is drawn when first asked for."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from datetime import date
from typing import Literal

from domain.account.arrears import Arrears
from domain.account.from_facts import brought_forward_postings, cost_postings, fact_postings
from domain.account.from_invoices import invoice_postings
from domain.account.issued import Issued
from domain.account.ledger import Ledger
from domain.account.postings import Posting
from domain.events.invoices import InvoiceIssued, Usage
from domain.events.known import Known
from domain.events.supply import SupplySuspended
from domain.lifecycle.termination import termination
from domain.lifecycle.transfers import Holder, holder_on, holders, spell_on
from domain.metering.curves import Curves
from domain.metering.lowering import Lowered, Overstated, lowered
from domain.metering.meter import Meter
from domain.metering.model_changes import ModelChange, model_changes
from domain.metering.supply import Supply
from domain.metering.suspensions import Suspension, suspensions
from domain.prices.price_lists import Prices, Tariff
from domain.values.calendar import DAY, FOREVER, Period
from domain.values.money import currency_on
from domain.values.once import once
from domain.values.phrases import phrase
from domain.values.reasons import Finding
from domain.values.references import generated_reference

Status = Literal["void", "pending", "active", "suspended", "ended"]
# Says why a suspension for non-payment was unlawful, on the account given. It is `collection.unlawful.why_unlawful`,
# which is handed in because it needs a case, while the case's account needs its verdict.
Judge = Callable[["Case", Ledger, SupplySuspended], list[Finding]]


class Case:
    def __init__(self, contract_id: str, known: Known, judge: Judge, earlier: Sequence["Case"] = ()) -> None:
        """`earlier` are the contracts of the same metering point that start before this one."""
        self.contract_id = contract_id
        self.known = known
        self._judge = judge
        self.signed = known.signed
        self.on = known.on
        self.catalogue = known.catalogue
        self.invoices = known.all(InvoiceIssued)
        self.neighbours = list(earlier)  # The point's other contracts. The later ones add themselves.
        for each in earlier:
            each.neighbours.append(self)
        self.supply = Supply(known, [each.span for each in earlier])
        self.termination = termination(known, self.supply)
        self.ends_on = self.termination.ends_on
        first = self.signed.starts_on
        self.span: Period = Period(first, self.ends_on or FOREVER)  # The days of supply.
        if known.is_void:
            self.span = Period(first, first - DAY)
        self.billable = self.span  # The days that are ours to bill.
        if self.signed.settled_to:
            self.billable = Period(self.signed.settled_to + DAY, self.span.last)

    def after(self, drafts: Sequence[InvoiceIssued]) -> "Case":
        """As it would be with these invoices issued."""
        later = copy(self)
        later.invoices = [*self.invoices, *drafts]
        for name in ("issued", "unlawful_suspensions", "ledger", "arrears"):
            vars(later).pop(name, None)
        return later

    @property
    def status(self) -> Status:
        return self.status_on(self.on)

    def status_on(self, day: date) -> Status:
        if self.known.is_void:
            return "void"
        if self.ends_on and day > self.ends_on:
            return "ended"
        if day < self.span.first:
            return "pending"
        if any(day in each.period for each in self.suspensions):
            return "suspended"
        return "active"

    @property
    def price_day(self) -> date:
        """The day asked, or the nearest day of supply."""
        return max(min(self.on, self.span.last), self.span.first)

    @property
    def prices(self) -> Prices | None:
        return self.tariff.prices(self.price_day, currency_on(self.price_day))

    @property
    def payment_reference(self) -> str:
        return self.signed.payment_reference or generated_reference(self.contract_id)

    @property
    def customer_id(self) -> str:
        return holder_on(self.holders, min(self.on, self.span.last))

    def days_held(self, day: date) -> Period:
        """The unbroken days of whoever holds the contract on that day. After its end, that is its last holder."""
        _, days = spell_on(self.holders, min(day, self.span.last))
        if self.span.last in days:
            return Period(days.first, date.max)
        return days

    @once
    def holders(self) -> list[Holder]:
        return holders(self.known)

    @once
    def tariff(self) -> Tariff:
        return Tariff(self.known, self.supply, self.termination.keeps_prices_from)

    @once
    def suspensions(self) -> list[Suspension]:
        return suspensions(self.known, self.span)

    @once
    def model_changes(self) -> list[ModelChange]:
        return [each for each in model_changes(self.known, self.supply, self.span) if each.fact.date in self.billable]

    @once
    def predecessor(self) -> "Case | None":
        """The contract that supplied the point until the eve of the first day that is ours to bill."""
        if self.billable:
            for other in self.neighbours:
                if other.span and other.span.last == self.billable.first - DAY:
                    return other
        return None

    @once
    def meter(self) -> Meter:
        return Meter(self.known, self.supply, self.billable, self.predecessor.meter if self.predecessor else None)

    @once
    def _lowered(self) -> Lowered:
        closing = Overstated()
        for other in self.neighbours:
            if other.predecessor is self and not closing:
                closing = other._lowered.opening
        return lowered(self.meter, closing, self.signed.register_digits)

    @property
    def usage(self) -> list[Usage]:
        """The kWh of each period between two readings that count, once those that were too high are lowered."""
        return self._lowered.periods

    @once
    def curves(self) -> Curves:
        return Curves(self.known.curves, self.span)

    @once
    def issued(self) -> Issued:
        return Issued(self.invoices)

    @once
    def unlawful_suspensions(self) -> dict[str, list[Finding]]:
        """By the suspension's key. Each is judged on the account as it stood with the lawful ones before it."""
        unlawful: dict[str, list[Finding]] = {}
        for number, each in enumerate(self.suspensions):
            if each.fact.reason == "non_payment" and each.fact.date in self.billable:
                ledger = self._ledger([x for x in self.suspensions[:number] if x.fact.key not in unlawful])
                if findings := self._judge(self, ledger, each.fact):
                    unlawful[each.fact.key] = findings
        return unlawful

    @once
    def ledger(self) -> Ledger:
        return self._ledger(self._lawful_suspensions())

    @once
    def arrears(self) -> Arrears:
        return Arrears(self.ledger, self.known)

    def itemised_ledger(self) -> Ledger:
        return self._ledger(self._lawful_suspensions(), itemise=True)

    def _lawful_suspensions(self) -> list[Suspension]:
        return [each for each in self.suspensions if each.fact.key not in self.unlawful_suspensions]

    def _ledger(self, costly: Sequence[Suspension], *, itemise: bool = False) -> Ledger:
        """`costly` are the suspensions whose costs the customer bears."""
        postings = [
            *brought_forward_postings(self.known),  # Within a day, these were issued first.
            *invoice_postings(self.issued, self.billable),
            *cost_postings(costly, self.billable.first),
            *fact_postings(self.known),
        ]
        postings.sort(key=Posting.sort_key)
        return Ledger(postings, self.catalogue, self.on, ends_on=self.ends_on, itemise=itemise)

    @once
    def overlaps(self) -> list[Period]:
        return sorted({shared for other in self.neighbours if (shared := self.billable & other.span)})

    def overlap_findings(self) -> Iterator[Finding]:
        for shared in self.overlaps:
            yield Finding.of(phrase("metering_point_overlap", period=shared), "T4", str(shared.first))
