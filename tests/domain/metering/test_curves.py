from decimal import Decimal

import pytest

from domain.events.invoices import Usage
from domain.metering.curves import Curves, DayTotals
from domain.prices.lines import share_of
from domain.values.calendar import Period
from tests.support.cases import period
from tests.support.world import day


def curves(span, peaks):
    """Each day has 1 kWh in VT."""
    totals = [DayTotals(date=day(on), vt=Decimal(1), nt=Decimal(), peak_kw=Decimal(kw)) for on, kw in peaks.items()]
    return Curves(lambda days: [each for each in totals if each.date in days], span)


@pytest.mark.parametrize(
    ("span", "outside", "inside"),
    [
        (period("2016-01-01", "2016-12-31"), "2016-03-31", "2016-04-01"),
        (period("2016-01-01", "2016-12-31"), "2016-05-01", "2016-04-30"),
        (period("2016-04-05", "2016-04-25"), "2016-04-04", "2016-04-05"),
        (period("2016-04-05", "2016-04-25"), "2016-04-26", "2016-04-25"),
    ],
)
def test_the_peak_is_that_of_the_contracts_days_in_the_month(span, outside, inside):
    found = curves(span, {outside: 9, inside: 7, "2016-04-15": 3})
    assert found.peak_kw(period("2016-04-10", "2016-04-20")) == 7


@pytest.mark.parametrize(("peak", "kw"), [("5.4", 5), ("5.5", 6)])
def test_the_peak_is_rounded_half_up(peak, kw):
    april = period("2016-04-01", "2016-04-30")
    assert curves(april, {"2016-04-15": peak}).peak_kw(april) == kw


def test_the_running_share_by_curves_is_rounded_half_up():
    """Of 9 kWh over four equal days: 2.25, 4.5, 6.75 and 9."""
    days = period("2016-04-01", "2016-04-04")
    found = curves(days, {str(each): 1 for each in days.each_day()})
    usage = Usage(days, {"vt": 9, "nt": 0})
    assert [share_of(usage, "vt", Period(each, each), found) for each in days.each_day()] == [2, 3, 2, 2]
