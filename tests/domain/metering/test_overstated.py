"""Readings that prove too high, export registers, and days that go unbilled."""

import pytest

from domain.metering.readings import difference
from tests.support.world import at_point, day, rate, read, request, signed

PLAVI = {"tariff_model": "plavi", "monthly_estimate_kwh": {"jt": 200}}
ESTIMATE, CUSTOMER = {"quality": "estimate"}, {"quality": "customer"}


def usage(world, contract="C-1", on="2016-12-01"):
    return world.service.contract(contract).dossier.case(day(on)).usage


def kwh(world, contract="C-1"):
    return [each.kwh["jt"] for each in usage(world, contract)]


def exported(world, contract="C-1"):
    return [each.exported["jt"] for each in usage(world, contract)]


def moves_out(last, successor, first):
    contract = f"C-{int(successor[2:]) - 1}"
    return request(last, "deregistration", "email", contract), signed(successor, starts_on=first, **PLAVI)


def test_each_reading_is_lowered_to_the_lowest_that_a_later_one_shows(world):
    world.given(signed(), read("2016-03-31", 0, 0), read("2016-04-30", 200, 100, **CUSTOMER))
    world.given(read("2016-05-31", 700, 150, **ESTIMATE), read("2016-06-30", 900, 400, **ESTIMATE))
    world.given(read("2016-07-31", 650, 410))
    assert [each.kwh for each in usage(world)] == [
        {"vt": 200, "nt": 100},
        {"vt": 450, "nt": 50},
        {"vt": 0, "nt": 250},
        {"vt": 0, "nt": 10},
    ]
    assert [(each.opening["vt"], each.closing["vt"]) for each in usage(world)] == [
        (0, 200),
        (200, 650),
        *[(650, 650)] * 2,
    ]


def test_it_is_lowered_back_across_a_rollover_and_by_a_replaced_meter(world):
    world.given(signed(register_digits=5, **PLAVI), read("2016-03-31", 99_700), read("2016-04-30", 300, **ESTIMATE))
    world.given(at_point("meter.replaced", "2016-05-31", old={"jt": 99_950}, new={"jt": 5}), read("2016-06-30", 105))
    assert kwh(world) == [250, 0, 100] and usage(world)[0].closing == {"jt": 99_950}


def test_an_opening_reading_that_no_contract_of_ours_closed_on_stands(world):
    world.given(signed(**PLAVI), read("2016-03-31", 1000, **ESTIMATE), read("2016-04-30", 1100, **ESTIMATE))
    assert kwh(world.given(read("2016-05-31", 900))) == [-100, 0]


def test_the_operator_reaches_back_through_two_predecessors(world):
    world.given(signed(**PLAVI), read("2016-03-31", 1000), *moves_out("2016-04-30", "C-2", "2016-05-01"))
    world.given(*moves_out("2016-05-31", "C-3", "2016-06-01"))
    world.given(read("2016-04-30", 1600, **ESTIMATE), read("2016-05-31", 1700, **ESTIMATE), read("2016-06-30", 1400))
    assert [kwh(world, each) for each in ("C-1", "C-2", "C-3")] == [[400], [0], [0]]


@pytest.mark.parametrize(("shown", "counts"), [(1600, True), (1599, False)])
def test_only_the_operator_steps_back_below_a_predecessors_closing_reading(world, shown, counts):
    world.given(signed(**PLAVI), read("2016-03-31", 1000), *moves_out("2016-04-30", "C-2", "2016-05-01"))
    world.given(read("2016-04-30", 1600, **ESTIMATE), read("2016-05-31", 1800, **ESTIMATE))
    world.given(read("2016-06-30", shown, **CUSTOMER))
    assert (kwh(world), kwh(world, "C-2")) == ([600], [0, 0] if counts else [200])
    assert world.findings("2016-07-01", "C-2") == ([] if counts else ["reading_regressed"])


def test_a_successors_finding_tells_nothing_of_the_predecessors_readings(world):
    world.given(signed(**PLAVI), read("2016-03-31", 1234), *moves_out("2016-04-30", "C-2", "2016-05-01"))
    world.given(read("2016-04-30", 1600, **ESTIMATE), read("2016-05-31", 1233))
    (finding,) = world.show("2016-06-01", "C-2")["findings"]
    assert finding["code"] == "reading_regressed" and "1234" not in finding["message"]


@pytest.fixture
def solar(world):
    scheme = at_point("solar.started", "2016-04-01", scheme="netting")
    world.given(signed(**PLAVI), rate("buy_back_netting", "2016-01-01", percent="80"), scheme)
    return world.given(read("2016-03-31", 0, exported={"jt": 5000}))


