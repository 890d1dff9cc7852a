"""Whole kW and kvarh (N45), the edges of the band, and the steps that an assessment shows."""

import pytest

import ugovor
from tests.support.world import day


def steps(assessment):
    return "\n".join(each.text for each in assessment.why)


def bypass(world, since="2016-06-30", **case):
    found = {"found_on": day("2016-06-30"), "since": day(since), "model": "plavi", "price": "0.46"}
    return world.service.assess_use("bypass", **found, **case)


@pytest.mark.parametrize(("measured", "billed"), [("100.4", 100), ("100.5", 101)])
def test_the_measured_peak_is_rounded_half_up(world, measured, billed):
    assert world.service.assess_peak(measured_kw=measured, planned_kw=100).quantity == billed


@pytest.mark.parametrize("plan", ["planned_kw", "planned_year_before_kw", "new_plan_kw"])
@pytest.mark.parametrize(("kw", "billed"), [("100.4", 70), ("100.5", 71)])
def test_each_kind_of_plan_is_rounded_half_up(world, plan, kw, billed):
    assert world.service.assess_peak(measured_kw=0, notice_hours=24, **{plan: kw}).quantity == billed


@pytest.mark.parametrize(
    ("measured", "words"), [(69, "is below"), (70, "lies between"), (130, "lies between"), (131, "is above")]
)
def test_both_edges_belong_to_the_band(world, measured, words):
    assert words in steps(world.service.assess_peak(measured_kw=measured, planned_kw=100))


@pytest.mark.parametrize(("days", "billed"), [(10, 33), (20, 67), (30, 100)])
def test_force_majeure_bills_the_days_of_use_in_whole_kw(world, days, billed):
    result = world.service.assess_peak(measured_kw=100, planned_kw=100, days_of_use=days, days_in_period=30)
    assert result.quantity == billed
    assert result.why[-1].text == f"in whole kW: {billed}"


def test_there_are_no_more_days_of_use_than_days(world):
    with pytest.raises(ugovor.BadInput, match="must not be smaller"):
        world.service.assess_peak(measured_kw=100, planned_kw=100, days_of_use=31, days_in_period=30)


@pytest.mark.parametrize(
    ("kwh", "inductive", "excess"),
    [("1000", "400.4", 70), ("1000", "400.5", 71), ("1000.4", "400.5", 71), ("1000.5", "400.5", 70)],
)
def test_active_and_excess_reactive_energy_are_rounded_half_up(world, kwh, inductive, excess):
    assert world.service.assess_reactive(kwh=kwh, inductive_kvarh=inductive, capacitive_kvarh=0).quantity == excess


def test_use_may_start_on_the_day_it_is_found_and_no_later(world):
    assert bypass(world, phases=1, amperes=25).quantity == 28  # 5.75 kW × 24 h × 0.2
    with pytest.raises(ugovor.BadInput, match="must not come after"):
        bypass(world, "2016-07-01", phases=1, amperes=25)


@pytest.mark.parametrize(
    ("phases", "amperes", "step"),
    [
        (1, [25], "230 V × 25 A = 5.75 kW"),
        (3, [25], "√3 × 400 V × 25 A = 17.320508 kW"),
        (3, [63, 40], "√3 × 400 V × 40 A, the lowest-rated part = 27.712813 kW"),
    ],
)
def test_the_steps_show_the_power_and_the_markup(world, phases, amperes, step):
    shown = steps(bypass(world, phases=phases, amperes=amperes))
    assert step in shown
    assert "0.46, × 1.20" in shown
