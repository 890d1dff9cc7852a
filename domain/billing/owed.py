"""What is owed: each period between two neighbouring readings that count, priced on its own (T7).

It follows from the facts alone. Nothing here looks at an invoice, so a rule added here is corrected for free.
"""

from datetime import date
from decimal import Decimal
from operator import add, attrgetter

from msgspec import Struct
from msgspec.structs import astuple, replace

from domain.billing.solar import NoBuyBackRate, bought, netted
from domain.billing.threshold import Threshold
from domain.case import Case
from domain.events.contracts import InstalmentBroughtForward
from domain.events.invoices import EarlierInstalment, InvoiceIssued, Line, Usage, amount_of, net_and_vat
from domain.events.supply import BY_THE_METER, UnauthorisedUseFound
from domain.prices.lines import RateMissing, price
from domain.values.calendar import Period
from domain.values.money import ZERO, Currency, currency_on, whole
from domain.values.tariff_models import shared_out


class Bill(Struct, frozen=True, gc=False):
    """Priced days, or a charge: what an invoice would carry."""

    lines: tuple[Line, ...] = ()
    usage: tuple[Usage, ...] = ()
    net: Decimal = ZERO
    vat: Decimal = ZERO
    brought_forward: tuple[EarlierInstalment, ...] = ()
    bought: tuple[Line, ...] = ()

    @classmethod
    def of(cls, lines: tuple[Line, ...], usage: tuple[Usage, ...] = ()) -> "Bill":
        return cls(lines, usage, *net_and_vat(lines))

    def __add__(self, other: "Bill") -> "Bill":
        return Bill(*map(add, astuple(self), astuple(other)))

    def is_as_in(self, invoice: InvoiceIssued) -> bool:
        return (self.total, self.brought_forward, amount_of(self.bought)) == (
            invoice.total,
            invoice.brought_forward,
            invoice.buy_back,
        )

    @property
    def total(self) -> Decimal:
        return self.net + self.vat


class Owed:
    def __init__(self, case: Case, after: date = date.min) -> None:
        """Only the periods that end `after` a day are priced."""
        self._case = case
        self.usage = billable_usage(case)
        self.periods: dict[Period, Usage] = {}  # Those that can be worked out.
        self.unknown = [*case.meter.gaps, *case.overlaps]  # The days that cannot.
        self.obstacle: RateMissing | None = None  # It holds up all later days.
        self.unbought: RateMissing | None = None  # It holds up only the periods that need it.
        self._bills: dict[tuple[Period, Currency], Bill] = {}
        undisputed = (
            [x for x in self.usage if not any(x.period & each for each in case.overlaps)]
            if case.overlaps
            else self.usage
        )
        self.threshold = Threshold(
            case, [netted(case, each) for each in undisputed] if case.supply.solar.days else undisputed
        )
        for usage in self.usage:
            period = usage.period
            if period.last <= after:
                continue
            if self.obstacle or (case.overlaps and usage not in undisputed):
                self.unknown.append(period)
                continue
            self.periods[period] = usage
            try:
                self.bill(period, currency_on(case.on))
            except NoBuyBackRate as missing:
                self.unbought = self.unbought or missing
                self.unknown.append(self.periods.pop(period).period)
            except RateMissing as missing:
                self.obstacle = missing
                self.unknown.append(self.periods.pop(period).period)

    def bill(self, period: Period, currency: Currency) -> Bill:
        bill = self._bills.get((period, currency))
        if bill is None:
            bill = self._bills[period, currency] = self._priced(self.periods[period], currency)
        return bill

    def _priced(self, usage: Usage, currency: Currency) -> Bill:
        case, period, billed = self._case, usage.period, netted(self._case, usage)
        plain = price((billed,), case.tariff, case.curves, currency)
        lines = self.threshold.applied(plain, billed)
        buy_back = bought(case, usage, plain, self.threshold.percent_if_above(period.last)) if usage.exported else ()
        return Bill(lines, (usage,), *net_and_vat(lines), self._brought_forward(period), tuple(buy_back))

    def _brought_forward(self, period: Period) -> tuple[EarlierInstalment, ...]:
        """Those that start in it. The last period also takes any for days after the end, or they would be lost."""
        every, billable = self._case.known.all(InstalmentBroughtForward), self._case.billable
        return (
            tuple(
                EarlierInstalment(each.invoice or each.id, each.period, each.currency, each.total, each.vat_percent)
                for each in sorted(every, key=attrgetter("first_day"))
                if each.last_day >= billable.first and min(max(each.first_day, billable.first), billable.last) in period
            )
            if every
            else ()
        )


def billable_usage(case: Case) -> list[Usage]:
    """The metered kWh, less those that a charge bills (N86, N90)."""
    charged = [x for x in case.known.all(UnauthorisedUseFound) if x.kind in BY_THE_METER and x.kwh]
    if not charged:
        return case.meter.periods
    return [
        _less(usage, sum(whole(x.kwh) for x in charged if x.kwh and x.date in usage.period))
        for usage in case.meter.periods
    ]


def _less(usage: Usage, kwh: int) -> Usage:
    parts = shared_out(kwh, usage.kwh)
    return replace(usage, kwh={register: count - parts[register] for register, count in usage.kwh.items()})
