"""What is owed: each period between two neighbouring readings that count, priced on its own (T7).

It follows from the facts alone. Nothing here looks at an invoice, so a rule added here is corrected for free.
"""

from collections.abc import Iterator
from decimal import Decimal
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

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
        return Bill(
            lines=self.lines + other.lines,
            usage=self.usage + other.usage,
            net=self.net + other.net,
            vat=self.vat + other.vat,
            brought_forward=self.brought_forward + other.brought_forward,
            bought=self.bought + other.bought,
        )

    def is_as_in(self, invoice: InvoiceIssued) -> bool:
        return (
            self.total == invoice.total
            and self.brought_forward == invoice.brought_forward
            and amount_of(self.bought) == invoice.buy_back
        )

    @property
    def total(self) -> Decimal:
        return self.net + self.vat


class Owed:
    def __init__(self, case: Case) -> None:
        self._case = case
        self.usage = billable_usage(case)
        self.threshold = threshold_of(case)
        self.periods: dict[Period, Usage] = {}  # Those that can be worked out.
        self.unknown = [*case.meter.gaps, *case.overlaps]  # The days that cannot.
        self.missing_rate: RateMissing | None = None  # It holds up all later days.
        self.missing_buy_back_rate: RateMissing | None = None  # It holds up only the periods that need it.
        self._bills: dict[Period, Bill] = {}  # In the currency of the case's day.
        for usage in self.usage:
            if not self.missing_rate and not _is_in_an_overlap(case, usage):
                self._try_to_price(usage)
            if usage.period not in self.periods:
                self.unknown.append(usage.period)

    def _try_to_price(self, usage: Usage) -> None:
        try:
            self._bills[usage.period] = self._priced(usage, currency_on(self._case.on))
            self.periods[usage.period] = usage
        except NoBuyBackRate as missing:
            self.missing_buy_back_rate = self.missing_buy_back_rate or missing
        except RateMissing as missing:
            self.missing_rate = missing

    def bill(self, period: Period, currency: Currency) -> Bill:
        if currency == currency_on(self._case.on):
            return self._bills[period]
        return self._priced(self.periods[period], currency)

    def _priced(self, usage: Usage, currency: Currency) -> Bill:
        case = self._case
        billed = netted(case, usage)
        without_surcharge = price((billed,), case.tariff, case.curves, currency)
        lines = self.threshold.applied(without_surcharge, billed)
        net, vat = net_and_vat(lines)
        buy_back: tuple[Line, ...] = ()
        if usage.exported:
            raised_by = self.threshold.percent_if_above(usage.period.last)
            buy_back = tuple(bought(case, usage, without_surcharge, raised_by))
        return Bill(lines, (usage,), net, vat, tuple(self._brought_forward(usage.period)), buy_back)

    def _brought_forward(self, period: Period) -> Iterator[EarlierInstalment]:
        """Those that start in it. The last period also takes any for days after the end, or they would be lost."""
        billable = self._case.billable
        for each in sorted(self._case.known.all(InstalmentBroughtForward), key=attrgetter("first_day")):
            nearest_billable_day = min(max(each.first_day, billable.first), billable.last)
            if each.last_day >= billable.first and nearest_billable_day in period:
                number = each.invoice or each.id
                yield EarlierInstalment(number, each.period, each.currency, each.total, each.vat_percent)


def threshold_of(case: Case) -> Threshold:
    """It counts the kWh that are billed."""
    return Threshold(case, [netted(case, each) for each in billable_usage(case) if not _is_in_an_overlap(case, each)])


def _is_in_an_overlap(case: Case, usage: Usage) -> bool:
    return any(usage.period & shared for shared in case.overlaps)


def billable_usage(case: Case) -> list[Usage]:
    """The metered kWh, less those that a charge bills (N86, N90)."""
    usages = list(case.usage)
    charged = [each for each in case.known.all(UnauthorisedUseFound) if each.kind in BY_THE_METER]
    for number, usage in enumerate(usages):
        if kwh := sum(whole(each.kwh) for each in charged if each.kwh and each.date in usage.period):
            usages[number] = _less(usage, kwh)
    return usages


def _less(usage: Usage, kwh: int) -> Usage:
    parts = shared_out(kwh, usage.kwh)
    return replace(usage, kwh={register: count - parts[register] for register, count in usage.kwh.items()})
