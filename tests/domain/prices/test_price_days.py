"""The day on which a price starts or stops, in the answer, its reasons and an invoice's lines."""

import pytest

from tests.support.world import at_point, price_list, rate, read, request, retraction, signed, tariffs


def fixed_term(ends_on):
    return {"ends_on": ends_on, "currency": "HRK", "energy": {"vt": "0.40", "nt": "0.20"}, "supply_fee": "7"}


def lines(world, on, code):
    return [each for each in world.bill(on).show(on)["invoices"][0]["lines"] if each["code"] == code]


def why(world, on):
    return "\n".join(each["text"] for each in world.show(on)["prices"]["why"])


@pytest.mark.parametrize(("effective_on", "name"), [("2016-05-01", "new"), ("2016-05-02", "2016-04")])
def test_outside_its_days_a_contract_shows_the_prices_of_the_nearest_one(world, effective_on, name):
    world.given(signed(starts_on="2016-05-01"), request("2016-05-01", "deregistration", "email"))
    world.given(price_list("2016-04-01", "new", effective_on))
    assert world.show("2016-04-20")["prices"]["price_list"] == name
    assert world.show("2016-06-20")["prices"]["price_list"] == name


@pytest.mark.parametrize(
    ("ends_on", "expected"),
    [
        ("2016-04-01", [("2016-04-01", "7.00"), ("2016-04-30", "7.40")]),
        ("2016-04-29", [("2016-04-29", "7.00"), ("2016-04-30", "7.40")]),
        ("2016-04-30", [("2016-04-30", "7.00")]),
    ],
)
def test_a_fixed_term_keeps_its_prices_through_its_last_day(world, ends_on, expected):
    world.given(signed(fixed_term=fixed_term(ends_on)))
    assert [(each["last_day"], each["unit_price"]) for each in lines(world, "2016-05-01", "supply_fee")] == expected


@pytest.mark.parametrize(("read_on", "kwh"), [("2016-12-31", []), ("2017-01-01", ["10"])])
def test_the_network_is_billed_from_1_january_2017(world, read_on, kwh):
    (new_vat,) = [each for each in tariffs() if each["id"] == "vat-13"]
    world.given(retraction(new_vat))  # It would split the lines on that day by itself.
    world.given(rate("transmission", "2016-01-01", currency="HRK", per_kwh="0.1"))
    world.given(signed(starts_on="2016-12-30"), read("2016-12-29", 0, 0), read(read_on, 30, 0))
    assert [each["quantity"] for each in lines(world, "2017-01-02", "transmission")] == kwh


@pytest.mark.parametrize(("starts_on", "months"), [("2016-04-30", "0.033333"), ("2016-04-29", "0.066667")])
def test_part_of_a_month_is_shown_to_the_nearest_6th_decimal(world, starts_on, months):
    world.given(signed(starts_on=starts_on))
    assert [each["quantity"] for each in lines(world, "2016-05-01", "supply_fee")] == [months]


@pytest.mark.parametrize(("starts_on", "findings"), [("2016-05-18", 1), ("2016-05-19", 0)])
def test_an_early_list_concerns_only_contracts_that_supply_before_it_takes_effect(world, starts_on, findings):
    world.given(signed(starts_on=starts_on), price_list("2016-05-01", "early", "2016-05-10"))
    assert world.findings("2016-05-25").count("price_change_too_early") == findings


@pytest.mark.parametrize(("stated", "is_put_off"), [("2016-05-18", True), ("2016-05-19", False)])
def test_the_reasons_say_when_a_list_was_put_off(world, stated, is_put_off):
    world.given(signed(), price_list("2016-05-01", "new", stated))
    assert ("not on its stated day" in why(world, "2016-05-25")) == is_put_off


def test_the_reasons_say_that_a_fixed_term_has_ended_only_after_its_last_day(world):
    change = at_point("tariff_model.changed", "2016-04-10", tariff_model="plavi", monthly_estimate_kwh={"jt": 100})
    world.given(signed(fixed_term=fixed_term("2016-04-30")), change)
    assert "the fixed term has no prices for plavi" in why(world, "2016-04-30")
    assert "the fixed term ended on 2016-04-30" in why(world, "2016-05-01")


def test_the_reasons_name_an_objection_from_the_day_of_the_objected_list(world):
    world.given(signed(), price_list("2016-05-01", "rise", "2016-05-20", vt="0.55"))
    world.given(request("2016-05-10", "price_objection", "email", price_list="rise"))
    assert "after the objection" not in why(world, "2016-05-19")
    assert "after the objection" in why(world, "2016-05-20")
