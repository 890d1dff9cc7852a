"""The balance: debts, money in, and default interest, day by day (T7, T10).

An invoice or a cost opens a debt. Money in becomes credit, and at the end of each day the credit pays what is open.
Interest is worked out, and rounded, before anything pays a debt, at the changeover to the euro, and on the day asked.
"""

from bisect import insort
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Literal

from msgspec import Struct

from domain.account import interest
from domain.account.debts import PARTS, AmountsByDay, Debt, amount_on
from domain.account.postings import BUY_BACK_LABEL, Label, Posting
from domain.account.remarks import remark
from domain.events.catalogue import DEFAULT_INTEREST, Catalogue
from domain.values.calendar import DAY, Period
from domain.values.money import EURO_DAY, KUNA_PER_EURO, ZERO, Currency, Part, convert_amount, currency_on
from domain.values.phrases import Phrase, Word, phrase
from domain.values.reasons import Finding

EntryKind = Literal[Label, "allocation", "interest", "set aside", "recovery", "changeover"]


class Entry(Struct, frozen=True):
    """A line of the statement. `amount` moves the balance; an allocation moves `allocated` within it."""

    day: date
    kind: EntryKind
    reference: str
    text: Phrase
    article: str
    currency: Currency
    amount: Decimal
    balance: Decimal
    allocated: Decimal | None = None


