import pytest

from domain.values.calendar import FOREVER, Period
from tests.support.cases import period
from tests.support.world import day

APRIL = period("2016-04-01", "2016-04-30")


@pytest.mark.parametrize(("last", "days"), [("2016-04-10", 1), ("2016-04-09", 0), ("2016-04-01", 0)])
def test_both_ends_count_and_an_empty_period_has_no_days(last, days):
    assert period("2016-04-10", last).days == days


@pytest.mark.parametrize(
    ("other", "meets"),
    [
        (period("2016-03-01", "2016-03-31"), False),
        (period("2016-03-01", "2016-04-01"), True),
        (period("2016-04-30", "2016-05-31"), True),
        (period("2016-05-01", "2016-05-31"), False),
    ],
)
def test_periods_meet_when_they_share_a_day(other, meets):
    assert APRIL.meets(other) == meets


def test_one_day_of_a_month_is_a_piece_of_its_own():
    assert list(APRIL.by_month()) == [APRIL]
    assert list(period("2016-04-01", "2016-05-01").by_month()) == [APRIL, period("2016-05-01", "2016-05-01")]


@pytest.mark.parametrize(
    ("hole", "left"),
    [
        (period("2016-05-01", "2016-05-31"), APRIL),
        (period("2016-04-30", "2016-05-31"), period("2016-04-01", "2016-04-29")),
        (period("2016-04-02", "2016-05-31"), period("2016-04-01", "2016-04-01")),
        (period("2016-04-01", "2016-04-29"), period("2016-04-30", "2016-04-30")),
    ],
)
def test_a_hole_takes_its_own_days_and_no_others(hole, left):
    assert list(APRIL.without([hole])) == [left]


def test_a_period_in_words():
    assert str(APRIL) == "2016-04-01 to 2016-04-30"
    assert str(Period(day("2016-04-01"), FOREVER)) == "from 2016-04-01"
