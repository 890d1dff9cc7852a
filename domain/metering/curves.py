"""15-minute load curves: which values are VT, and the peak (N41, N43)."""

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
    first = datetime.combine(day, time(), ZAGREB).astimezone(UTC)
    end = datetime.combine(day + DAY, time(), ZAGREB).astimezone(UTC)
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
    vt = sum(high, Decimal())
    whole_day = sum(values, Decimal())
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
        self._source = source
        self._span = span
        self._asked: list[Period] = []
        self._by_day: dict[date, DayTotals] = {}

    def _of(self, period: Period) -> list[DayTotals]:
        """Those of its days that have a curve."""
        for days in list(period.without(self._asked)):
            self._asked.append(days)
            for curve in self._source(days):
                self._add(curve if isinstance(curve, DayTotals) else day_totals(cast(MeterCurve, curve)))
        return [totals for day, totals in self._by_day.items() if period.first <= day <= period.last]

    def _add(self, totals: DayTotals) -> None:
        rival = self._by_day.get(totals.date)
        if rival is None or totals.recency > rival.recency:
            self._by_day[totals.date] = totals

    def cover(self, period: Period) -> bool:
        return bool(period) and len(self._of(period)) == period.days

    def kwh(self, period: Period, register: Register | None) -> Decimal:
        """Of days that they cover."""
        return sum(map(_KWH[register or "jt"], self._of(period)), Decimal())

    def peak_kw(self, part: Period) -> int | None:
        """The peak of the whole month that holds `part`, over the contract's days that have a curve."""
        first = max(part.first.replace(day=1), self._span.first)
        last = min(month_end(part.last), max(self._span.last, part.last))
        peaks = [each.peak_kw for each in self._of(Period(first, last))]
        return whole(max(peaks)) if peaks else None
