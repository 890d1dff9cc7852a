from datetime import date
from decimal import Decimal
from random import Random

import pytest

from domain.events.metering import MeterCurve
from domain.metering.curves import day_totals, vt_quarters
from domain.values.calendar import Period
from tests.support.cli import run, run_json
from tests.support.world import at_point, day, fact, paid, price_list, rate, read, request, signed

OPENING = read("2016-03-31", 1000, 500)
APRIL = Period(date(2016, 4, 1), date(2016, 4, 30))


def curve(on, values):
    return at_point("meter.curve", on, kwh=values)


def lines(world, on, code, *fields):
    return [tuple(x[name] for name in fields) for x in world.show(on)["invoices"][-1]["lines"] if x["code"] == code]


def test_a_late_termination_takes_back_what_lies_beyond_it_and_a_revocation_restores_that(world):
    world.given(signed(), OPENING, read("2016-05-31", 1400, 700), read("2016-06-30", 1600, 800)).bill("2016-07-01")
    world.given(request("2016-04-05", id="t")).bill("2016-07-02")
    assert world.invoices("2016-07-02", "kind", "last_day", "amount")[2:] == [
        ("correction", "2016-05-31", "-334.50"),
        ("correction", "2016-06-30", "-167.25"),
        ("instalment", "2016-04-30", "167.25"),
    ]
    world.given(read("2016-04-30", 1200, 600)).bill("2016-07-03")
    assert world.invoices("2016-07-03", "kind", "amount")[5:] == [("settlement", "0.00")]
    world.given(fact("termination.revoked", "2016-04-20", request="t")).bill("2016-07-04")
    assert world.invoices("2016-07-04", "last_day", "total")[6:] == [("2016-05-31", "167.25"), ("2016-06-30", "167.25")]
    assert world.balance("2016-07-04", "outstanding") == ("501.75",)


def test_no_interest_is_left_on_an_instalment_whose_whole_period_was_not_supplied(world):
    world.given(signed(), OPENING, read("2016-04-30", 1200, 600), paid("2016-06-01", "167.25")).bill("2016-06-01")
    world.given(read("2016-05-31", 1300, 650)).bill("2016-08-01").given(request("2016-04-05")).bill("2016-09-01")
    assert world.balance("2016-09-01", "outstanding") == ("0.00",)


def test_giving_back_a_period_that_was_not_supplied_leaves_an_earlier_debt_its_interest(world):
    world.given(signed(), OPENING, read("2016-06-30", 1600, 800), read("2016-12-31", 2800, 1400))
    world.bill(*(f"2016-{month:02}-01" for month in range(7, 13)), "2017-01-02")
    world.given(request("2016-06-01", "supplier_switch", switch_on="2016-07-01")).bill("2017-01-10")
    # 501.75 overdue since 16 July would be 521.27; each month's money in pays its interest a little sooner.
    assert Decimal("515") < Decimal(*world.balance("2017-01-10", "outstanding")) <= Decimal("521.27")


def test_a_reading_in_mid_month_does_not_lower_the_months_peak(world):
    world.given(signed(tariff_model="crveni"), rate("power", "2016-01-01", currency="HRK", per_kw="40"), OPENING)
    world.given(*(curve(x, ["7.5" if x.day == 5 else "2.5"] * 96) for x in APRIL.each_day()))
    world.given(read("2016-04-15", 1100, 550), read("2016-04-30", 1200, 600)).bill("2016-05-02")
    assert lines(world, "2016-05-02", "power", "amount") == [("600.00",)]


def test_an_inner_reading_splits_a_billed_period_and_a_late_rate_then_falls_on_its_own_days(world):
    world.given(signed(), OPENING, read("2016-04-30", 1200, 600)).bill("2016-05-02")
    world.given(read("2016-04-10", 1190, 590)).bill("2016-05-03")
    world.given(rate("renewables_levy", "2016-05-04", effective_on="2016-04-16", currency="HRK", per_kwh="0.105"))
    # 15 of the last 20 days' 20 kWh pay 0.07 more, with VAT and each line's rounding.
    assert world.bill("2016-05-04").invoices("2016-05-04", "kind", "amount") == [
        ("settlement", "167.25"),
        ("correction", "0.01"),
        ("correction", "1.33"),
    ]


