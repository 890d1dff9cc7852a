"""The surcharge on energy above the half-year's threshold."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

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
    return date(day.year - (day.month < 4), 4 if 4 <= day.month < 10 else 10, 1)


class Threshold:
    def __init__(self, case: Case, billed: Sequence[Usage]) -> None:
        self._case, self._rates, self._billed = case, case.catalogue.rate(THRESHOLD), billed
        self._lowest = min((x.above_kwh for x in self._rates.values if x and x.above_kwh is not None), default=None)

    def count(self, since: date, day: date) -> int:
        """The kWh billed from a half-year's start through `day`."""
        days, curves = Period(since, day), self._case.curves
        shares = (
            kwh if part == each.period else share_of(each, register, part, curves)
            for each in self._billed
            if (part := each.period & days)
            for register, kwh in each.kwh.items()
        )
        return self._brought_forward(since) + sum(shares)

    def _brought_forward(self, since: date) -> int:
        signed = self._case.signed
        is_its_half_year = signed.half_year_kwh and since == half_year_start(signed.settled_to or signed.starts_on)
        return whole(signed.half_year_kwh or Decimal()) if is_its_half_year else 0

    def _is_out_of_reach(self, period: Period) -> bool:
        """Most homes are far below it however their periods are split, and then no curve need be read."""
        if self._lowest is None:
            return True
        days = Period(half_year_start(period.first), period.last)
        most = sum(kwh for each in self._billed if each.period.meets(days) for kwh in each.kwh.values() if kwh > 0)
        return most + (self._case.signed.half_year_kwh or 0) <= self._lowest

    def percent_if_above(self, day: date) -> Decimal | None:
        rate = self._rates.on(day)
        is_above = rate and rate.above_kwh is not None and self.count(half_year_start(day), day) > rate.above_kwh
        return rate.percent if rate and is_above else None

    def applied(self, lines: tuple[Line, ...], billed: Usage) -> tuple[Line, ...]:
        """The same lines, with the kWh above the threshold on lines of their own."""
        if self._is_out_of_reach(billed.period):
            return lines
        starts = [x.first for x in billed.period.by_month() if x.first == half_year_start(x.first)]
        days = {
            *starts,
            *self._rates.changes_within(billed.period),
            *(x.first_day for x in lines if x.code == "energy"),
        }
        excess = list(self._excess(billed, cut(billed.period, sorted(days - {billed.period.first}))))
        if not excess:
            return lines
        return tuple(
            x
            for line in lines
            for x in (self._parted(line, billed, starts, excess) if line.code == "energy" else [line])
        )

    def _excess(self, billed: Usage, pieces: list[Period]) -> Iterator[tuple[Period, Decimal, dict[Register, int]]]:
        """The kWh above are the last ones used. Those that a later reading takes back are credited alike."""
        for piece in pieces:
            kwh = {each: share_of(billed, each, piece, self._case.curves) for each in billed.kwh}
            before, rate = self.count(half_year_start(piece.first), piece.first - DAY), self._rates.on(piece.first)
            if rate and rate.percent and rate.above_kwh is not None:
                limit = whole(rate.above_kwh)
                if above := max(before + sum(kwh.values()), limit) - max(before, limit):
                    yield piece, rate.percent, shared_out(above, {x: y if above > 0 else -y for x, y in kwh.items()})

    def _parted(
        self, line: Line, billed: Usage, starts: list[date], excess: list[tuple[Period, Decimal, dict[Register, int]]]
    ) -> Iterator[Line]:
        days, register = Period(line.first_day, line.last_day), line.register
        assert register
        for part in cut(days, [each for each in starts if days.first < each <= days.last]):
            above: list[Line] = []
            for piece, percent, kwh in excess:
                if piece.first in part and kwh[register]:
                    raised = percent_of(line.unit_price, 100 + percent)
                    earlier = above.pop() if above and above[-1].unit_price == raised else None
                    first, so_far = (earlier.first_day, int(earlier.quantity)) if earlier else (piece.first, 0)
                    above.append(_like(line, ABOVE, Period(first, piece.last), so_far + kwh[register], raised))
            rest = share_of(billed, register, part, self._case.curves) - sum(int(each.quantity) for each in above)
            if rest or not above:
                yield _like(line, line.code, part, rest, line.unit_price)
            yield from above


def _like(line: Line, code: str, days: Period, kwh: int, price: Decimal) -> Line:
    figures = {"quantity": Decimal(kwh), "unit_price": price, "amount": cents(kwh * price)}
    return replace(line, code=code, first_day=days.first, last_day=days.last, **figures)
