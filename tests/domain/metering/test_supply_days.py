"""The first day on which self-reading, a tariff model or a suspension is a contract's."""

import pytest

from domain.events.supply import SelfReadingStarted, SupplyResumed, SupplySuspended
from tests.support.cases import case_on, model_change, period
from tests.support.world import day


@pytest.mark.parametrize(
    ("signed_on", "started_on", "counts"),
    [
        ("2016-03-20", "2016-03-19", False),
        ("2016-03-20", "2016-03-20", True),
        ("2016-04-10", "2016-03-31", False),
        ("2016-04-10", "2016-04-01", True),
    ],
)
def test_self_reading_counts_from_the_signing_or_the_first_day(signed_on, started_on, counts):
    case = case_on("2016-04-20", SelfReadingStarted(date=day(started_on)), date=day(signed_on))
    assert case.supply.self_reading.on(case.on) == counts


@pytest.mark.parametrize(("on", "model"), [("2016-03-31", "bijeli"), ("2016-04-01", "crveni")])
def test_a_change_of_model_counts_from_the_first_day(on, model):
    supply = case_on("2016-04-20", model_change(on, "crveni")).supply
    assert supply.model_on(day("2016-04-20")) == model
    assert supply.has_peak_model == (model == "crveni")


def test_a_model_that_lasts_one_day_changes_the_registers_twice():
    supply = case_on("2016-04-20", model_change("2016-04-10", "plavi"), model_change("2016-04-11", "bijeli")).supply
    assert supply.layout_changes(period("2016-04-01", "2016-04-30")) == [day("2016-04-10"), day("2016-04-11")]


@pytest.mark.parametrize(("cut_again_on", "status"), [("2016-05-09", "active"), ("2016-05-10", "suspended")])
def test_a_resumption_ends_earlier_suspensions_and_not_a_new_one_of_its_own_day(cut_again_on, status):
    cuts = [SupplySuspended(date=day(on), reason="misuse") for on in ("2016-05-01", cut_again_on)]
    assert case_on("2016-05-20", *cuts, SupplyResumed(date=day("2016-05-10"))).status == status
