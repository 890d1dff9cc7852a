from itertools import permutations

import pytest

from tests.support.histories import scratch
from tests.support.world import World, at_point, fact, read, request, signed

BUYER = signed("C-2", "2016-04-28", starts_on="2016-05-01")
MOVE_OUT = request("2016-04-30", "deregistration", "email", id="out")
READINGS = [read("2016-03-31", 1000, 500), read("2016-04-30", 1200, 600), read("2016-05-31", 1300, 650)]


def change(day, model="crveni", estimate=None, **data):
    estimate = estimate or {"vt": 200, "nt": 100}
    return at_point("tariff_model.changed", day, tariff_model=model, monthly_estimate_kwh=estimate, **data)


@pytest.mark.parametrize("order", list(permutations(range(4))))
def test_moving_out_and_in_in_any_order(order):
    with scratch() as service:
        world = World(service)
        for index in order:
            world.given(*[[signed()], [BUYER], [MOVE_OUT], READINGS][index])
        world.bill("2016-06-01")
        assert [world.invoices("2016-06-01", "total", contract=each) for each in ("C-1", "C-2")] == [
            [("167.25",)],
            [("88.25",)],
        ]


def test_overlapping_days_wait_until_the_overlap_is_resolved(world):
    world.given(signed(), BUYER, *READINGS).bill("2016-06-01")
    assert [world.findings("2016-06-01", each) for each in ("C-1", "C-2")] == [["metering_point_overlap"]] * 2
    assert (world.invoices("2016-06-01", "last_day"), world.invoices("2016-06-01", contract="C-2")) == (
        [("2016-04-30",)],
        [],
    )
    world.given(MOVE_OUT).bill("2016-06-02")
    assert world.invoices("2016-06-02", "total", contract="C-2") == [("88.25",)] and not world.findings("2016-06-02")


def test_a_history_shows_nothing_from_before_or_after_its_own_supply(world):
    world.given(signed(), BUYER, MOVE_OUT, *READINGS, at_point("supply.suspended", "2016-04-30", reason="other"))
    world.given(at_point("supply.suspended", "2016-05-05", reason="misuse"), at_point("supply.resumed", "2016-05-06"))

    def metered(contract, **options):
        events = world.service.history(contract, **options).events
        return [str(each.date) for each in events if each.type.startswith(("meter", "supply"))]

    assert metered("C-1") == ["2016-03-31", "2016-04-30", "2016-04-30"]
    assert metered("C-2") == ["2016-04-30", "2016-05-31", "2016-05-05", "2016-05-06"]
    assert len(metered("C-1", everything=True)) == 6


def test_an_old_contract_stops_collecting_facts_but_finds_them_if_it_runs_on(world):
    world.given(
        signed(), BUYER | {"data": BUYER["data"] | {"distance": True}}, READINGS[0], read("2016-12-31", 2000, 900)
    )
    assert [each.fact.date.month for each in world.service._store.events.get("contract/C-1", gt=2)] == [3]
    world.given(request("2016-04-29", "withdrawal", "email", "C-2")).bill("2017-01-02")
    assert world.invoices("2017-01-02", "kind", "last_day") == [("settlement", "2016-12-31")]


def test_a_reading_from_before_any_known_contract_is_kept_for_an_earlier_one(world):
    world.given(BUYER)
    assert world.service.ingest(READINGS).applied == 3
    assert world.given(signed(), MOVE_OUT).bill("2016-05-02").invoices("2016-05-02", "kind") == [("settlement",)]


def test_suspension_and_self_reading_do_not_carry_over(world):
    world.given(signed(), BUYER, MOVE_OUT, at_point("self_reading.started", "2016-04-30"))
    world.given(
        at_point("supply.suspended", "2016-04-30", reason="other", cost="10"),
        at_point("supply.resumed", "2016-05-09", cost="5"),
    )
    buyer = world.show("2016-05-02", "C-2")
    assert (buyer["status"], buyer["prices"]["supply_fee"]) == ("active", "7.40")
    assert [world.show("2016-05-09", each)["balance"]["costs"] for each in ("C-1", "C-2")] == ["15.00", "0.00"]


