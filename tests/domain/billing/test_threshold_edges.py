"""Both sides of the threshold, on round prices: VT 0.10, NT 0.05, and no fee, levy or VAT."""

import pytest

from domain.billing.threshold import ABOVE, half_year_start
from tests.support.world import at_point, day, price_list, rate, read, signed


def prices(name, effective_on, vt):
    return price_list("2025-11-01", name, effective_on, vt, "0.05", supply_fee="0", discount_percent="0")


def threshold(since, percent="50", above_kwh=3000):
    return rate("threshold_surcharge", since, percent=percent, above_kwh=above_kwh)


@pytest.fixture
def home(world):
    return world.given(
        prices("L", "2026-01-01", "0.10"),
        rate("vat", "2026-01-01", percent="0"),
        rate("renewables_levy", "2026-01-01", currency="EUR", per_kwh="0"),
        threshold("2026-01-01"),
    )


def september(count, vt):
    return signed(settled_to="2026-08-31", half_year_kwh=count), read("2026-08-31", 0, 0), read("2026-09-30", vt, 0)


def solar_september(scheme, count, vt, nt):
    return (
        signed(settled_to="2026-08-31", half_year_kwh=count),
        at_point("solar.started", "2026-09-01", scheme=scheme),
        rate(f"buy_back_{scheme}", "2026-01-01", percent="80"),
        read("2026-08-31", 0, 0, exported={"vt": 0, "nt": 0}),
        read("2026-09-30", vt, nt, exported={"vt": 100, "nt": 0}),
    )


def settlement(home, on="2026-10-01"):
    (invoice,) = home.bill(on).show(on)["invoices"]
    return invoice


def vt_lines(invoice):
    return [(x["code"], int(x["quantity"]), x["unit_price"]) for x in invoice["lines"] if x["register"] == "vt"]


@pytest.mark.parametrize(
    ("on", "start"),
    [
        ("2026-03-31", "2025-10-01"),
        ("2026-04-01", "2026-04-01"),
        ("2026-09-30", "2026-04-01"),
        ("2026-10-01", "2026-10-01"),
    ],
)
def test_half_years_start_on_1_april_and_1_october(on, start):
    assert half_year_start(day(on)) == day(start)


@pytest.mark.parametrize(("nt", "price"), [(100, "0.08"), (101, "0.12")])
def test_a_surplus_is_bought_at_the_raised_price_only_above_the_threshold(home, nt, price):
    home.given(*solar_september("netting", 2900, 0, nt))
    assert [each["unit_price"] for each in settlement(home)["bought"]] == [price]


@pytest.mark.parametrize(("taken", "buy_back"), [(0, "0.00"), (1, "0.08")])
def test_net_billing_buys_no_more_than_was_taken(home, taken, buy_back):
    home.given(*solar_september("net_billing", 0, taken, 0))
    assert settlement(home)["buy_back"] == buy_back


@pytest.mark.parametrize(
    ("count", "limit", "above"),
    [("2900.4", "3000", 100), ("2900.5", "3000", 101), ("2900", "3000.4", 100), ("2900", "3000.5", 99)],
)
def test_the_count_brought_forward_and_the_threshold_are_whole_kwh(home, count, limit, above):
    home.given(threshold("2026-02-01", above_kwh=limit), *september(count, 200))
    assert vt_lines(settlement(home)) == [("energy", 200 - above, "0.10"), (ABOVE, above, "0.15")]


@pytest.mark.parametrize(("vt", "above"), [(100, []), (101, [(ABOVE, 1, "0.15")])])
def test_a_lowered_threshold_applies_below_the_earlier_one(home, vt, above):
    home.given(threshold("2026-04-01", above_kwh=2000), *september(1900, vt))
    assert vt_lines(settlement(home)) == [("energy", 100, "0.10"), *above]


def test_the_kwh_above_are_the_last_ones_and_pay_the_price_of_their_days(home):
    home.given(prices("M", "2026-09-16", "0.20"), *september(2800, 300))
    assert vt_lines(settlement(home)) == [("energy", 150, "0.10"), ("energy", 50, "0.20"), (ABOVE, 100, "0.30")]


@pytest.mark.parametrize(
    ("percent", "expected"), [("50", [(ABOVE, 300, "0.15")]), ("100", [(ABOVE, 150, "0.15"), (ABOVE, 150, "0.20")])]
)
def test_a_line_above_is_split_only_where_its_price_changes(home, percent, expected):
    home.given(threshold("2026-09-16", percent), *september(3000, 300))
    assert vt_lines(settlement(home)) == expected


def test_a_period_that_starts_with_the_half_year_is_not_split(home):
    home.given(signed(settled_to="2026-09-30"), read("2026-09-30", 0, 0), read("2026-10-31", 3001, 0, confirmed=True))
    assert vt_lines(settlement(home, "2026-11-01")) == [("energy", 3000, "0.10"), (ABOVE, 1, "0.15")]


def test_a_correction_says_how_many_kwh_are_now_above(home):
    home.given(*september(2000, 300)).bill("2026-10-01")
    home.given(threshold("2026-04-01", above_kwh=2200)).bill("2026-10-02")
    assert "100 of its kWh are now above" in home.show("2026-10-02")["invoices"][-1]["reason"]
