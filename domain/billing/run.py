"""A billing run on one contract: the difference between what is owed and the invoices that stand (T7, T8)."""

from collections.abc import Iterable
from datetime import date
from operator import attrgetter, itemgetter

from msgspec import Struct

from domain.billing.charges import Charge, charges
from domain.billing.drafts import Drafts
from domain.billing.instalments import assumed_usage, billed_days, needing_instalments, unbilled_runs, why_assumed
from domain.billing.owed import Bill, Owed
from domain.case import Case
from domain.events.invoices import InvoiceIssued, Usage
from domain.prices.lines import RateMissing, price
from domain.values.calendar import DAY, Period, spanning
from domain.values.money import Currency, currency_on
from domain.values.phrases import Phrase, phrase


class Group(Struct):
    """Periods owed and settlements that stand, which hang together by the days that they share."""

    periods: list[Period] = []
    settlements: list[InvoiceIssued] = []
    last_day: date = date.min


class Run:
    """`invoices` are what is not yet issued on the case's day, under draft numbers."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._currency = currency_on(case.on)
        self._owed = Owed(case)
        self._drafts = Drafts(case)
        self._undeducted = list(case.issued.instalments)
        self._missing_rate = self._owed.missing_rate  # Nothing is billed from its day on.

        groups = _by_shared_days(self._owed.periods, case.issued.settlements)
        unsettled = [period for group in groups if not group.settlements for period in group.periods]
        # What cannot be worked out stands as it was billed.
        undecided = [group for group in groups if self._has_unknown_days(group.settlements)]
        self._settled = list(self._owed.periods)  # The days that are settled once this run is done.
        self._settled += [days for group in undecided for invoice in group.settlements for days in invoice.days]
        for group in groups:
            if group.settlements and group not in undecided:
                self._correct_settlements(group)
        self._correct_instalments(unsettled)
        for period in unsettled:
            self._settle(period)
        self._issue_instalments()
        missing_for_a_charge = self._issue_charges()

        self.invoices = self._drafts.in_order_of_issue()
        # What keeps the contract from being billed in full.
        self.missing_rate = self._missing_rate or missing_for_a_charge or self._owed.missing_buy_back_rate

    def _correct_settlements(self, group: Group) -> None:
        if self._is_as_owed(group):
            return
        instalments = []
        if group.periods:
            instalments = self._deduct_instalments(spanning(group.periods))
        bill = self._bill(group.periods, self._currency)
        restored = self._restore_instalments(group.settlements)
        has_several_periods = len(group.periods) > 1
        self._drafts.correct(group.settlements, bill, instalments, restores=restored, vat_by_period=has_several_periods)

    def _restore_instalments(self, settlements: list[InvoiceIssued]) -> list[InvoiceIssued]:
        """Those that they deducted stand again, with their own due days, if all their days need one again."""
        restored = []
        for settlement in settlements:
            for instalment, _ in self._case.issued.instalments_in(settlement):
                if not instalment.period.meets(settlement.period):  # An earlier correction has given it back.
                    continue
                billed = self._settled + [days for each in self._undeducted for days in each.days]
                if _count_days(self._needing_one(instalment, billed)) == _count_days(instalment.days):
                    restored.append(instalment)
                    self._undeducted.append(instalment)
        return restored

    def _needing_one(self, instalment: InvoiceIssued, billed: list[Period]) -> list[Period]:
        """Of its days."""
        return [run for days in instalment.days for run in needing_instalments(self._case, days, billed)]

    def _has_unknown_days(self, settlements: list[InvoiceIssued]) -> bool:
        for unknown in self._owed.unknown:
            if any(days.meets(unknown) for invoice in settlements for days in invoice.days):
                return True
        return False

    def _is_as_owed(self, group: Group) -> bool:
        """Totals are compared in the currency last billed in."""
        if len(group.settlements) > 1:
            return False
        invoice = group.settlements[0]
        return invoice.days == group.periods and self._bill(group.periods, invoice.currency).is_as_in(invoice)

    def _bill(self, periods: list[Period], currency: Currency) -> Bill:
        return sum((self._owed.bill(period, currency) for period in periods), Bill())

    def _correct_instalments(self, unsettled: list[Period]) -> None:
        if not self._undeducted:
            return
        settled = [days for invoice in self._drafts.with_those_issued().settlements for days in invoice.days]
        for invoice in list(self._undeducted):
            basis = self._owed.usage
            if any(period.meets(invoice.period) for period in unsettled):
                # A settlement that is about to deduct it is no reason to correct it first.
                basis = [each for each in basis if each.period not in unsettled]
            try:
                self._correct_instalment(invoice, settled, basis)
            except RateMissing:  # What cannot be worked out stands.
                continue

    def _correct_instalment(self, invoice: InvoiceIssued, settled: list[Period], basis: list[Usage]) -> None:
        """It is an estimate, so it is corrected only for days that need none, or when it is far too high."""
        case = self._case
        runs = self._needing_one(invoice, settled)
        usage: tuple[Usage, ...] = ()
        for run in runs:
            assumed, _ = assumed_usage(case, run, basis)
            usage += assumed
        all_days_need_one = _count_days(runs) == _count_days(invoice.days)
        lowest_that_stands = case.known.terms(case.on).instalment_tolerance * invoice.total
        if all_days_need_one and self._price(usage, invoice.currency).total >= lowest_that_stands:
            return
        correction = self._drafts.correct([invoice], self._price(usage, self._currency))
        self._undeducted.remove(invoice)
        if usage:
            self._undeducted.append(correction)

    def _settle(self, period: Period) -> None:
        bill = self._owed.bill(period, self._currency)
        self._drafts.add("settlement", period, bill, why_settled(period), self._deduct_instalments(period))

    def _deduct_instalments(self, period: Period) -> list[InvoiceIssued]:
        """Those that share a day with it. An earlier one is for days that cannot be settled, and stands."""
        deducted = [each for each in self._undeducted if each.period.meets(period)]
        self._undeducted = [each for each in self._undeducted if not each.period.meets(period)]
        return sorted(deducted, key=attrgetter("period"))

    def _issue_instalments(self) -> None:
        for run in unbilled_runs(self._case, billed_days(self._drafts.with_those_issued())):
            if self._is_held_up(run.last):
                return
            usage, assumptions = assumed_usage(self._case, run, self._owed.usage)
            try:
                self._drafts.add("instalment", run, self._price(usage, self._currency), why_assumed(assumptions))
            except RateMissing as missing:
                self._missing_rate = missing

    def _is_held_up(self, day: date) -> bool:
        return self._missing_rate is not None and day >= self._missing_rate.day

    def _issue_charges(self) -> RateMissing | None:
        """A charge whose own rate is missing waits alone. Returns the first such rate."""
        no_longer_owed = dict(self._case.issued.charges)
        first_missing = None
        for charge in charges(self._case):
            invoice = no_longer_owed.pop(charge.fact.key, None)
            day = charge.fact.date
            if self._is_held_up(day) or any(day in shared for shared in self._case.overlaps):
                continue
            try:
                self._issue_charge(charge, invoice)
            except RateMissing as missing:
                first_missing = first_missing or missing
        for invoice in no_longer_owed.values():
            if invoice.total:
                self._drafts.correct([invoice], Bill())
        return first_missing

    def _issue_charge(self, charge: Charge, invoice: InvoiceIssued | None) -> None:
        """`invoice` is the one that stands for it, if it was billed before."""
        bill = Bill.of(charge.lines(self._currency))
        if invoice:
            if Bill.of(charge.lines(invoice.currency)).total != invoice.total:
                self._drafts.correct([invoice], bill)
        elif bill.lines:
            period = Period(min(line.first_day for line in bill.lines), charge.fact.date)
            days = charge.payment_days
            self._drafts.add("charge", period, bill, charge.why, payment_days=days, charges=charge.fact.key)

    def _price(self, usage: tuple[Usage, ...], currency: Currency) -> Bill:
        return Bill.of(price(usage, self._case.tariff, self._case.curves, currency), usage)


def why_settled(period: Period) -> Phrase:
    return phrase("why_readings", first=period.first - DAY, last=period.last)


def _count_days(periods: Iterable[Period]) -> int:
    return sum(period.days for period in periods)


def _by_shared_days(owed: Iterable[Period], settlements: Iterable[InvoiceIssued]) -> list[Group]:
    """In order of day, and such that no day is in two groups."""
    every: list[tuple[Period, InvoiceIssued | None]] = [(period, None) for period in owed]
    every += [(invoice.period, invoice) for invoice in settlements]
    groups: list[Group] = []
    for period, invoice in sorted(every, key=itemgetter(0)):
        if not groups or period.first > groups[-1].last_day:
            groups.append(Group())
        group = groups[-1]
        group.last_day = max(group.last_day, period.last)
        if invoice:
            group.settlements.append(invoice)
        else:
            group.periods.append(period)
    return groups
