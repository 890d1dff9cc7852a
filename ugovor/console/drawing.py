"""A chart's geometry. Horizontal positions are percentages, so that text keeps its size on any screen."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import ceil, floor, log10

from domain.values.calendar import DAY, Period
from infra.words.english import say
from projections.contract.chart import Band, Chart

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
    ticks: list[tuple[float, date | int]]  # A month, or a year.
    today: float | None
    lanes: dict[str, list[Box]]
    bars: list[Box]
    kwh_scale: list[tuple[float, Decimal]]
    balance_path: str
    balance_scale: list[tuple[float, Decimal]]
    currency: str


class _Scale:
    """Round steps that take in zero and all the values. Positions are percentages from the top."""

    def __init__(self, values: list[float]) -> None:
        low = min([0, *values])
        high = max([1, *values])
        self.step = _round_step(high - low)
        self.lowest_mark = floor(low / self.step)  # In steps from zero.
        self.highest_mark = ceil(high / self.step)

    def y(self, value: float) -> float:
        steps_from_top = self.highest_mark - value / self.step
        return round(100 * steps_from_top / (self.highest_mark - self.lowest_mark), 2)

    def marks(self) -> list[tuple[float, Decimal]]:
        values = (each * self.step for each in range(self.lowest_mark, self.highest_mark + 1))
        return [(self.y(value), Decimal(f"{value:.6g}")) for value in values]


def _round_step(span: float) -> float:
    """1, 2 or 5 times a power of ten, so that four steps cover the span."""
    power_of_ten: float = 10 ** floor(log10(span / 3))
    for factor in (1, 2, 5):
        if power_of_ten * factor >= span / 4:
            return power_of_ten * factor
    return power_of_ten * 10


def draw(chart: Chart) -> Drawing:
    days = chart.days
    bars, kwh_scale = _consumption(chart)
    money_scale = _Scale([float(amount) for _, amount in chart.balance])
    return Drawing(
        ticks=_ticks(days),
        today=_x(days, chart.on) if chart.on in days else None,
        lanes=_lanes(chart),
        bars=bars,
        kwh_scale=kwh_scale.marks(),
        balance_path=_balance_path(chart, money_scale),
        balance_scale=money_scale.marks(),
        currency=chart.currency,
    )


def _x(days: Period, day: date) -> float:
    share = (day - days.first).days / max(days.days, 1)
    return round(100 * min(max(share, 0), 1), 2)


def _box(days: Period, period: Period, label: str, title: str) -> Box:
    left = _x(days, period.first)
    right = _x(days, period.last + DAY)
    width = max(right - left, 0.3)  # So that a single day can be seen.
    return Box(left, round(width, 2), label, title)


def _lanes(chart: Chart) -> dict[str, list[Box]]:
    lanes = {}
    for lane in LANES:
        bands = [band for band in chart.bands if band.lane == lane]
        lanes[lane] = [_band(chart.days, band) for band in bands]
    return lanes


def _band(days: Period, band: Band) -> Box:
    return _box(days, band.period, band.label, say("band_of_days", label=band.label, days=band.period))


def _consumption(chart: Chart) -> tuple[list[Box], _Scale]:
    """A bar's height is its kWh a day, and the registers stand on each other."""
    daily_kwh = []
    for usage in chart.consumption:
        daily_kwh.append({register: max(kwh, 0) / usage.period.days for register, kwh in usage.kwh.items()})
    scale = _Scale([sum(by_register.values()) for by_register in daily_kwh])
    bars = []
    for usage, by_register in zip(chart.consumption, daily_kwh, strict=True):
        below = 0.0
        for register, kwh in sorted(by_register.items()):
            title = say("bar_of_use", register=register.upper(), kwh=Decimal(usage.kwh[register]), days=usage.period)
            bar = _box(chart.days, usage.period, register, title)
            bar.y = scale.y(below + kwh)
            bar.height = round(scale.y(below) - bar.y, 2)
            bars.append(bar)
            below += kwh
    return bars, scale


def _balance_path(chart: Chart, scale: _Scale) -> str:
    """An SVG path of steps: across to each day, then up or down to its balance."""
    if not chart.balance:
        return ""
    path = f"M0 {scale.y(0)}"
    for day, amount in [(chart.days.first, Decimal()), *chart.balance]:
        path += f"H{_x(chart.days, day)}V{scale.y(float(amount))}"
    last_day = min(chart.on, chart.days.last)
    return f"{path}H{_x(chart.days, last_day)}"


def _ticks(days: Period) -> list[tuple[float, date | int]]:
    months = [each.first for each in days.by_month() if each.first.day == 1]
    step = _months_between_ticks(len(months))
    ticks: list[tuple[float, date | int]] = []
    for month in months:
        x = _x(days, month)
        is_on_a_step = (month.year * 12 + month.month - 1) % step == 0
        has_room = 2 < x < 94  # For its label, at either edge.
        if is_on_a_step and has_room:
            ticks.append((x, month.year if step >= 12 else month))
    return ticks


def _months_between_ticks(months: int) -> int:
    """The smallest round step that gives at most six ticks."""
    for step in (1, 2, 3, 6, 12, 24, 60, 120):
        if months <= 6 * step:
            return step
    return 600
