"""15-minute load curves: which values are VT, and the peak (N41, N43)."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import compress
from operator import attrgetter
from typing import cast

from domain.events.facts import Fact, MeterFact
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


class DayTotals(MeterFact, frozen=True, kw_only=True):
    """All that the rules ask of a curve, under the curve's own source, id and time."""

    vt: Decimal
    nt: Decimal
    peak_kw: Decimal


_KWH: dict[Register, Callable[[DayTotals], Decimal]] = {
    "vt": attrgetter("vt"),
    "nt": attrgetter("nt"),
    "jt": lambda each: each.vt + each.nt,
}


def day_totals(curve: MeterCurve) -> DayTotals:
    values = list(map(Decimal, curve.kwh.split()))
    high = list(compress(values, vt_quarters(curve.date)))
    vt, whole_day = sum(high, Decimal()), sum(values, Decimal())
    return DayTotals(
        date=curve.date,
        source=curve.source,
        id=curve.id,
        time=curve.time,
        vt=vt,
        nt=whole_day - vt,
        peak_kw=max(high) * 4,
    )


class Curves:
    def __init__(self, source: Callable[[Period], Iterable[Fact]], span: Period) -> None:
        """`source` gives the curves of the days asked for, or their totals."""
        self._source, self._span = source, span
        self._asked: list[Period] = []
        self._days: list[date] = []  # Those that have a curve, in order.
        self._totals: list[DayTotals] = []

    def _know(self, period: Period) -> None:
        for days in list(period.without(self._asked)):
            self._asked.append(days)
            by_day: dict[date, DayTotals] = {}
            for each in self._source(days):
                totals = each if type(each) is DayTotals else day_totals(cast(MeterCurve, each))
                rival = by_day.setdefault(totals.date, totals)
                if rival is not totals and totals.recency > rival.recency:
                    by_day[totals.date] = totals
            at, in_order = bisect_left(self._days, days.first), sorted(by_day)
            self._days[at:at], self._totals[at:at] = in_order, map(by_day.__getitem__, in_order)

    def _of(self, period: Period) -> list[DayTotals]:
        return self._totals[bisect_left(self._days, period.first) : bisect_right(self._days, period.last)]

    def cover(self, period: Period) -> bool:
        self._know(period)
        return len(self._of(period)) == period.days > 0

    def kwh(self, period: Period, register: Register | None) -> Decimal:
        """Of days that they cover."""
        return sum(map(_KWH[register or "jt"], self._of(period)), Decimal())

    def peak_kw(self, part: Period) -> int | None:
        """The peak of the whole month that holds `part`, over the contract's days that have a curve."""
        month = Period(part.first.replace(day=1), min(month_end(part.last), max(self._span.last, part.last)))
        self._know(month)
        peaks = [each.peak_kw for each in self._of(Period(max(month.first, self._span.first), month.last))]
        return whole(max(peaks)) if peaks else None
