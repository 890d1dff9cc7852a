import pytest

from tests.support.world import at_point, day, rate, read, request, signed

PLAVI = {"tariff_model": "plavi", "monthly_estimate_kwh": {"jt": 200}, "register_digits": 5}
MONTH_ENDS = ["2016-03-31", "2016-04-30", "2016-05-31", "2016-06-30"]
QUALITIES = {"o": "operator", "c": "customer", "e": "estimate"}


def monthly(text):
    return [read(on, int(x[1:]), quality=QUALITIES[x[0]]) for on, x in zip(MONTH_ENDS, text.split(), strict=False)]


def kwh(world, contract="C-1"):
    invoices = world.bill("2016-07-01").show("2016-07-01", contract)["invoices"]
    return [sum(x["kwh"].values()) for each in invoices if each["kind"] == "settlement" for x in each["usage"]]


@pytest.mark.parametrize(
    ("readings", "expected", "findings"),
    [
        ("o1000 o3000", [2000], []),
        ("o1000 o3001", [], ["reading_implausible"]),
        ("o1000 e3001 o3100", [2100], ["reading_implausible"]),
        ("o1000 c3001 o3100", [2100], ["reading_implausible"]),
        ("o1000 o9000 o9000", [8000, 0], []),
        ("o1000 o9000 c9100", [], ["reading_implausible"] * 2),
        ("o1000 o2500 c9000", [1500, 6500], []),  # The period before is the usual use.
        ("o90000 o99990 o10", [9990, 20], []),
        ("o1000 e1300 c1000", [0, 0], []),
        ("o1000 e1300 c999", [300], ["reading_regressed"]),
        ("o1000 c1200 e1400 o1100", [100, 0, 0], []),
        ("o1000 c1200 c1100", [200], ["reading_regressed"]),
        ("o99900 e50 o99900", [0, 0], []),
        ("o99900 e50 o99899", [150], ["reading_implausible"]),
        ("e12200 o12100", [-100], []),
        ("e12200 o1240", [], ["reading_implausible"]),
    ],
)
def test_which_readings_count(world, readings, expected, findings):
    world.given(signed(**PLAVI), *monthly(readings))
    assert (kwh(world), world.findings("2016-07-01")) == (expected, findings)
    assert world.service.bill(day("2016-07-01")).readings_left_out == len(findings)


def test_a_regression_names_both_readings(world):
    world.given(signed(**PLAVI), read("2016-03-31", 1000, id="first"), read("2016-04-30", 900, id="second"))
    (finding,) = world.show("2016-05-01")["findings"]
    assert "2016-04-30 (second) has jt 900, below the 1000 of 2016-03-31 (first)" in finding["message"]


def test_a_confirmed_reading_counts_whichever_id_ranks_first(world):
    world.given(signed(**PLAVI), *monthly("o1000 o9000"), read("2016-04-30", 9000, id="a", confirmed=True))
    assert kwh(world) == [8000]


def test_a_replacement_that_is_left_out_holds_up_its_own_period_only(world):
    world.given(
        signed(**PLAVI), *monthly("o1000"), at_point("meter.replaced", "2016-04-30", old={"jt": 12000}, new={"jt": 0})
    )
    world.bill("2016-05-01").given(read("2016-05-31", 150))
    assert kwh(world) == [150] and world.invoices("2016-07-01", "deducted")[1] == ("0.00",)


def test_a_successor_does_not_go_below_the_operators_last_reading_of_its_predecessor(world):
    world.given(signed(**PLAVI), request("2016-04-30", "deregistration", "email"), *monthly("o1000 e1300 o900 o1100"))
    world.given(signed("C-2", starts_on="2016-05-01", **PLAVI))
    assert (kwh(world), kwh(world, "C-2")) == ([100], [0])


@pytest.mark.parametrize(
    ("predecessor", "fee"), [([], "0.00"), ([signed("C-0", "2016-02-01", starts_on="2016-03-01")], "7.40")]
)
def test_self_reading_from_before_the_first_day_counts_unless_it_was_the_predecessors(world, predecessor, fee):
    world.given(signed(), *predecessor, at_point("self_reading.started", "2016-03-25"))
    assert world.show("2016-04-05")["prices"]["supply_fee"] == fee


def test_kwh_that_a_charge_bills_come_off_the_registers_by_their_shares(world):
    world.given(
        *(
            rate(x, "2016-01-01", currency="HRK", per_kwh="0.1")
            for x in ("universal_service", "transmission", "distribution")
        )
    )
    world.given(signed(), read("2016-03-31", 0, 0), read("2016-04-30", 200, 100)).bill("2016-05-01")
    world.given(at_point("unauthorised_use.found", "2016-04-20", kind="tariff_device", kwh=100)).bill("2016-05-02")
    correction, charge = world.show("2016-05-02")["invoices"][1:]
    assert (correction["usage"][0]["kwh"], charge["lines"][0]["quantity"]) == ({"vt": 133, "nt": 67}, "100")
