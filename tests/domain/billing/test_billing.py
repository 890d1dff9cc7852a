from datetime import date

import pytest

import ugovor
from tests.support.world import at_point, day, fact, paid, price_list, rate, read, request, signed

OPENING = read("2016-03-31", 1000, 500)


def lines(world, on, *fields, invoice=-1):
    return [tuple(line[name] for name in fields) for line in world.show(on)["invoices"][invoice]["lines"]]


def test_an_instalment_waits_for_its_month_to_end(world):
    world.given(signed()).bill("2016-04-30")
    assert world.invoices("2016-04-30") == []
    world.bill("2016-05-01")
    assert lines(world, "2016-05-01", "code", "register", "quantity", "unit_price", "amount") == [
        ("energy", "vt", "200", "0.4655", "93.10"),
        ("energy", "nt", "100", "0.228", "22.80"),
        ("supply_fee", None, "1", "7.40", "7.40"),
        ("renewables_levy", None, "300", "0.035", "10.50"),
    ]


def test_self_reading_days_break_a_month_into_runs(world):
    world.given(signed(), at_point("self_reading.started", "2016-04-11"), at_point("self_reading.ended", "2016-04-21"))
    assert world.bill("2016-05-02").invoices("2016-05-02", "first_day", "last_day") == [
        ("2016-04-01", "2016-04-10"),
        ("2016-04-21", "2016-04-30"),
    ]


def test_a_line_is_split_only_where_its_own_price_changes(world):
    world.given(signed(), OPENING, price_list("2016-03-25", "b", "2016-04-16", vt="0.6"), read("2016-04-30", 1101, 550))
    assert lines(world.bill("2016-05-02"), "2016-05-02", "code", "register", "quantity") == [
        ("energy", "vt", "51"),
        ("energy", "vt", "50"),
        ("energy", "nt", "50"),
        ("supply_fee", None, "1"),
        ("renewables_levy", None, "151"),
    ]


def test_network_charges_are_billed_from_2017(world):
    world.given(
        rate("metering_fee", "2016-01-01", currency="HRK", per_month="10"),
        rate("universal_service", "2016-01-01", currency="HRK", per_kwh="0.46"),
        signed(starts_on="2016-12-01"),
        read("2016-11-30", 0, 0),
        read("2017-01-31", 0, 0),
    )
    found = lines(world.bill("2017-02-01"), "2017-02-01", "code", "first_day", "amount")
    assert [each for each in found if each[0] in ("metering_fee", "universal_service")] == [
        ("metering_fee", "2017-01-01", "10.00")
    ]


@pytest.mark.parametrize(("read_on", "basis"), [("2016-04-27", "200"), ("2016-04-28", "304")])
def test_a_period_under_28_days_is_no_basis_for_instalments(world, read_on, basis):
    world.given(signed(), OPENING, read(read_on, 1280, 500)).bill("2016-06-01")
    assert lines(world, "2016-06-01", "quantity")[0] == (basis,)


def test_the_same_season_a_year_earlier_beats_the_last_period(world):
    world.given(signed(), OPENING, read("2016-04-30", 1300, 500), read("2017-03-31", 1400, 500)).bill("2017-05-01")
    assert lines(world, "2017-05-01", "quantity")[0] == ("304",)


def test_the_next_days_reading_stands_in_for_as_long_as_the_true_one_is_missing(world):
    world.given(signed(), read("2016-04-01", 1000, 500), read("2016-04-30", 1200, 600)).bill("2016-05-02")
    world.given(read("2016-03-31", 990, 495)).bill("2016-05-03")
    assert world.invoices("2016-05-03", "kind", "total") == [("settlement", "167.25"), ("correction", "175.17")]


def test_nothing_is_settled_without_an_opening_reading(world):
    world.given(signed(), read("2016-04-02", 1000, 500), read("2016-04-30", 1200, 600)).bill("2016-05-02")
    assert world.invoices("2016-05-02", "kind") == [("instalment",)]
    assert world.findings("2016-05-02") == ["opening_reading_missing"]


