"""The balance: charges, money in, and default interest, day by day (T7, T10)."""

from bisect import bisect_left, bisect_right, insort
from calendar import isleap
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Literal

from msgspec import Struct

from domain.account.postings import BOUGHT, Posting
from domain.events.catalogue import DEFAULT_INTEREST, Catalogue
from domain.values.calendar import DAY, Period
from domain.values.money import EURO_DAY, KUNA_PER_EURO, ZERO, Currency, cents, convert_amount, currency_on
from domain.values.reasons import Finding

Part = Literal["costs", "interest", "principal"]
PARTS: tuple[Part, ...] = ("costs", "interest", "principal")
_YEAR = 365 * 366  # Parts of a year, so that a day of either kind of year is a whole number of them.


class Debt(Struct):
    """One charge and what is left of it."""

    posting: Posting
    due_on: date
    interest_to: date
    costs: Decimal = ZERO
    interest: Decimal = ZERO
    principal: Decimal = ZERO
    changes: list[tuple[date, Decimal]] = []  # The open principal after each day on which it changed.
    is_written_off: bool = False

    def open_on(self, day: date) -> Decimal:
        return _value_on(self.changes, day)

    def set_principal(self, day: date, principal: Decimal) -> None:
        self.principal = principal
        self.changes.append((day, principal))


class Entry(Struct, frozen=True):
    """A line of the statement. `amount` moves the balance; an allocation moves `allocated` within it."""

    day: date
    kind: str
    reference: str
    text: str
    article: str
    currency: Currency
    amount: Decimal
    balance: Decimal
    allocated: Decimal | None = None


class Unpaid(Struct, frozen=True, array_like=True, gc=False):
    """An open debt, with the key of its fact and the label of its posting."""

    key: str
    label: str
    due_on: date
    interest_to: date
    costs: Decimal
    interest: Decimal
    principal: Decimal


class Carried(Struct, frozen=True, array_like=True, gc=False):
    """The account at the end of a day: all that later days need to know of it."""

    day: date = date.min
    credit: Decimal = ZERO
    unpaid: tuple[Unpaid, ...] = ()


NEW = Carried()
_DAY, _DUE_ON = attrgetter("day"), attrgetter("due_on")


