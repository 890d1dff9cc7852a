"""A chart's geometry. Horizontal positions are percentages, so that text keeps its size on any screen."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import ceil, floor, log10

from domain.values.calendar import DAY, Period
from projections.contract.chart import Chart

LANES = ("Supply", "Price list", "Suspended", "Notice")


@dataclass
class Box:
    x: float
    width: float
    label: str
    title: str
    y: float = 0
    height: float = 0


@dataclass
class Drawing:
    ticks: list[tuple[float, str]]
    today: float | None
    lanes: dict[str, list[Box]]
    bars: list[Box]
    kwh_scale: list[tuple[float, str]]
    balance_path: str
    balance_scale: list[tuple[float, str]]
    currency: str


class _Scale:
    """Round steps that take in zero and all the values. Positions are percentages from the top."""

    def __init__(self, values: list[float]) -> None:
        low, high = min([0, *values]), max([1, *values])
        size = 10 ** floor(log10((high - low) / 3))
        self.step: float = next(size * each for each in (1, 2, 5, 10) if size * each >= (high - low) / 4)
        self.low: int = floor(low / self.step)
        self.high: int = ceil(high / self.step)

    def y(self, value: float) -> float:
        return round(100 * (self.high - value / self.step) / (self.high - self.low), 2)

    def marks(self) -> list[tuple[float, str]]:
        values = (each * self.step for each in range(self.low, self.high + 1))
        return [(self.y(value), f"{value:,.6g}".replace("-", "−")) for value in values]


def draw(chart: Chart) -> Drawing:
    def x(day: date) -> float:
        return round(100 * min(max((day - chart.days.first).days / max(chart.days.days, 1), 0), 1), 2)

    def box(period: Period, label: str, title: str) -> Box:
        return Box(x(period.first), round(max(x(period.last + DAY) - x(period.first), 0.3), 2), label, title)

    lanes = {
        lane: [box(b.period, b.label, f"{b.label}: {b.period}") for b in chart.bands if b.lane == lane]
        for lane in LANES
    }
    daily = [{name: max(kwh, 0) / each.period.days for name, kwh in each.kwh.items()} for each in chart.consumption]
    kwh_scale, bars = _Scale([sum(each.values()) for each in daily]), []
    for usage, rates in zip(chart.consumption, daily, strict=True):
        below = 0.0
        for register, rate in sorted(rates.items()):
            bar = box(usage.period, register, f"{register.upper()} {usage.kwh[register]} kWh, {usage.period}")
            bar.y, bar.height = kwh_scale.y(below + rate), round(kwh_scale.y(below) - kwh_scale.y(below + rate), 2)
            below += rate
            bars.append(bar)
    money = _Scale([float(amount) for _, amount in chart.balance])
    steps = "".join(
        f"H{x(day)}V{money.y(float(amount))}" for day, amount in [(chart.days.first, Decimal()), *chart.balance]
    )
    path = f"M0 {money.y(0)}{steps}H{x(min(chart.on, chart.days.last))}" if chart.balance else ""
    today = x(chart.on) if chart.on in chart.days else None
    ticks = [(x(day), label) for day, label in _ticks(chart.days) if 2 < x(day) < 94]
    return Drawing(ticks, today, lanes, bars, kwh_scale.marks(), path, money.marks(), chart.currency)


def _ticks(days: Period) -> list[tuple[date, str]]:
    months = [each.first for each in days.by_month() if each.first.day == 1]
    every = next((each for each in (1, 2, 3, 6, 12, 24, 60, 120) if len(months) <= 6 * each), 600)
    chosen = [each for each in months if (each.year * 12 + each.month - 1) % every == 0]
    return [(each, f"{each:%Y}" if every >= 12 else f"{each:%b} ’{each:%y}") for each in chosen]
