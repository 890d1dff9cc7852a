"""One contract on one day: the place where the rules meet. Each conclusion is drawn when first asked for."""

from collections.abc import Iterator, Sequence
from copy import copy
from datetime import date
from typing import Literal

from msgspec import Struct

from domain.account.arrears import Arrears
from domain.account.issued import Issued
from domain.account.ledger import NEW, Carried, Ledger
from domain.account.postings import postings
from domain.events.invoices import InvoiceIssued
from domain.events.known import Known
from domain.lifecycle.termination import termination
from domain.lifecycle.transfers import Holder, holder_on, holders
from domain.metering.curves import Curves
from domain.metering.meter import Meter, SoFar
from domain.metering.supply import ModelChange, Supply, Suspension, model_changes, suspensions
from domain.prices.price_lists import Prices, Tariff
from domain.values.calendar import DAY, FOREVER, Period
from domain.values.money import currency_on
from domain.values.once import once
from domain.values.reasons import Finding
from domain.values.references import generated_reference

Status = Literal["void", "pending", "active", "suspended", "ended"]


class Past(Struct, frozen=True, array_like=True, gc=False):
    """What an earlier look at the contract concluded. It stands in for older invoices, payments and readings."""

    settled_to: date = date.min  # All days up to it are settled as owed.
    billed_to: date = date.min  # No day up to it lacks an instalment.
    meter: SoFar | None = None
    account: Carried = NEW


NO_PAST = Past()


class Case:
    def __init__(self, contract_id: str, known: Known, earlier: Sequence["Case"] = (), past: Past = NO_PAST) -> None:
        """`earlier` are the contracts of the same metering point that start before this one."""
        self.contract_id, self.known, self.past = contract_id, known, past
        self.neighbours = list(earlier)  # The later ones add themselves.
        for each in earlier:
            each.neighbours.append(self)
        self.signed, self.on, self.catalogue = known.signed, known.on, known.catalogue
        self.invoices = known.all(InvoiceIssued)
        self.supply = Supply(known, lambda day: any(day in each.span for each in earlier))
        self.termination = termination(known, self.supply)
        self.ends_on = self.termination.ends_on
        first = self.signed.starts_on
        self.span = Period(first, first - DAY if known.is_void else self.ends_on or FOREVER)
        # The days that are ours to bill: an earlier system has settled those before.
        self.billable = Period(self.signed.settled_to + DAY if self.signed.settled_to else first, self.span.last)

    def after(self, drafts: Sequence[InvoiceIssued]) -> "Case":
        """As it would be with these invoices issued."""
        later = copy(self)
        later.invoices = [*self.invoices, *drafts]
        for name in ("issued", "unlawful_suspensions", "ledger", "arrears"):
            vars(later).pop(name, None)
        return later

    @property
    def status(self) -> Status:
        if self.known.is_void:
            return "void"
        if self.ends_on and self.on > self.ends_on:
            return "ended"
        if self.on < self.span.first:
            return "pending"
        return "suspended" if any(each.resumed is None for each in self.suspensions) else "active"

    @property
    def price_day(self) -> date:
        """The day asked, or the nearest day of supply."""
        return max(min(self.on, self.span.last), self.span.first)

    @property
    def prices(self) -> Prices | None:
        tariff, day = self.tariff, self.price_day
        return self.catalogue.remembered((tariff.identity, day), lambda: tariff.prices(day, currency_on(day)))

    @property
    def payment_reference(self) -> str:
        return self.signed.payment_reference or generated_reference(self.contract_id)

    @property
    def customer_id(self) -> str:
        return holder_on(self.holders, min(self.on, self.span.last))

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
    def meter(self) -> Meter:
        if self.past.meter:
            return Meter(self.known, self.supply, self.billable, so_far=self.past.meter)
        before = (each.meter for each in self.neighbours if each.span and each.span.last == self.billable.first - DAY)
        return Meter(self.known, self.supply, self.billable, next(before, None) if self.billable else None)

    @once
    def curves(self) -> Curves:
        return Curves(self.known.curves, self.span)

    @once
    def issued(self) -> Issued:
        return Issued(self.invoices)

    @once
    def unlawful_suspensions(self) -> dict[str, Finding]:
        """By the suspension's key. Each is judged on the account as it stood with the lawful ones before it."""
        unlawful: dict[str, Finding] = {}
        for number, each in enumerate(self.suspensions):
            if each.fact.reason == "non_payment" and each.fact.date in self.billable:
                ledger = self._ledger([x for x in self.suspensions[:number] if x.fact.key not in unlawful])
                if finding := Arrears(ledger, self.known).objection_to(each.fact):
                    unlawful[each.fact.key] = finding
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
        every = postings(self.known, self.issued, self.billable, costly)
        return Ledger(every, self.catalogue, self.on, itemise=itemise, carried=self.past.account)

    @once
    def overlaps(self) -> list[Period]:
        return sorted({shared for other in self.neighbours if (shared := self.billable & other.span)})

    def overlap_findings(self) -> Iterator[Finding]:
        for shared in self.overlaps:
            message = (
                f"Another contract supplies this metering point {shared}; neither is billed for those days. End "
                "or amend one of them."
            )
            yield Finding("metering_point_overlap", message, "T4", str(shared.first))
