"""What a run issues on either side of a day, a share or a rounding."""

import pytest

from tests.support.world import at_point, fact, price_list, rate, read, request, retraction, signed


def invoices(world, on):
    return world.bill(on).show(on)["invoices"]


def kinds(world, on):
    return [each["kind"] for each in invoices(world, on)]


def factor(on, value):
    return fact("correction_factor.set", on, factor=value)


def earlier_instalment(first, last):
    amounts = {"total": "100", "currency": "HRK", "vat_percent": "25"}
    return fact("instalment.brought_forward", "2016-04-30", first_day=first, last_day=last, **amounts)


def test_the_factor_in_force_on_the_first_day_applies_and_is_named(world):
    world.given(signed(), factor("2016-04-02", "2"), factor("2016-05-01", "1.5"))
    april, may = invoices(world, "2016-06-01")
    assert (april["usage"][0]["kwh"]["vt"], may["usage"][0]["kwh"]["vt"]) == (200, 300)
    assert "times" not in april["reason"]
    assert "times 1.5" in may["reason"]


@pytest.mark.parametrize(("value", "corrections"), [("0.9", 0), ("0.899", 1)])
def test_an_instalment_is_corrected_only_below_90_percent(world, value, corrections):
    world.given(price_list("2016-03-01", "round", "2016-04-01", vt="0.965", supply_fee="0", discount_percent="0"))
    world.given(signed(monthly_estimate_kwh={"vt": 1000, "nt": 0})).bill("2016-05-02")
    world.given(factor("2016-04-01", value))
    assert kinds(world, "2016-05-03").count("correction") == corrections


def test_an_instalment_assumes_at_least_0_kwh(world):
    world.given(signed(), read("2016-03-31", 1000, 0, quality="estimate"), read("2016-04-30", 900, 30))
    assert invoices(world, "2016-06-01")[-1]["usage"][0]["kwh"] == {"vt": 0, "nt": 30}


@pytest.mark.parametrize(("read_on", "vt"), [("2016-04-30", 608), ("2016-05-01", 200)])
def test_an_instalment_rests_only_on_a_period_that_ends_before_its_first_day(world, read_on, vt):
    """An overlap keeps the period from being settled, so May's instalment starts on the 1st in both cases."""
    world.given(signed("C-2", starts_on="2016-04-10"), request("2016-04-12", "deregistration", "email", "C-2"))
    world.given(signed(), read("2016-03-31", 0, 0), read(read_on, 600, 300))
    may = invoices(world, "2016-06-01")[-1]
    assert (may["first_day"], may["usage"][0]["kwh"]["vt"]) == ("2016-05-01", vt)


@pytest.mark.parametrize(
    ("first", "last", "deducted", "findings"),
    [
        ("2016-04-01", "2016-04-30", ["0.00", "0.00"], ["instalment_not_deductible"]),
        ("2016-04-01", "2016-05-01", ["100.00", "0.00"], []),
        ("2016-05-15", "2016-05-31", ["100.00", "0.00"], []),
        ("2016-05-16", "2016-05-31", ["0.00", "100.00"], []),
        ("2016-06-01", "2016-06-30", ["0.00", "100.00"], []),  # After the end.
    ],
)
def test_which_settlement_deducts_an_instalment_brought_forward(world, first, last, deducted, findings):
    world.given(signed(settled_to="2016-04-30"), request("2016-05-31", "deregistration", "email"))
    world.given(read("2016-04-30", 0, 0), read("2016-05-15", 100, 50), read("2016-05-31", 200, 100))
    world.given(earlier_instalment(first, last))
    assert [each["deducted"] for each in invoices(world, "2016-06-01")] == deducted
    assert world.findings("2016-06-01") == findings


def test_one_correction_joins_all_the_settlements_of_a_period_and_names_the_first(world):
    wrong = [read("2016-04-30", 200, 100), read("2016-05-31", 400, 200)]
    world.given(signed(), read("2016-03-31", 0, 0), *wrong, read("2016-06-30", 600, 300)).bill("2016-07-01")
    world.given(*map(retraction, wrong))
    *settlements, correction = invoices(world, "2016-07-02")
    assert correction["deducts"] == [each["number"] for each in settlements]
    assert correction["corrects"] == settlements[0]["number"]
    assert "the days to bill are now 2016-04-01 to 2016-06-30" in correction["reason"]


@pytest.mark.parametrize(
    ("late", "reason"),
    [
        (read("2016-04-30", 210, 100), "it now comes to vt 210, nt 100 kWh, not vt 200, nt 100"),
        (rate("renewables_levy", "2016-04-01", currency="HRK", per_kwh="0.1"), "a price, a rate or something else"),
    ],
)
def test_a_settlement_names_its_readings_and_a_correction_what_changed(world, late, reason):
    world.given(signed(), read("2016-03-31", 0, 0), read("2016-04-30", 200, 100, quality="customer")).bill("2016-05-01")
    settlement, correction = invoices(world.given(late), "2016-05-02")
    assert settlement["reason"] == "the kWh between the readings of 2016-03-31 and 2016-04-30"
    assert reason in correction["reason"]


@pytest.mark.parametrize(("kwh", "left", "net"), [("4.4", 96, "1.21"), ("4.5", 95, "1.52")])
def test_a_charge_bills_whole_kwh_to_the_cent_and_takes_them_off_the_period(world, kwh, left, net):
    for name in ("universal_service", "transmission", "distribution"):
        world.given(rate(name, "2016-01-01", currency="HRK", per_kwh="0.101"))
    world.given(signed(), read("2016-03-31", 0, 0), read("2016-04-30", 100, 0))
    world.given(at_point("unauthorised_use.found", "2016-04-20", kind="tariff_device", kwh=kwh))
    settlement, charge = invoices(world, "2016-05-01")
    assert (settlement["usage"][0]["kwh"]["vt"], charge["net"]) == (left, net)


def test_a_charge_that_has_not_changed_is_not_corrected(world):
    world.given(signed(), at_point("unauthorised_use.found", "2016-04-10", kind="seal", cost="50")).bill("2016-04-11")
    assert kinds(world, "2016-05-01") == ["charge", "instalment"]


@pytest.mark.parametrize(("found_on", "charges"), [("2016-04-30", 1), ("2016-05-01", 0)])
def test_nothing_is_charged_from_the_first_day_without_a_price(world, found_on, charges):
    unpriced = at_point("tariff_model.changed", "2016-05-01", tariff_model="crni", monthly_estimate_kwh={"jt": 100})
    world.given(signed(), unpriced, at_point("unauthorised_use.found", found_on, kind="seal", cost="50"))
    assert kinds(world, "2016-06-01").count("charge") == charges