@pytest.mark.parametrize(
    ("shown", "more", "findings"),
    [(8000, {}, []), (8001, {}, ["reading_implausible"]), (8001, {"confirmed": True}, [])],
)
def test_export_is_held_to_ten_times_300_kwh(solar, shown, more, findings):
    solar.given(read("2016-04-30", 100, exported={"jt": shown}, **more))
    assert solar.findings("2016-05-01") == findings


def test_high_export_counts_when_the_operators_next_reading_is_no_lower(solar):
    solar.given(read("2016-04-30", 100, exported={"jt": 9000}), read("2016-05-31", 200, exported={"jt": 14_000}))
    assert exported(solar) == [4000, 5000]  # The second is usual after the first.


@pytest.mark.parametrize(("shown", "expected"), [(5200, [200, 0]), (5000, [0, 0]), (4999, [700])])
def test_estimated_export_is_lowered_but_not_below_the_operators_last(solar, shown, expected):
    solar.given(read("2016-04-30", 100, exported={"jt": 5700}, **ESTIMATE))
    solar.given(read("2016-05-31", 200, exported={"jt": shown}))
    assert exported(solar) == expected
    assert solar.findings("2016-06-01") == (["export_regressed"] if shown < 5000 else [])


def test_negative_export_charges_nothing(world):
    world.given(signed(**PLAVI), at_point("solar.started", "2016-04-01", scheme="netting"))
    world.given(read("2016-03-31", 0, exported={"jt": 500}, **ESTIMATE), read("2016-04-30", 100, exported={"jt": 400}))
    ((lines,),) = world.bill("2016-05-02").invoices("2016-05-02", "lines")
    assert lines[0]["quantity"] == "100"


@pytest.mark.parametrize(("started", "is_netted"), [("2016-04-30", False), ("2016-05-01", True)])
def test_a_scheme_holds_for_a_later_contract_unless_another_supplied_in_between(world, started, is_netted):
    world.given(signed(**PLAVI), *moves_out("2016-04-30", "C-2", "2016-06-01"))
    world.given(at_point("solar.started", started, scheme="netting"))
    world.given(read("2016-05-31", 0, exported={"jt": 0}), read("2016-06-30", 300, exported={"jt": 100}))
    assert (usage(world, "C-2")[0].exported is not None) == is_netted
    assert world.findings("2016-07-01", "C-2").count("export_not_billed") == (not is_netted)
    theirs = world.service.as_customer("K-C-2").show("C-2", day("2016-07-01"))
    assert theirs.findings == world.service.show("C-2", day("2016-07-01")).findings


def test_export_that_stands_still_without_a_scheme_is_no_finding(world):
    world.given(signed(**PLAVI), read("2016-03-31", 0, exported={"jt": 7}), read("2016-04-30", 9, exported={"jt": 7}))
    assert world.findings("2016-05-01") == []


def test_62_days_in_a_row_without_instalment_or_reading_are_named(world):
    world.given(signed(**PLAVI), read("2016-03-31", 0), at_point("self_reading.started", "2016-04-10"))
    assert (world.findings("2016-06-09"), world.findings("2016-06-10")) == ([], ["reading_overdue"])
    assert world.given(read("2016-06-11", 400, **CUSTOMER)).findings("2016-06-11") == []
    world.given(at_point("self_reading.ended", "2016-08-12"), at_point("self_reading.started", "2016-08-13"))
    assert world.findings("2016-10-12") == []


def test_two_readings_that_could_stand_in_for_the_closing_one_are_a_conflict(world):
    world.given(signed(**PLAVI), read("2016-03-31", 0), request("2016-04-30", "deregistration", "email"))
    world.given(read("2016-05-01", 100), read("2016-05-01", 900))
    assert world.findings("2016-05-02") == ["reports_conflict"]
    assert world.given(read("2016-04-30", 90)).findings("2016-05-02") == []


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [(9_999, 90_000, -19_999), (9_999, 89_999, 80_000), (10_000, 90_000, 80_000), (5, 100_000, 99_995)],
)
def test_a_step_back_crosses_a_rollover_only_from_the_bottom_tenth_to_the_top(start, end, expected):
    assert difference(start, end, 5) == expected