@pytest.mark.parametrize(("second", "charges"), [("2017-04-30", [("45.20",)]), ("2017-05-01", [])])
def test_one_change_of_model_in_12_months_is_free(world, second, charges):
    world.given(signed(self_reading=True), change("2016-05-01"), change(second, "bijeli")).bill("2017-06-01")
    assert world.invoices("2017-06-01", "total") == charges
    assert ("tariff_change_too_soon" in world.findings("2017-06-01")) == bool(charges)


def test_the_customer_pays_the_technical_cost(world):
    world.given(signed(self_reading=True), change("2016-05-01", cost="100", currency="HRK")).bill(
        "2016-05-02", "2016-05-03"
    )
    assert world.invoices("2016-05-03", "kind", "total") == [("charge", "125.00")]


@pytest.mark.parametrize(
    "handover",
    [
        [read("2016-04-30", 1200, 600), read("2016-04-30", 50)],
        [at_point("meter.replaced", "2016-04-30", old={"vt": 1200, "nt": 600}, new={"jt": 50})],
    ],
)
def test_a_change_of_registers_is_settled_once_the_eve_is_read_in_both(world, handover):
    world.given(signed(), READINGS[0], change("2016-05-01", "plavi", {"jt": 250}), read("2016-05-31", 150))
    assert world.findings("2016-06-01") == ["tariff_change_reading_missing"]
    world.given(*handover).bill("2016-06-01")
    assert world.invoices("2016-06-01", "total") == [("167.25",), ("68.25",)] and not world.findings("2016-06-01")


@pytest.mark.parametrize(
    ("power", "model", "changes", "expected"),
    [
        ("20", "bijeli", [], []),
        ("20.1", "bijeli", [], ["peak_model_required"]),
        ("30", "bijeli", [change("2016-05-01")], []),
        ("30", "crveni", [change("2016-05-01", "bijeli")], ["power_limited"]),
    ],
)
def test_the_20_kw_rules(world, power, model, changes, expected):
    world.given(signed(connection_kw=power, tariff_model=model), *changes)
    assert [each for each in world.findings("2016-05-02") if each.startswith(("peak", "power"))] == expected


def test_a_transfer_takes_effect_only_with_consent(world):
    new = {"customer_id": "K-new", "customer": signed()["data"]["customer"]}
    world.given(signed(), READINGS[0], fact("contract.transferred", "2016-05-01", **new))
    assert (world.show("2016-06-01")["customer_id"], world.findings("2016-06-01")) == (
        "K-C-1",
        ["transfer_without_consent"],
    )
    world.given(fact("contract.transferred", "2016-05-01", consent_on="2016-05-10", **new))
    assert [world.show(on)["customer_id"] for on in ("2016-05-09", "2016-05-10")] == ["K-C-1", "K-new"]
    assert not world.findings("2016-06-01")


@pytest.mark.parametrize("typo", [read("2016-04-30", 12000, 600, quality="customer"), read("2016-04-30", 120, 600)])
def test_a_closing_reading_that_is_left_out_opens_nothing_and_the_next_days_stands_in(world, typo):
    world.given(signed(), BUYER, MOVE_OUT, READINGS[0], typo, READINGS[2])
    assert world.findings("2016-06-01", "C-2") == ["opening_reading_missing"]
    world.given(read("2016-05-01", 1200, 600)).bill("2016-06-01", "2016-06-02")
    assert [world.invoices("2016-06-02", "total", contract=x) for x in ("C-1", "C-2")] == [[("167.25",)], [("88.25",)]]


def test_a_change_that_keeps_registers_and_prices_does_not_split_an_instalment(world):
    estimate = {"vt": 201, "nt": 101}
    world.given(signed(monthly_estimate_kwh=estimate), change("2016-04-16", estimate=estimate)).bill("2016-05-02")
    assert world.invoices("2016-05-02", "total") == [("168.21",)]


def test_a_charge_without_its_rate_holds_up_no_other(world):
    world.given(signed(self_reading=True), change("2016-05-01", cost="100"))
    world.given(at_point("unauthorised_use.found", "2016-04-10", kind="bypass", phases=1, amperes=25)).bill(
        "2016-06-02"
    )
    assert world.invoices("2016-06-02", "total") == [("125.00",)] and "rate_missing" in world.findings("2016-06-02")