def test_registers_are_rounded_before_they_are_subtracted(world):
    world.given(signed(), read("2016-03-31", "1000.5", "500.4"), read("2016-04-30", "1200.4", "600.5"))
    assert lines(world.bill("2016-05-02"), "2016-05-02", "quantity")[:2] == [("199",), ("101",)]


@pytest.mark.parametrize(
    ("loser", "winner"),
    [
        ({"quality": "customer", "id": "z"}, {"id": "a"}),
        ({"quality": "estimate", "id": "z"}, {"quality": "customer", "id": "a"}),
        ({"time": "2016-05-01T12:00:00+02:00", "id": "z"}, {"time": "2016-05-01T11:00:00Z", "id": "a"}),
        ({"id": "a"}, {"id": "z"}),
    ],
)
def test_which_of_a_days_readings_counts(world, loser, winner):
    world.given(signed(), OPENING, read("2016-04-30", 1200, 600, **winner), read("2016-04-30", 1111, 555, **loser))
    assert world.bill("2016-05-02").invoices("2016-05-02", "total") == [("167.25",)]


def test_a_contract_without_prices_is_reported_and_the_others_are_billed(world):
    world.given(signed("C-0", metering_point="2", product="unknown"), signed())
    run = world.service.bill(day("2016-05-02"))
    assert (run.issued, [each.contract_id for each in run.problems]) == (1, ["C-0"])
    assert "rate_missing" in world.findings("2016-05-02", "C-0")


def test_nothing_is_billed_from_the_first_day_without_a_price(world):
    lacking = price_list("2016-04-01", "b", "2016-05-15", energy={"plavi": {"jt": "0.5"}})
    world.given(signed(), lacking, price_list("2016-05-01", "c", "2016-06-01")).bill("2016-07-01")
    assert world.invoices("2016-07-01", "last_day") == [("2016-04-30",)]


def test_a_run_before_the_last_invoice_skips_the_contract(world):
    world.given(signed(), OPENING).bill("2016-06-01").given(read("2016-04-30", 1200, 600))
    run = world.service.bill(day("2016-05-31"))
    assert (run.issued, run.skipped) == (0, 1)


def test_a_future_day_cannot_be_billed(world):
    with pytest.raises(ugovor.BadInput, match="future"):
        world.service.bill(date(2099, 1, 1))


def test_the_last_day_of_the_calendar_gets_an_answer(world):
    world.given(signed(), OPENING).bill("2016-05-02")
    answer = world.service.show("C-1", date.max)
    assert answer.balance.interest > 10_000 and len(answer.deadlines) == 241


def test_interest_starts_the_day_after_the_due_day(world):
    world.given(signed()).bill("2016-05-02")
    assert world.balance("2016-05-17", "overdue", "interest") == ("0.00", "0.00")
    assert world.balance("2016-05-18", "overdue", "interest") == ("167.25", "0.04")


def test_interest_follows_each_days_rate_and_year(world):
    world.given(signed(), request("2016-04-05"), rate("default_interest", "2017-07-01", percent="6")).bill("2016-05-02")
    # 167.25 × (8% × 228/366 + 8% × 181/365 + 6% × 31/365)
    assert world.balance("2017-07-31", "interest") == ("15.82",)


def test_money_pays_the_oldest_invoice_first_and_then_those_not_yet_due(world):
    world.given(signed()).bill("2016-05-02", "2016-06-01").given(paid("2016-06-01", "200.00"))
    assert world.balance("2016-06-01", "overdue", "principal", "interest") == ("0.00", "135.05", "0.00")


def test_a_correction_factor_and_suspended_days_scale_the_instalment(world):
    world.given(
        signed(),
        fact("correction_factor.set", "2016-04-01", factor="1.5"),
        fact("correction_factor.set", "2016-04-02", factor="3"),
        at_point("supply.suspended", "2016-04-11", reason="other"),
        at_point("supply.resumed", "2016-04-21"),
    )
    assert lines(world.bill("2016-05-02"), "2016-05-02", "quantity")[:3] == [("200",), ("100",), ("1",)]