def test_a_step_back_below_an_estimated_opening_is_trued_up_with_negative_kwh(world):
    world.given(signed(), read("2016-03-31", 1200, 600, quality="estimate"), read("2016-05-31", 1150, 650))
    assert lines(world.bill("2016-06-01"), "2016-06-01", "energy", "quantity", "amount") == [
        ("-50", "-23.28"),
        ("50", "11.40"),
    ]


def test_after_a_reading_stops_counting_no_kwh_is_billed_twice(world):
    world.given(signed(), OPENING, read("2016-04-30", 1200, 600, id="a")).bill("2016-05-02")
    world.given(read("2016-04-30", 900, 600, id="b"), read("2016-05-31", 1300, 650)).bill("2016-06-01")
    assert world.invoices("2016-06-01", "last_day", "amount") == [("2016-04-30", "167.25"), ("2016-05-31", "88.25")]


@pytest.mark.parametrize(
    ("start", "end", "findings"),
    [(90000, 9999, []), (89999, 9999, ["reading_regressed"]), (90000, 10000, ["reading_regressed"])],
)
def test_a_rollover_goes_from_the_top_tenth_to_the_bottom_tenth(world, start, end, findings):
    world.given(signed(register_digits=5), read("2016-03-31", start, 0), read("2016-04-30", end, 0, confirmed=True))
    assert world.findings("2016-05-01") == findings


@pytest.mark.parametrize(("kwh", "findings"), [(3000, []), (3001, ["reading_implausible"])])
def test_a_customers_reading_may_be_ten_times_the_estimate(world, kwh, findings):
    assert (
        world.given(signed(), OPENING, read("2016-04-10", 1000 + kwh, 500, quality="customer")).findings("2016-05-01")
        == findings
    )


def test_a_payout_above_the_credit_is_principal_due_that_day(world):
    world.given(signed(), fact("credit.granted", "2016-04-02", amount="30", currency="HRK", reason="promotion"))
    world.given(fact("refund.paid", "2016-04-10", amount="50", currency="HRK"))
    assert [world.balance(on, "principal", "overdue") for on in ("2016-04-10", "2016-04-11")] == [
        ("20.00", "0.00"),
        ("20.00", "20.00"),
    ]


def test_a_reversal_by_amount_takes_one_of_two_equal_payments(world):
    world.given(signed(), OPENING, paid("2016-04-02", "30"), paid("2016-04-03", "30"))
    world.given(*(fact("payment.reversed", "2016-04-05", amount=each, currency="HRK") for each in ("30", "31")))
    assert (world.balance("2016-04-05", "credit"), world.findings("2016-04-05")) == (("30.00",), ["reversal_unmatched"])


def test_each_open_item_is_converted_on_its_own(world):
    world.given(signed(day="2022-09-20", starts_on="2022-10-01")).bill("2022-11-02", "2022-12-02")
    assert world.balance("2022-12-31", "principal", "interest") == ("302.38", "1.92")
    assert world.balance("2023-01-01", "currency", "principal", "interest") == ("EUR", "40.14", "0.25")


def test_a_period_across_the_changeover_is_billed_in_euro_less_the_converted_instalment(world):
    world.given(signed(day="2022-11-20", starts_on="2022-11-01"), read("2022-10-31", 0, 0), paid("2022-12-05", "200"))
    world.bill("2022-12-02").given(read("2023-01-31", 600, 300)).bill("2023-02-01")
    assert lines(world, "2023-02-01", "energy", "unit_price") == [("0.0617823",), ("0.03026035",)]
    assert world.invoices("2023-02-01", "currency", "total", "deducted")[1] == ("EUR", "60.21", "20.07")
    assert world.balance("2023-02-01", "outstanding") == ("33.66",)


