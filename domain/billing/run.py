"""A billing run on one contract: the difference between what is owed and the invoices that stand (T7, T8)."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import reduce
from operator import add, attrgetter, itemgetter
from typing import Any

from msgspec.structs import replace

from domain.account.issued import Issued
from domain.account.ledger import Ledger
from domain.billing.charges import charges
from domain.billing.instalments import assumed_usage, billed_days, needing_instalments, unbilled_runs
from domain.billing.owed import Bill, Owed
from domain.billing.threshold import ABOVE
from domain.case import Case
from domain.events.invoices import InvoiceIssued, Kind, Line, Usage, pack, total_in
from domain.lifecycle.transfers import holder_on
from domain.prices.lines import RateMissing, price
from domain.values.calendar import DAY, Period, days_after, spanning
from domain.values.money import ZERO, Currency, currency_on
from domain.values.tariff_models import layout

_KINDS: tuple[Kind, ...] = ("correction", "settlement", "instalment", "charge")


class Run:
    """`invoices` are what is not yet issued on the case's day, under draft numbers."""

    def __init__(self, case: Case, *, instalments_hold: bool = False) -> None:
        """`instalments_hold` vouches that nothing which bears on the instalments has come since the last run."""
        self._case, self._issued, self._after = case, case.issued, case.past.settled_to
        self._owed = Owed(case, self._after)
        self._currency = currency_on(case.on)
        self.obstacle = self._owed.obstacle
        self.invoices: list[InvoiceIssued] = []
        self._undeducted = list(self._issued.instalments)
        self._undecided: list[InvoiceIssued] = []  # They stand only because what is owed cannot be worked out.
        unsettled = self._correct_settlements()
        if not instalments_hold:
            self._correct_instalments(unsettled)
        for period in unsettled:
            reason = f"the kWh between the readings of {period.first - DAY} and {period.last}"
            self._issue("settlement", period, self._owed.bill(period, self._currency), reason, self._deduct(period))
        self._issue_instalments()
        self._charge()
        self.invoices.sort(key=lambda invoice: (_KINDS.index(invoice.kind), invoice.period))

    def settled_to(self) -> date:
        """Once its invoices are issued, all days up to this one are settled as owed."""
        day = max(self._after, self._case.billable.first - DAY)
        for each in sorted(self._standing().settlements, key=attrgetter("period")):
            is_as_owed = each not in self._undecided and not any(each.period & gap for gap in self._owed.unknown)
            if each.period.first == day + DAY and is_as_owed:
                day = each.period.last
        return day

    def _correct_settlements(self) -> list[Period]:
        """Returns the periods owed that no invoice covers."""
        unsettled, unknown = [], self._owed.unknown
        later = [each for each in self._issued.settlements if each.period.last > self._after]
        for periods, billed in _sharing_days(self._owed.periods, later):
            if not billed:
                unsettled += periods
            elif unknown and any(days.meets(gap) for each in billed for days in each.days for gap in unknown):
                self._undecided += billed
            else:
                self._correct_periods(periods, billed)
        return unsettled

    def _correct_periods(self, periods: list[Period], billed: list[InvoiceIssued]) -> None:
        def priced(currency: Currency) -> Bill:
            return reduce(add, [self._owed.bill(period, currency) for period in periods] or [Bill()])

        if len(billed) > 1 or billed[0].days != periods or not priced(billed[0].currency).is_as_in(billed[0]):
            instalments = self._deduct(spanning(periods)) if periods else []
            self._correct(billed, priced(self._currency), instalments, vat_by_period=len(periods) > 1)

    def _correct_instalments(self, unsettled: list[Period]) -> None:
        """An instalment is an estimate, so it is corrected only for days that need none, or when it is far too high."""
        if not self._undeducted:
            return
        case, since = self._case, min(each.period.first for each in self._undeducted)
        settled = [days for each in self._standing().settlements if each.period.last >= since for days in each.days]
        tolerance = case.known.terms(case.on).instalment_tolerance
        for invoice in list(self._undeducted):
            basis = self._owed.usage
            if any(period.meets(invoice.period) for period in unsettled):
                # A settlement that is about to deduct it is no reason to correct it first.
                basis = [each for each in basis if each.period not in unsettled]
            runs = [run for days in invoice.days for run in needing_instalments(case, days, settled)]
            usage = tuple(each for run in runs for each in assumed_usage(case, run, basis)[0])
            with suppress(RateMissing):  # What cannot be worked out stands.
                has_spare_days = sum(run.days for run in runs) < sum(days.days for days in invoice.days)
                if has_spare_days or self._price(usage, invoice.currency).total < tolerance * invoice.total:
                    correction = self._correct([invoice], self._price(usage, self._currency))
                    self._undeducted.remove(invoice)
                    self._undeducted += [correction] * bool(usage)

    def _deduct(self, period: Period) -> list[InvoiceIssued]:
        """The instalments that share a day with it. An earlier one is for days that cannot be settled, and stands."""
        taken = sorted((each for each in self._undeducted if each.period.meets(period)), key=attrgetter("period"))
        self._undeducted = [each for each in self._undeducted if each not in taken]
        return taken

    def _issue_instalments(self) -> None:
        for run in unbilled_runs(self._case, billed_days(self._standing())):
            if self.obstacle and run.last >= self.obstacle.day:
                return
            usage, reason = assumed_usage(self._case, run, self._owed.usage)
            try:
                self._issue("instalment", run, self._price(usage, self._currency), reason)
            except RateMissing as missing:
                self.obstacle = missing

    def _charge(self) -> None:
        """A charge whose own rate is missing waits alone."""
        case, billed, unpriced = self._case, dict(self._issued.charges), None
        for charge in charges(case):
            invoice, day = billed.pop(charge.fact.key, None), charge.fact.date
            if any(day in shared for shared in case.overlaps) or (self.obstacle and day >= self.obstacle.day):
                continue
            try:
                bill = Bill.of(charge.lines(self._currency))
                if invoice and Bill.of(charge.lines(invoice.currency)).total != invoice.total:
                    self._correct([invoice], bill)
                elif bill.lines and not invoice:
                    period = Period(min(line.first_day for line in bill.lines), day)
                    self._issue(
                        "charge", period, bill, charge.reason, days=charge.payment_days, charges=charge.fact.key
                    )
            except RateMissing as missing:
                unpriced = unpriced or missing
        for invoice in billed.values():
            if invoice.total:
                self._correct([invoice], Bill())
        self.obstacle = self.obstacle or unpriced or self._owed.unbought

    def _standing(self) -> Issued:
        return Issued([*self._case.invoices, *self.invoices]) if self.invoices else self._issued

    def _price(self, usage: tuple[Usage, ...], currency: Currency) -> Bill:
        return Bill.of(price(usage, self._case.tariff, self._case.curves, currency), usage)

    def _correct(
        self, billed: list[InvoiceIssued], bill: Bill, instalments: Sequence[InvoiceIssued] = (), **more: Any
    ) -> InvoiceIssued:
        period = spanning([each.period for each in bill.usage] or [each.period for each in billed])
        reason = f"corrects {', '.join(each.id for each in billed)}: {_difference(billed, bill)}"
        first = min(self._issued.first(each).id for each in billed)
        return self._issue("correction", period, bill, reason, [*billed, *instalments], corrects=first, **more)

    def _issue(
        self,
        kind: Kind,
        period: Period,
        bill: Bill,
        reason: str,
        deducts: Sequence[InvoiceIssued] = (),
        days: int | None = None,
        **more: Any,
    ) -> InvoiceIssued:
        on = self._case.on
        deducted = [total_in(self._currency, each) for each in deducts]
        deducted += (total_in(self._currency, each) for each in bill.brought_forward)
        deducted += (-total_in(self._currency, x) for each in deducts for x in each.brought_forward)
        invoice = InvoiceIssued(
            date=on,
            id=f"draft-{len(self.invoices):05}",
            kind=kind,
            currency=self._currency,
            due_on=days_after(on, self._case.known.terms(on).payment_days if days is None else days),
            period=period,
            packed_lines=pack(bill.lines),
            net=bill.net,
            vat=bill.vat,
            deducted=sum(deducted, ZERO),
            reason=reason,
            packed_usage=pack(bill.usage),
            deducts=tuple(each.id for each in deducts),
            brought_forward=bill.brought_forward,
            bought=bill.bought,
            **more,
        )
        self.invoices.append(invoice)
        return invoice


