from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.events.invoices import Usage
from domain.lifecycle.termination import ten_day_rule
from domain.metering.curves import Curves
from domain.prices.lines import share_of
from domain.values.calendar import Period, months_after, working_day_of_month
from domain.values.money import cents, whole
from domain.values.references import generated_reference, is_valid
from domain.values.timeline import cut


@pytest.mark.parametrize("year", [2019, 2020])
def test_the_ten_day_rule_on_every_day_of_a_common_and_a_leap_year(year):
    for received in Period(date(year, 1, 1), date(year, 12, 31)).each_day():
        # The first last-day-of-a-month that is at least ten days off.
        expected = received + timedelta(10)
        while (expected + timedelta(1)).day != 1:
            expected += timedelta(1)
        assert ten_day_rule(received, 10) == expected


@pytest.mark.parametrize(
    ("year", "month", "nth", "day"),
    [
        (2016, 6, 10, 14),
        (2016, 1, 10, 18),  # New Year's Day and Epiphany.
        (2019, 10, 10, 15),  # 8 October was a holiday until 2019,
        (2020, 10, 10, 14),  # and is not one since.
        (2019, 6, 16, 26),  # Corpus Christi on the 20th, and Statehood Day on the 25th.
        (2020, 6, 17, 25),  # Statehood Day has moved to May.
        (2019, 11, 11, 18),
        (2020, 11, 13, 19),  # 18 November is a holiday since 2020.
        (2023, 4, 10, 17),  # Easter Monday.
    ],
)
def test_working_days_follow_the_holidays_of_their_year(year, month, nth, day):
    assert working_day_of_month(year, month, nth) == date(year, month, day)


def test_each_day_is_a_part_of_its_own_month():
    assert Period(date(2016, 2, 20), date(2016, 4, 3)).months() == Fraction(10, 29) + 1 + Fraction(3, 30)


def test_a_month_later_stays_inside_a_short_month():
    assert months_after(date(2016, 2, 29), 12) == date(2017, 2, 28)


def test_halves_round_away_from_zero():
    assert [str(cents(Decimal(each))) for each in ("0.125", "-0.125", "-0.004")] == ["0.13", "-0.13", "0.00"]
    assert [whole(Decimal(each)) for each in ("2.5", "-2.5", "2.49")] == [3, -3, 2]


@given(st.integers(-5000, 50000), st.sets(st.integers(1, 199), max_size=8))
@settings(max_examples=200)
def test_split_kwh_add_up_and_stay_near_their_share(total, offsets):
    period = Period(date(2016, 1, 1), date(2016, 1, 1) + timedelta(199))
    pieces = cut(period, [period.first + timedelta(each) for each in sorted(offsets)])
    shares = [share_of(Usage(period, {"jt": total}), "jt", piece, Curves(lambda _: (), period)) for piece in pieces]
    assert sum(shares) == total
    assert all(abs(share - total * piece.days / 200) <= 1 for share, piece in zip(shares, pieces, strict=True))


def test_payment_references():
    assert is_valid("102-3057-89016") and not is_valid("102-3057-89017") and not is_valid("1-02-3057-89016")
    assert all(is_valid(generated_reference(f"C-{number}")) for number in range(200))