class Ledger:
    def __init__(
        self,
        postings: Sequence[Posting],
        catalogue: Catalogue,
        on: date,
        *,
        ends_on: date | None,
        itemise: bool = False,
    ) -> None:
        """`postings` are sorted by `sort_key`. With `itemise`, it also writes the statement's `entries`."""
        self.on = on
        self.postings = postings
        self.currency: Currency = "HRK"  # Until the changeover is passed.
        self.debts: list[Debt] = []  # All, paid or not, in the order in which they were charged.
        self.open: list[Debt] = []  # Oldest due first, then in order of issue.
        self.credit = ZERO  # It includes what is set aside.
        self.accrued: dict[Currency, Decimal] = {"HRK": ZERO, "EUR": ZERO}  # All interest so far, paid or not.
        self.written_off: dict[str, Decimal] = {}  # By the fact's key: how much was really written off.
        self.unrecovered = ZERO  # Of all that was written off.
        self.recovered: dict[date, Decimal] = {}  # By day: money in that made up for what was written off.
        self.unpaid_interest_or_costs: AmountsByDay = []  # After each day that has postings.
        self.credit_by_day: AmountsByDay = []  # Likewise.
        self.entries: list[Entry] = []
        self.findings: list[Finding] = []
        self._ends_on = ends_on
        self._itemise = itemise
        self._rates = catalogue.rate(DEFAULT_INTEREST)
        self._set_aside: AmountsByDay = []  # The part of the credit that waits for a payout.
        self._may_recover = ZERO  # Of the day's money in.
        for day, days_postings in groupby(postings, attrgetter("day")):
            self._convert_if_euro_day(day)
            for posting in days_postings:
                self._post(posting)
            self._spend_credit(day)
            self.unpaid_interest_or_costs.append((day, self.total("interest") + self.total("costs")))
            self.credit_by_day.append((day, self.credit))
        self._convert_if_euro_day(on)
        self._accrue(on)

    def total(self, part: Part) -> Decimal:
        return sum([debt.left_of(part) for debt in self.open], ZERO)

    def set_aside_on(self, day: date) -> Decimal:
        return amount_on(self._set_aside, day)

    @property
    def overdue(self) -> Decimal:
        return sum((debt.principal for debt in self.open if debt.due_on < self.on), ZERO)

    @property
    def open_total(self) -> Decimal:
        return sum((debt.total for debt in self.open), ZERO)

    @property
    def outstanding(self) -> Decimal:
        return self.open_total - self.credit

    def _post(self, posting: Posting) -> None:
        match posting.kind:
            case "invoice":
                self._owe(posting, "principal")
            case "interest":
                self._owe(posting, "interest")
            case "cost":
                self._owe(posting, "costs")
            case "lowering":
                self._lower(posting)
            case "money_in":
                self._take_in(posting)
            case "write_off":
                self._write_off(posting)
            case "set_aside":
                self._set_credit_aside(posting)
            case "payout":
                self._pay_out(posting)
            case "plan_part":
                self._take_into_a_plan(posting)
            case "note":
                self._enter_posting(posting, posting.amount)

    def _owe(self, posting: Posting, part: Part) -> None:
        self._open_debt(posting, part, posting.amount)
        self._enter_posting(posting, posting.amount)

    def _open_debt(self, posting: Posting, part: Part, amount: Decimal) -> None:
        if not amount:
            return
        due_on = posting.due_on or posting.day
        debt = Debt(posting, due_on, interest_to=max(due_on, posting.day))
        debt.set_left(posting.day, part, amount)
        self.debts.append(debt)
        insort(self.open, debt, key=attrgetter("due_on"))

    def _lower(self, posting: Posting) -> None:
        """A lowering is posted on its invoice's own day, so nothing of that invoice has been paid yet."""
        for debt in reversed(self.debts):
            # An invoice can open a second debt, for a buy-back that it takes back.
            if debt.posting.fact.id == posting.lowers and debt.posting.label != BUY_BACK_LABEL:
                debt.set_left(posting.day, "principal", debt.principal + posting.amount)
                break
        self._enter_posting(posting, posting.amount)

    def _take_in(self, posting: Posting) -> None:
        self._accrue(posting.day)
        money = -posting.amount
        self.credit += money
        is_after_the_end = self._ends_on is not None and posting.day > self._ends_on
        if is_after_the_end or posting.is_given_back:
            self._may_recover += money
        self._enter_posting(posting, posting.amount)

    def _write_off(self, posting: Posting) -> None:
        """It lowers what is open like money in, but never makes credit."""
        day = posting.day
        self._accrue(day)
        self._spend_credit(day)  # The day's real money goes first.
        taken = min(-posting.amount, self.open_total)
        self.written_off[posting.fact.key] = taken
        self.unrecovered += taken
        self.credit += taken
        self._enter_posting(posting, ZERO - taken)
        before = [(debt, debt.principal) for debt in self.open]
        self._spend_credit(day)  # This spreads the write-off over the debts, in the same order.
        for debt, principal in before:
            if debt.principal < principal:
                debt.is_written_off = True

    def _set_credit_aside(self, posting: Posting) -> None:
        """T7: the credit that there is on the day of a request pays no later charge."""
        day = posting.day
        self._spend_credit(day)
        self._set_aside.append((day, self.credit))
        if self._itemise:
            text = phrase("entry_set_aside", amount=self.credit)
            self._enter(day, "set aside", posting.fact.id, text, "T7", allocated=self.credit or None)

    def _pay_out(self, posting: Posting) -> None:
        """It ends the setting aside. What it pays beyond the credit becomes principal, due that day."""
        day = posting.day
        self._spend_credit(day)
        if self.set_aside_on(day) > posting.amount:  # The rest is free again and will pay debts, as money in does.
            self._accrue(day)
        self._set_aside.append((day, ZERO))
        from_credit = min(posting.amount, self.credit)
        self.credit -= from_credit
        self._open_debt(posting, "principal", posting.amount - from_credit)
        self._enter_posting(posting, posting.amount)

    def _take_into_a_plan(self, posting: Posting) -> None:
        """A part takes over what is open, in the order in which money would pay it, as principal with a new due day."""
        day = posting.day
        self._accrue(day)
        self._spend_credit(day)
        others = [debt for debt in self.open if debt.posting.fact is not posting.fact]
        taken = ZERO
        for debt, part, amount in _in_order_of_payment(others, posting.amount):
            debt.set_left(day, part, debt.left_of(part) - amount)
            if part == "principal":
                debt.plans += (posting.fact.key,)
            taken += amount
        self._open_debt(posting, "principal", taken)
        if taken and self._itemise:
            text = phrase("entry_plan_part", amount=taken, part=posting.name, due_on=posting.due_on or day)
            self._enter(day, posting.label, posting.reference, text, "T7", allocated=taken)

    def _spend_credit(self, day: date) -> None:
        """It pays what is open, and closes the debts that are paid."""
        free = self.credit - self.set_aside_on(day)
        for debt, part, amount in _in_order_of_payment(self.open, free):
            self._allocate(day, debt, part, amount)
            free -= amount
        self.open = [debt for debt in self.open if debt.total]
        if self._may_recover:
            self._recover(day, min(self._may_recover, free, self.unrecovered))
            self._may_recover = ZERO

    def _recover(self, day: date, amount: Decimal) -> None:
        """A write-off never becomes credit. So money that finds nothing open makes up for it first."""
        if not amount:
            return
        self.credit -= amount
        self.unrecovered -= amount
        self.recovered[day] = amount
        if self._itemise:
            self._enter(day, "recovery", "", phrase("entry_recovery", amount=amount), "T7", amount)

    def _allocate(self, day: date, debt: Debt, part: Part, paid: Decimal) -> None:
        debt.set_left(day, part, debt.left_of(part) - paid)
        self.credit -= paid
        if self._itemise:
            text = phrase("entry_allocation", amount=paid, part=Word("part_paid", part), debt=debt.posting.name)
            self._enter(day, "allocation", debt.posting.reference, text, "T7", allocated=paid)

    def _accrue(self, day: date) -> None:
        """T10: on each open principal, for the days after its due day, through `day`."""
        for debt in self.open:
            if debt.interest_to >= day:
                continue
            days = Period(debt.interest_to + DAY, day)
            debt.interest_to = day
            if debt.principal:
                self._add_interest(debt, days)

    def _add_interest(self, debt: Debt, days: Period) -> None:
        rates = self._rates.pieces(days)
        amount = interest.interest_on(debt.principal, rates)
        debt.interest += amount
        self.accrued[self.currency] += amount
        lacking = interest.first_day_without_a_rate(rates)
        if lacking and not self.findings:  # Only the first such day is reported.
            message = phrase("no_default_interest_rate", day=lacking)
            self.findings.append(Finding("rate_missing", message, "T10", f"interest {lacking}"))
        if self._itemise:
            pieces = interest.days_and_rates(rates)
            text = phrase("entry_interest", principal=debt.principal, debt=debt.posting.name, days=days, rates=pieces)
            self._enter(days.last, "interest", debt.posting.reference, text, "T10", amount)

    def _convert_if_euro_day(self, day: date) -> None:
        """On the first one, interest is rounded in kuna, and then each open item is converted on its own."""
        if self.currency == currency_on(day):
            return
        self._accrue(EURO_DAY - DAY)
        in_kuna = self.outstanding
        is_anything_open = bool(self.open or self.credit)
        for debt in self.open:
            for part in PARTS:
                debt.set_left(EURO_DAY, part, _in_euro(debt.left_of(part)))
        self._set_aside.append((EURO_DAY, _in_euro(self.set_aside_on(EURO_DAY))))
        self.credit = _in_euro(self.credit)
        self.credit_by_day.append((EURO_DAY, self.credit))
        self.unrecovered = _in_euro(self.unrecovered)
        self.currency = "EUR"
        if is_anything_open and self._itemise:
            text = phrase("entry_changeover", kuna=in_kuna, euro=self.outstanding, rate=KUNA_PER_EURO)
            self._enter(EURO_DAY, "changeover", "", text, "", self.outstanding - in_kuna)

    def _enter_posting(self, posting: Posting, amount: Decimal) -> None:
        if self._itemise:
            self._enter(posting.day, posting.label, posting.reference, remark(posting), posting.article, amount)

    def _enter(
        self,
        day: date,
        kind: EntryKind,
        reference: str,
        text: Phrase,
        article: str,
        amount: Decimal = ZERO,
        allocated: Decimal | None = None,
    ) -> None:
        entry = Entry(day, kind, reference, text, article, self.currency, amount, self.outstanding, allocated)
        self.entries.append(entry)


def _in_order_of_payment(debts: Sequence[Debt], money: Decimal) -> Iterator[tuple[Debt, Part, Decimal]]:
    """What this much money pays. T7: all costs, then all interest, then principal, each oldest due first."""
    for part in PARTS:
        for debt in debts:
            if not money:
                return
            amount = min(debt.left_of(part), money)
            if amount:
                yield debt, part, amount
                money -= amount


def _in_euro(kuna: Decimal) -> Decimal:
    return convert_amount(kuna, "HRK", "EUR")