def with_sum_to_pay(case: Case, drafts: list[InvoiceIssued], afterwards: Ledger) -> list[InvoiceIssued]:
    """One of them asks for all that is open once they are issued, so that a customer gets one sum."""
    asker = asking(case, drafts)
    return [replace(each, to_pay=afterwards.to_pay if each is asker else ZERO) for each in drafts]


def asking(case: Case, run: Sequence[InvoiceIssued]) -> InvoiceIssued | None:
    """The last that is addressed to the present holder, since the debt has gone with the contract."""
    return next((x for x in reversed(run) if holder_on(case.holders, x.period.last) == case.customer_id), None)


def numbered(drafts: Sequence[InvoiceIssued], numbers: Iterable[str]) -> list[InvoiceIssued]:
    """One contract's drafts under their real numbers, also where one deducts another."""
    real = {draft.id: number for draft, number in zip(drafts, numbers, strict=False)}
    return [
        replace(x, source="ugovor", id=real.get(x.id, x.id), deducts=tuple(real.get(each, each) for each in x.deducts))
        for x in drafts
    ]


def _sharing_days(
    owed: Iterable[Period], billed: Iterable[InvoiceIssued]
) -> Iterator[tuple[list[Period], list[InvoiceIssued]]]:
    """Periods and invoices in groups, such that no day is in two of them."""
    every: list[tuple[Period, InvoiceIssued | None]] = [(period, None) for period in owed]
    every += ((invoice.period, invoice) for invoice in billed)
    periods, invoices, last = list[Period](), list[InvoiceIssued](), date.min
    for period, invoice in sorted(every, key=itemgetter(0)):
        if period.first > last > date.min:
            yield periods, invoices
            periods, invoices = [], []
        invoices.append(invoice) if invoice else periods.append(period)
        last = max(last, period.last)
    if every:
        yield periods, invoices


def _difference(billed: Sequence[InvoiceIssued], bill: Bill) -> str:
    before = [usage for each in billed for usage in each.usage]
    if not bill.lines:
        return "its days were not supplied, or are no longer billed this way" if before else "it is no longer owed"
    was, now = (" and ".join(str(each.period) for each in usage) for usage in (before, bill.usage))
    if was != now:
        return f"the days to bill are now {now}, not {was}"
    was, now = (
        ", ".join(f"{x} {each.kwh[x]}" for each in usage for x in layout(each.kwh)) for usage in (before, bill.usage)
    )
    if was != now:
        return f"it now comes to {now} kWh, not {was}"
    if [each.exported for each in before] != [each.exported for each in bill.usage]:
        return "the kWh exported are no longer the same"
    if _above([x for each in billed for x in each.lines]) != _above(bill.lines):
        return f"{_above(bill.lines)} of its kWh are now above the half-year's threshold"
    if tuple(x for each in billed for x in each.brought_forward) != bill.brought_forward:
        return "the instalments brought forward are no longer those that it deducted"
    return "a price, a rate or something else that it was priced by has changed"


def _above(lines: Sequence[Line]) -> int:
    return sum(int(each.quantity) for each in lines if each.code == ABOVE)