def test_the_first_reading_in_new_registers_stands_but_one_after_a_gap_is_lowered(world):
    change = at_point("tariff_model.changed", "2016-06-01", **PLAVI)
    world.given(signed(), read("2016-03-31", 0, 0), read("2016-04-30", 100, 50), change)
    world.given(read("2016-06-15", 950, **ESTIMATE), read("2016-06-30", 800))
    assert usage(world)[-1].kwh == {"jt": 0}
    world.given(read("2016-05-31", 200, 100), read("2016-05-31", 900, **ESTIMATE))
    assert [each.kwh for each in usage(world)[2:]] == [{"jt": -100}, {"jt": 0}]


def test_a_state_that_is_lowered_to_nought_has_not_rolled_over(world):
    world.given(signed(register_digits=5, **PLAVI), read("2016-03-31", 0), read("2016-04-30", 50, **ESTIMATE))
    assert usage(world.given(read("2016-05-31", 0)))[0].closing == {"jt": 0}


def test_one_export_register_is_lowered_alone(world):
    world.given(signed(), at_point("solar.started", "2016-04-01", scheme="netting"))
    world.given(read("2016-03-31", 0, 0, exported={"vt": 0, "nt": 0}))
    world.given(read("2016-04-30", 9, 9, exported={"vt": 500, "nt": 5}, **ESTIMATE))
    world.given(read("2016-05-31", 20, 20, exported={"vt": 300, "nt": 9}))
    assert [each.exported for each in usage(world)] == [{"vt": 300, "nt": 5}, {"vt": 0, "nt": 4}]


def test_only_the_operator_steps_back_below_a_predecessors_export(solar):
    solar.given(
        *moves_out("2016-04-30", "C-2", "2016-05-01"), at_point("solar.started", "2016-05-01", scheme="netting")
    )
    solar.given(read("2016-04-30", 100, exported={"jt": 5700}, **ESTIMATE))
    solar.given(read("2016-05-31", 200, exported={"jt": 5600}, **CUSTOMER))
    assert solar.findings("2016-06-01", "C-2") == ["export_regressed"]


@pytest.mark.parametrize(("shown", "counts"), [(4200, True), (4201, False)])
def test_a_short_period_may_use_ten_usual_months(world, shown, counts):
    """365 kWh in 30 days are 370.07 a month."""
    world.given(
        signed(**PLAVI), read("2016-03-31", 135), read("2016-04-30", 500), read("2016-05-05", shown, **CUSTOMER)
    )
    messages = [each["message"] for each in world.show("2016-05-06")["findings"]]
    assert len(messages) == (not counts) and all("implies 3701 kWh in 5 days" in each for each in messages)


def test_the_62_days_run_from_the_last_reading_and_may_be_all_that_there_are(world):
    world.given(signed(self_reading=True, **PLAVI), read("2016-03-31", 0), read("2016-04-30", 90, **CUSTOMER))
    world.given(at_point("self_reading.ended", "2016-07-02"))
    (finding,) = world.show("2016-07-02")["findings"]
    assert (finding["code"], finding["about"]) == ("reading_overdue", "2016-04-30")


def test_export_that_grows_up_to_the_last_day_without_a_scheme_is_named(world):
    world.given(signed(**PLAVI), request("2016-04-30", "deregistration", "email"))
    world.given(read("2016-03-31", 0, exported={"jt": 7}), read("2016-04-30", 9, exported={"jt": 8}))
    assert world.findings("2016-05-01") == ["export_not_billed"]


@pytest.mark.parametrize(("started", "holds"), [("2016-04-29", False), ("2016-04-30", False), ("2016-05-01", True)])
def test_a_scheme_of_the_predecessors_last_day_is_not_the_successors(world, started, holds):
    world.given(signed(**PLAVI), request("2016-05-10", "deregistration", "email"))
    world.given(signed("C-2", starts_on="2016-05-01", **PLAVI), at_point("solar.started", started, scheme="netting"))
    case = world.service.contract("C-2").dossier.case(day("2016-06-01"))
    assert bool(case.supply.solar.on(day("2016-06-01"))) == holds


@pytest.mark.parametrize(("shown", "findings"), [(876 + 3650, []), (876 + 3651, ["reading_implausible"])])
def test_exactly_ten_times_the_use_of_the_period_before_counts(world, shown, findings):
    """876 kWh in 73 days are exactly 365 a month."""
    world.given(signed(**PLAVI), read("2016-03-31", 0), read("2016-06-12", 876))
    assert world.given(read("2016-06-20", shown, **CUSTOMER)).findings("2016-06-21") == findings


def test_export_of_a_schemes_last_day_is_not_named(solar):
    solar.given(read("2016-04-29", 90, exported={"jt": 5100}), read("2016-04-30", 99, exported={"jt": 5110}))
    assert solar.given(at_point("solar.ended", "2016-05-01")).findings("2016-05-02") == []