def test_a_year_of_curves_splits_into_vt_and_nt_by_zagreb_time():
    random, lengths = Random(1), {}
    for each in Period(date(2026, 1, 1), date(2026, 12, 31)).each_day():
        values = [Decimal(random.randrange(900)) / 1000 for _ in vt_quarters(each)]
        lengths.setdefault(len(values), []).append(str(each))
        totals = day_totals(MeterCurve(date=each, kwh=" ".join(map(str, values))))
        # VT is 06:00 to 20:00 UTC all year, and the day starts at 23:00 or 22:00 UTC.
        first = 32 if date(2026, 3, 29) < each <= date(2026, 10, 25) else 28
        assert totals.vt == sum(values[first : first + 56]) and totals.vt + totals.nt == sum(values)
    assert (lengths[92], lengths[100], len(lengths[96])) == (["2026-03-29"], ["2026-10-25"], 363)


@pytest.mark.parametrize(("on", "expected"), [("2016-03-27", 92), ("2016-10-30", 100), ("2016-10-29", 96)])
def test_a_curve_of_the_wrong_length_is_rejected_with_the_length_expected(world, on, expected):
    (problem,) = world.service.ingest([signed(), curve(on, [0] * 95)]).problems
    assert f"{expected} are expected" in problem.reason


@pytest.mark.parametrize(("missing", "expected"), [(None, [("150",), ("50",)]), (7, [("100",), ("100",)])])
def test_curves_that_cover_a_period_split_it_at_a_price_change(world, missing, expected):
    world.given(signed(), OPENING, read("2016-04-30", 1200, 600), price_list("2016-03-25", "b", "2016-04-16", vt="0.6"))
    world.given(*(curve(x, ["0.3" if x.day < 16 else "0.1"] * 96) for x in APRIL.each_day() if x.day != missing))
    assert lines(world.bill("2016-05-02"), "2016-05-02", "energy", "quantity")[:2] == expected


def test_crveni_pays_for_the_vt_peak_of_each_month_by_its_days(world):
    world.given(
        signed(tariff_model="crveni", starts_on="2016-04-16"), rate("power", "2016-01-01", currency="HRK", per_kw="30")
    )
    world.given(read("2016-04-15", 0, 0), read("2016-05-31", 900, 400, peak_kw="9.5"))
    spikes = ["0.1"] * 31 + ["9", "5.4"] + ["0.1"] * 63  # The quarters before and after 08:00.
    world.given(*(curve(each, spikes) for each in APRIL.each_day())).bill("2016-06-01")
    assert lines(world, "2016-06-01", "power", "quantity", "amount") == [("11", "330.00"), ("10", "300.00")]


def test_a_dry_run_shows_what_a_run_issues_and_stores_nothing(world):
    before = world.given(signed()).service.last_recorded_at()
    dry = world.service.bill(day("2016-06-01"), dry_run=True)
    assert world.service.last_recorded_at() == before and [str(each.total) for each in dry.drafts] == ["167.25"] * 2
    assert world.service.bill(day("2016-06-01")).total == dry.total == Decimal("334.50")


def test_the_statement_and_the_aged_list(world, sqlite_url):
    world.given(signed()).bill("2016-05-02").given(paid("2016-06-01", "100"))
    statement = run_json(sqlite_url, "statement", "C-1", "--from", "2016-05-03", "--to", "2016-06-17")
    assert statement["opening"] == "167.25"
    assert [(x["kind"], x["allocated"] or x["amount"], x["balance"]) for x in statement["entries"]] == [
        ("interest", "0.55", "167.80"),
        ("payment", "-100.00", "67.80"),
        ("allocation", "0.55", "67.80"),
        ("allocation", "99.45", "67.80"),
        ("interest", "0.24", "68.04"),
    ]
    assert ",-100.00,67.80,HRK," in run(sqlite_url, "statement", "C-1", "--csv").stdout
    aged = [
        run(sqlite_url, "list", "--aged", "--csv", "--on", on).stdout.split()[1] for on in ("2016-06-16", "2016-06-17")
    ]
    assert aged == ["C-1,HRK,0.00,67.80,0.00,0.00,0.00", "C-1,HRK,0.00,0.00,67.80,0.00,0.00"]