class Ledger:
    def __init__(
        self,
        postings: Sequence[Posting],
        catalogue: Catalogue,
        on: date,
        *,
        itemise: bool = False,
        carried: Carried = NEW,
    ) -> None:
        """Of the postings up to the day of `carried`, it needs only those that were then unpaid."""
        self.on, self.postings = on, postings
        self.accrued: dict[Currency, Decimal] = {"HRK": ZERO, "EUR": ZERO}  # All interest so far, paid or not.
        self.written_off: dict[str, Decimal] = {}  # By the fact's key: the part that found something open.
        self.debts = _debts_in(carried, postings)
        self.open = list(self.debts)  # Oldest due first, then in order of issue.
        self.credit = carried.credit
        self.carried = carried  # Moves to the last day before `on` that has a posting.
        self._set_aside: list[tuple[date, Decimal]] = []  # The part of the credit that waits for a payout.
        self.currency: Currency = currency_on(carried.day)
        self.extras_open: list[tuple[date, bool]] = []  # After each day's postings: are costs or interest unpaid?
        self.entries: list[Entry] | None = [] if itemise else None
        self.findings: list[Finding] = []
        self._rates = catalogue.rate(DEFAULT_INTEREST)
        first, today = bisect_right(postings, carried.day, key=_DAY), bisect_left(postings, on, key=_DAY)
        for day, todays in groupby(postings[first:], _DAY):
            self._change_over_by(day)
            for posting in todays:
                self._post(posting)
            self._spend_credit(day)
            if today and day == postings[today - 1].day and not self.findings:
                self.carried = Carried(day, self.credit, tuple(map(_unpaid, self.open)))
            self.extras_open.append((day, bool(self.open) and any(x.costs or x.interest for x in self.open)))
        self._change_over_by(on)
        self._accrue(on)

    def total(self, part: Part) -> Decimal:
        return sum((getattr(debt, part) for debt in self.open), ZERO)

    def set_aside_on(self, day: date) -> Decimal:
        return _value_on(self._set_aside, day)

    @property
    def overdue(self) -> Decimal:
        return sum((debt.principal for debt in self.open if debt.due_on < self.on), ZERO)

    @property
    def to_pay(self) -> Decimal:
        return sum((debt.costs + debt.interest + debt.principal for debt in self.open), ZERO)

    @property
    def outstanding(self) -> Decimal:
        return self.to_pay - self.credit

    def _post(self, posting: Posting) -> None:
        day, amount = posting.day, posting.amount
        if posting.kind == "money_in":
            self._accrue(day)
            self.credit -= amount
        elif posting.kind == "lowering":
            debt = next(
                each
                for each in reversed(self.debts)
                if each.posting.fact.id == posting.lowers and each.posting.label != BOUGHT
            )
            debt.set_principal(day, debt.principal + amount)
        elif posting.kind == "write_off":
            return self._write_off(posting)
        elif posting.kind == "set_aside":
            self._spend_credit(day)
            self._set_aside.append((day, self.credit))
            return self._enter(
                day,
                "set aside",
                posting.fact.id,
                f"{self.credit} of credit is set aside for a payout",
                "T7",
                ZERO,
                self.credit or None,
            )
        elif posting.kind == "payout":
            self._spend_credit(day)
            if self.set_aside_on(day) > amount:  # The rest comes in as money.
                self._accrue(day)
            self._set_aside.append((day, ZERO))
            covered = min(amount, self.credit)
            self.credit -= covered
            if amount > covered:
                self._owe(Debt(posting, day, day, principal=amount - covered))
        elif posting.kind == "cost":
            self._owe(Debt(posting, day, day, costs=amount))
        elif amount:
            due_on = posting.due_on or day
            self._owe(Debt(posting, due_on, max(due_on, day), principal=amount))
        if self.entries is not None:
            self._enter(day, posting.label, posting.reference, posting.text, posting.article, amount)

    def _write_off(self, posting: Posting) -> None:
        """It lowers what is open like money in, but never makes credit."""
        self._accrue(posting.day)
        self._spend_credit(posting.day)
        taken = self.written_off[posting.fact.key] = min(-posting.amount, self.to_pay)
        self.credit += taken
        self._enter(posting.day, posting.label, posting.reference, posting.text, posting.article, 0 - taken)
        before = [(debt, debt.principal) for debt in self.open]
        self._spend_credit(posting.day)
        for debt, principal in before:
            debt.is_written_off |= debt.principal < principal

    def _owe(self, debt: Debt) -> None:
        self.debts.append(debt)
        debt.set_principal(debt.posting.day, debt.principal)
        insort(self.open, debt, key=_DUE_ON)

    def _spend_credit(self, day: date) -> None:
        """T7: costs, then interest, then principal."""
        if not self.open:
            return
        free = self.credit - self._set_aside[-1][1] if self._set_aside else self.credit
        for part in PARTS if free else ():
            for debt in self.open:
                if paid := min(getattr(debt, part), free):
                    self._allocate(day, debt, part, paid)
                    free -= paid
        self.open = [debt for debt in self.open if debt.principal or debt.interest or debt.costs]

    def _allocate(self, day: date, debt: Debt, part: Part, paid: Decimal) -> None:
        setattr(debt, part, getattr(debt, part) - paid)
        self.credit -= paid
        if part == "principal":
            debt.changes.append((day, debt.principal))
        if self.entries is not None:
            text = f"{paid} pays {part} of {debt.posting.name}"
            self._enter(day, "allocation", debt.posting.reference, text, "T7", ZERO, paid)

    def _accrue(self, day: date) -> None:
        """T10: simple interest on open principal for each day after the due day, rounded per invoice."""
        for debt in self.open:
            if debt.interest_to >= day:
                continue
            period, debt.interest_to = Period(debt.interest_to + DAY, day), day
            if not debt.principal:
                continue
            pieces, percent_parts = self._rates.pieces(period), Decimal()
            for piece, rate in pieces:
                if rate and rate.percent is not None:
                    percent_parts += rate.percent * (_year_parts(piece.last) - _year_parts(piece.first - DAY))
                elif not self.findings:
                    message = f"No default interest rate is known for {piece.first}, so no interest runs."
                    self.findings.append(Finding("rate_missing", message, "T10", f"interest {piece.first}"))
            interest = cents(debt.principal * percent_parts / (100 * _YEAR))
            debt.interest += interest
            self.accrued[self.currency] += interest
            if self.entries is not None:
                rates = ", ".join(f"{x.days} days at {f'{r.percent}%' if r else 'no known rate'}" for x, r in pieces)
                text = f"on {debt.principal} of {debt.posting.name}, {period}: {rates}"
                self._enter(day, "interest", debt.posting.reference, text, "T10", interest)

    def _change_over_by(self, day: date) -> None:
        """Interest is rounded in kuna; then each open item is converted on its own."""
        if self.currency == currency_on(day):
            return
        self._accrue(EURO_DAY - DAY)
        before, anything_open = self.outstanding, bool(self.open or self.credit)
        for debt in self.open:
            for part in PARTS:
                setattr(debt, part, convert_amount(getattr(debt, part), "HRK", "EUR"))
            debt.changes.append((EURO_DAY, debt.principal))
        self._set_aside += [(EURO_DAY, convert_amount(amount, "HRK", "EUR")) for _, amount in self._set_aside[-1:]]
        self.credit = convert_amount(self.credit, "HRK", "EUR")
        self.currency = "EUR"
        if anything_open:
            text = f"{before} HRK becomes {self.outstanding} EUR, item by item at {KUNA_PER_EURO}"
            self._enter(EURO_DAY, "changeover", "", text, "", self.outstanding - before)

    def _enter(
        self, day: date, kind: str, ref: str, text: str, article: str, amount: Decimal, paid: Decimal | None = None
    ) -> None:
        if self.entries is not None:
            self.entries.append(Entry(day, kind, ref, text, article, self.currency, amount, self.outstanding, paid))


def _unpaid(debt: Debt) -> Unpaid:
    name = debt.posting.fact.key, debt.posting.label
    return Unpaid(*name, debt.due_on, debt.interest_to, debt.costs, debt.interest, debt.principal)


def _debts_in(carried: Carried, postings: Sequence[Posting]) -> list[Debt]:
    by_name = {(each.fact.key, each.label): each for each in postings} if carried.unpaid else {}
    return [
        Debt(
            by_name[x.key, x.label],
            x.due_on,
            x.interest_to,
            x.costs,
            x.interest,
            x.principal,
            [(carried.day, x.principal)],
        )
        for x in carried.unpaid
    ]


def _value_on(changes: list[tuple[date, Decimal]], day: date) -> Decimal:
    return next((value for since, value in reversed(changes) if since <= day), ZERO)


def _year_parts(day: date) -> int:
    """Time up to the end of `day`, so that centuries of interest take one subtraction."""
    day_of_year = (day - date(day.year, 1, 1)).days + 1
    return day.year * _YEAR + day_of_year * (365 if isleap(day.year) else 366)
