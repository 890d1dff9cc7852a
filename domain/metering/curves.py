"""15-minute load curves: which values are VT, and the peak (N41, N43)."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import compress

from msgspec import Struct

from domain.events.metering import MeterCurve
from domain.values.calendar import DAY, ZAGREB, Period, month_end
from domain.values.money import whole
from domain.values.tariff_models import Register

QUARTER = timedelta(minutes=15)
WINTER_VT_HOURS = range(7, 21)
SUMMER_VT_HOURS = range(8, 22)


def quarter_starts(day: date) -> list[datetime]:
    """In Zagreb time: 96 of them, or 92 or 100 when the clock changes."""
    first, end = (datetime.combine(each, time(), ZAGREB).astimezone(UTC) for each in (day, day + DAY))
    return [(first + QUARTER * index).astimezone(ZAGREB) for index in range((end - first) // QUARTER)]


@lru_cache(maxsize=4096)
def vt_quarters(day: date) -> tuple[bool, ...]:
    return tuple(at.hour in (SUMMER_VT_HOURS if at.dst() else WINTER_VT_HOURS) for at in quarter_starts(day))


class DayTotals(Struct, frozen=True):
    vt: Decimal
    nt: Decimal
    peak_kw: Decimal

    def of(self, register: Register | None) -> Decimal:
        return self.vt if register == "vt" else self.nt if register == "nt" else self.vt + self.nt


def day_totals(curve: MeterCurve) -> DayTotals:
    values = list(map(Decimal, curve.kwh.split()))
    high = list(compress(values, vt_quarters(curve.date)))
    vt = sum(high, Decimal())
    return DayTotals(vt, sum(values, Decimal()) - vt, max(high) * 4)


class Curves:
    def __init__(self, source: Callable[[Period], Iterable[MeterCurve]], span: Period) -> None:
        """`source` gives at least the curves of the days asked for."""
        self._source, self._span = source, span
        self._asked: list[Period] = []
        self._by_day: dict[date, MeterCurve] = {}
        self._totals: dict[date, DayTotals] = {}

    def _know(self, period: Period) -> None:
        for days in list(period.without(self._asked)):
            self._asked.append(days)
            for curve in self._source(days):
                rival = self._by_day.setdefault(curve.date, curve)
                if rival is not curve and curve.recency > rival.recency:
                    self._by_day[curve.date] = curve

    def cover(self, period: Period) -> bool:
        self._know(period)
        return period.first in self._by_day and all(day in self._by_day for day in period.each_day())

    def kwh(self, period: Period, register: Register | None) -> Decimal:
        return sum((self._day(day).of(register) for day in period.each_day()), Decimal())

    def peak_kw(self, part: Period) -> int | None:
        """The peak of the whole month that holds `part`, over the contract's days that have a curve."""
        month = Period(part.first.replace(day=1), min(month_end(part.last), max(self._span.last, part.last)))
        self._know(month)
        days = (day for day in month.each_day() if day >= self._span.first and day in self._by_day)
        peaks = [self._day(day).peak_kw for day in days]
        return whole(max(peaks)) if peaks else None

    def _day(self, day: date) -> DayTotals:
        if day not in self._totals:
            self._totals[day] = day_totals(self._by_day[day])
        return self._totals[day]
