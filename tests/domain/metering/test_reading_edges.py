"""Which readings count, at the edges of a contract, a tariff model, a solar scheme and a register's range."""

from decimal import Decimal

import pytest

from domain.events.supply import SolarStarted
from domain.events.termination import TerminationRequested
from domain.metering.missing import missing_readings
from domain.metering.readings import difference
from infra.words.english import english
from tests.support.cases import case_on, model_change, period, reading, registers
from tests.support.world import day

OPENING = reading("2016-03-31", 1000, 1000)
SOLAR = SolarStarted(date=day("2016-04-01"), scheme="netting")


def end(on):
    return TerminationRequested(date=day(on), ground="deregistration", channel="email")


def counted(case):
    return [each.period for each in case.meter.periods]


def left_out(case):
    return [each.code for each in case.meter.findings]


def missing(case):
    return {each.code: english(each.message) for each in missing_readings(case.meter, case.supply, case.known)}


@pytest.mark.parametrize(("start", "kwh"), [(99_999, 6), (100_000, -99_995)])
def test_a_rollover_starts_within_the_registers_range(start, kwh):
    assert difference(start, 5, digits=5) == kwh


@pytest.mark.parametrize(("kwh", "findings"), [(2991, []), (2992, ["reading_implausible"])])
def test_the_usual_use_is_at_least_100_kwh_a_month(kwh, findings):
    """Ten times 100 kWh for 91 days are 2,991.8."""
    case = case_on("2016-07-01", OPENING, reading("2016-06-30", 1000 + kwh, 1000), monthly_estimate_kwh=registers(1, 1))
    assert left_out(case) == findings


@pytest.mark.parametrize(("kwh", "findings"), [(3057, []), (3058, ["reading_implausible"])])
def test_an_empty_month_does_not_lower_the_usual_use_below_the_estimate(kwh, findings):
    """Ten times 300 kWh for 31 days are 3,057.5."""
    case = case_on("2016-07-01", OPENING, reading("2016-04-30", 1000, 1000), reading("2016-05-31", 1000 + kwh, 1000))
    assert left_out(case) == findings


@pytest.mark.parametrize(("peak", "kw"), [("5.4", 5), ("5.5", 6)])
def test_a_peak_that_was_read_is_rounded_half_up(peak, kw):
    case = case_on("2016-05-01", OPENING, reading("2016-04-30", 1100, 1100, peak_kw=Decimal(peak)))
    assert case.meter.periods[0].peak_kw == kw


@pytest.mark.parametrize(("was", "now", "kwh"), [("0.6", "11.0", 10), ("0.6", "11.1", 11), ("0.4", "10.8", 10)])
def test_a_solar_home_rounds_each_difference_and_not_each_register(was, now, kwh):
    opening = reading("2016-03-31", was, 0, exported=registers(was, 0))
    closing = reading("2016-04-30", now, 0, exported=registers(now, 0))
    (usage,) = case_on("2016-05-01", SOLAR, opening, closing).meter.periods
    assert (usage.kwh["vt"], usage.exported["vt"]) == (kwh, kwh)


@pytest.mark.parametrize(
    ("was", "now", "findings"),
    [
        ("899.5", "0", []),
        ("899.4", "0", ["export_regressed"]),
        ("999", "99.4", []),
        ("999", "99.5", ["export_regressed"]),
    ],
)
def test_export_rolls_over_from_the_top_tenth_to_the_bottom_tenth_in_whole_kwh(was, now, findings):
    opening = reading("2016-03-31", 0, 0, exported=registers(was, 0))
    closing = reading("2016-04-30", 0, 0, exported=registers(now, 0))
    assert left_out(case_on("2016-05-01", SOLAR, opening, closing, register_digits=3)) == findings


@pytest.mark.parametrize(("first_solar_day", "findings"), [("2016-04-30", 1), ("2016-05-01", 0)])
def test_only_the_reading_on_the_eve_of_solar_needs_export_registers(first_solar_day, findings):
    solar = SolarStarted(date=day(first_solar_day), scheme="netting")
    with_export = reading("2016-04-30", 1110, 1110, exported=registers(0, 0))
    case = case_on("2016-05-05", solar, OPENING, reading("2016-04-29", 1100, 1100), with_export)
    assert left_out(case).count("export_reading_missing") == findings


@pytest.mark.parametrize(("on", "periods"), [("2016-05-01", [period("2016-04-01", "2016-04-30")]), ("2016-05-02", [])])
def test_only_the_next_days_reading_stands_in_for_the_closing_one(on, periods):
    assert counted(case_on("2016-05-05", end("2016-04-30"), OPENING, reading(on, 1100, 1100))) == periods


def test_the_opening_reading_is_missed_from_the_first_day():
    assert missing(case_on("2016-03-31")) == {}
    assert "no reading of 2016-03-31" in missing(case_on("2016-04-01"))["opening_reading_missing"]


def test_the_closing_reading_is_missed_from_the_day_after_the_end():
    assert set(missing(case_on("2016-04-30", end("2016-04-30"), OPENING))) == set()
    assert set(missing(case_on("2016-05-01", end("2016-04-30"), OPENING))) == {"final_reading_missing"}


@pytest.mark.parametrize(("on", "is_missing"), [("2016-05-01", False), ("2016-05-02", True)])
def test_a_closing_reading_that_stands_in_is_not_missed_when_the_opening_one_is(on, is_missing):
    case = case_on("2016-05-05", end("2016-04-30"), reading(on, 1100, 1100))
    assert ("final_reading_missing" in missing(case)) == is_missing


@pytest.mark.parametrize(
    ("on", "eve", "is_missing"), [("2016-04-01", "2016-03-31", False), ("2016-04-02", "2016-04-01", True)]
)
def test_a_change_of_model_needs_the_old_registers_unless_it_is_on_the_first_day(on, eve, is_missing):
    case = case_on("2016-05-05", model_change(on, "plavi"), reading(eve, 0))
    assert ("tariff_change_reading_missing" in missing(case)) == is_missing


def test_the_days_from_a_change_of_model_without_its_reading_are_a_gap():
    facts = [OPENING, reading("2016-04-30", 1100, 1100), model_change("2016-05-01", "plavi"), end("2016-05-31")]
    assert case_on("2016-06-05", *facts).meter.gaps == [period("2016-05-01", "2016-05-31")]


@pytest.mark.parametrize(("vt", "findings"), [(1000, []), (999, ["reading_regressed"])])
def test_the_operators_last_reading_is_the_floor_up_to_a_change_of_model(vt, findings):
    estimate = reading("2016-04-29", 1300, 1000, quality="estimate")
    facts = [OPENING, estimate, reading("2016-04-30", vt, 1000), model_change("2016-05-01", "plavi")]
    assert left_out(case_on("2016-05-05", *facts)) == findings


@pytest.mark.parametrize(
    ("more", "in_april"), [([], []), ([reading("2016-04-29", 90)], [period("2016-04-30", "2016-04-30")])]
)
def test_after_a_gap_counting_starts_at_a_reading_in_the_next_days_registers(more, in_april):
    changes = [model_change("2016-04-10", "plavi"), model_change("2016-05-01", "bijeli")]
    readings = [OPENING, reading("2016-04-30", 100), reading("2016-04-30", 0, 0), reading("2016-05-31", 200, 100)]
    case = case_on("2016-06-05", *changes, *readings, *more)
    assert counted(case) == [*in_april, period("2016-05-01", "2016-05-31")]
