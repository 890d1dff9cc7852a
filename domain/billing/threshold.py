"""The surcharge on energy above the half-year's threshold."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from domain.case import Case
from domain.events.catalogue import THRESHOLD
from domain.events.invoices import Line, Usage
from domain.prices.lines import share_of
from domain.values.calendar import DAY, Period
from domain.values.money import cents, percent_of, whole
from domain.values.tariff_models import Register, shared_out
from domain.values.timeline import cut

ABOVE = "energy_above_threshold"


def half_year_start(day: date) -> date:
    """The last 1 April or 1 October."""
    if day.month >= 10:
        return date(day.year, 10, 1)
    if day.month >= 4:
        return date(day.year, 4, 1)
    return date(day.year - 1, 10, 1)


class Excess(Struct, frozen=True):
    """The kWh above the threshold on some days, and the surcharge on them."""

    days: Period
    percent: Decimal
    kwh: dict[Register, int]


class Threshold:
    def __init__(self, case: Case, billed: Sequence[Usage]) -> None:
        self._case = case
        self._billed = billed
        self._rates = case.catalogue.rate(THRESHOLD)
        self._limits = [rate.above_kwh for rate in self._rates.values if rate and rate.above_kwh is not None]

    def count(self, since: date, day: date) -> int:
        """The kWh billed from a half-year's start through `day`."""
        count = self._brought_forward(since)
        for usage in self._billed:
            part = usage.period & Period(since, day)
            if part == usage.period:
                count += sum(usage.kwh.values())
            elif part:
                count += sum(share_of(usage, register, part, self._case.curves) for register in usage.kwh)
        return count

    def _brought_forward(self, since: date) -> int:
        signed = self._case.signed
        if signed.half_year_kwh and since == half_year_start(signed.settled_to or signed.starts_on):
            return whole(signed.half_year_kwh)
        return 0

    def _is_out_of_reach(self, period: Period) -> bool:
        """Most homes are far below it however their periods are split, and then no curve need be read."""
        if not self._limits:
            return True
        days = Period(half_year_start(period.first), period.last)
        most = self._case.signed.half_year_kwh or Decimal()
        for usage in self._billed:
            if usage.period.meets(days):
                most += sum(kwh for kwh in usage.kwh.values() if kwh > 0)
        return most <= min(self._limits)

    def percent_if_above(self, day: date) -> Decimal | None:
        rate = self._rates.on(day)
        if rate and rate.above_kwh is not None and self.count(half_year_start(day), day) > whole(rate.above_kwh):
            return rate.percent
        return None

    def applied(self, lines: tuple[Line, ...], billed: Usage) -> tuple[Line, ...]:
        """The same lines, with the kWh above the threshold on lines of their own."""
        if self._is_out_of_reach(billed.period):
            return lines
        excesses = list(self._excesses(billed, lines))
        if not excesses:
            return lines
        parted: list[Line] = []
        for line in lines:
            if line.code == "energy":
                parted += self._parted(line, billed, excesses)
            else:
                parted.append(line)
        return tuple(parted)

    def _excesses(self, billed: Usage, lines: tuple[Line, ...]) -> Iterator[Excess]:
        """The kWh above are the last ones used. Those that a later reading takes back are credited alike."""
        period = billed.period
        price_changes = {line.first_day for line in lines if line.code == "energy"} - {period.first}
        changes = {*price_changes, *_half_year_starts_within(period), *self._rates.changes_within(period)}
        for days in cut(period, sorted(changes)):
            rate = self._rates.on(days.first)
            if rate is None or not rate.percent or rate.above_kwh is None:
                continue
            kwh = {register: share_of(billed, register, days, self._case.curves) for register in billed.kwh}
            limit = whole(rate.above_kwh)
            before = self.count(half_year_start(days.first), days.first - DAY)
            after = before + sum(kwh.values())
            above = max(after, limit) - max(before, limit)
            if above < 0:  # It is shared among the registers that went back.
                kwh = {register: -count for register, count in kwh.items()}
            if above:
                yield Excess(days, rate.percent, shared_out(above, kwh))

    def _parted(self, line: Line, billed: Usage, excesses: list[Excess]) -> Iterator[Line]:
        """For each half-year in an energy line: its kWh up to the threshold, then those above."""
        assert line.register
        days = Period(line.first_day, line.last_day)
        for part in cut(days, _half_year_starts_within(days)):
            above = _lines_above(line, [each for each in excesses if each.days.first in part])
            kwh = share_of(billed, line.register, part, self._case.curves)
            rest = kwh - sum(int(each.quantity) for each in above)
            if rest or not above:
                yield _like(line, line.code, part, rest, line.unit_price)
            yield from above


def _half_year_starts_within(period: Period) -> list[date]:
    """After its first day."""
    months = (month.first for month in period.by_month())
    return [day for day in months if day > period.first and day == half_year_start(day)]


def _lines_above(line: Line, excesses: list[Excess]) -> list[Line]:
    """Neighbouring excesses at one price share a line."""
    assert line.register
    above: list[Line] = []
    for excess in excesses:
        kwh = excess.kwh[line.register]
        if not kwh:
            continue
        days = excess.days
        raised = percent_of(line.unit_price, 100 + excess.percent)
        if above and above[-1].unit_price == raised:
            earlier = above.pop()
            days = Period(earlier.first_day, days.last)
            kwh += int(earlier.quantity)
        above.append(_like(line, ABOVE, days, kwh, raised))
    return above


def _like(line: Line, code: str, days: Period, kwh: int, price: Decimal) -> Line:
    return replace(
        line,
        code=code,
        first_day=days.first,
        last_day=days.last,
        quantity=Decimal(kwh),
        unit_price=price,
        amount=cents(kwh * price),
    )
