"""The surcharge on energy above the half-year's threshold."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from domain.case import Case
from domain.events.catalogue import THRESHOLD
from domain.events.invoices import Line, Usage
from domain.prices.lines import share_of
from domain.values.calendar import Period
from domain.values.money import cents, percent_of, whole
from domain.values.tariff_models import Register, shared_out
from domain.values.timeline import cut

ABOVE = "energy_above_threshold"


class Count(Struct, frozen=True, gc=False):
    """The kWh billed so far in the half-year that began on `since`."""

    since: date
    kwh: int


def half_year_start(day: date) -> date:
    return date(day.year - (day.month < 4), 4 if 4 <= day.month < 10 else 10, 1)


class Threshold:
    def __init__(self, case: Case) -> None:
        self._case, self._rates, signed = case, case.catalogue.rate(THRESHOLD), case.signed
        self.opening = Count(
            half_year_start(signed.settled_to or signed.starts_on), whole(signed.half_year_kwh or Decimal())
        )

    def percent_if_above(self, count: Count, day: date) -> Decimal | None:
        rate = self._rates.on(day)
        return rate.percent if rate and rate.above_kwh is not None and count.kwh > rate.above_kwh else None

    def after(self, count: Count, billed: Usage) -> Count:
        """The count at the end of a period, from that at its start."""
        period, since = billed.period, half_year_start(billed.period.last)
        if since > period.first:
            days = Period(since, period.last)
            return Count(since, sum(share_of(billed, each, days, self._case.curves) for each in billed.kwh))
        return Count(since, count.kwh * (count.since == since) + sum(billed.kwh.values()))

    def applied(self, lines: tuple[Line, ...], billed: Usage, count: Count) -> tuple[Line, ...]:
        """The same lines, with the kWh above the threshold on lines of their own."""
        most = max(count.kwh, 0) + sum(kwh for kwh in billed.kwh.values() if kwh > 0)
        if not any(rate and rate.above_kwh is not None and most > rate.above_kwh for rate in self._rates.values):
            return lines
        starts = [x.first for x in billed.period.by_month() if x.first == half_year_start(x.first)]
        days = {
            *starts,
            *self._rates.changes_within(billed.period),
            *(x.first_day for x in lines if x.code == "energy"),
        }
        excess = list(self._excess(billed, count, cut(billed.period, sorted(days - {billed.period.first}))))
        if not excess:
            return lines
        return tuple(
            x
            for line in lines
            for x in (self._parted(line, billed, starts, excess) if line.code == "energy" else [line])
        )

    def _excess(
        self, billed: Usage, count: Count, pieces: list[Period]
    ) -> Iterator[tuple[Period, Decimal, dict[Register, int]]]:
        """The kWh above are the last ones used. Those that a later reading takes back are credited alike."""
        for piece in pieces:
            kwh = {each: share_of(billed, each, piece, self._case.curves) for each in billed.kwh}
            before = count.kwh * (count.since == half_year_start(piece.first))
            count, rate = Count(half_year_start(piece.first), before + sum(kwh.values())), self._rates.on(piece.first)
            if rate and rate.percent and rate.above_kwh is not None:
                limit = whole(rate.above_kwh)
                if above := max(count.kwh, limit) - max(before, limit):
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
