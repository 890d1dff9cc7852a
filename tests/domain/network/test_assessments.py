from decimal import Decimal

import pytest

import ugovor
from tests.support.cli import run
from tests.support.world import at_point, day, rate, request, signed

DUAL = {"vt": "0.49", "nt": "0.24"}
MONTH = {"found_on": day("2016-06-30"), "since": day("2016-06-01")}


@pytest.fixture
def priced(world):
    guaranteed = {"bijeli": {"vt": "0.8", "nt": "0.4"}, "crveni": {"vt": "0.7", "nt": "0.4"}, "zuti": {"jt": "0.6"}}
    return world.given(
        rate("universal_service", "2016-01-01", currency="HRK", per_kwh={"plavi": {"jt": "0.46"}, "bijeli": DUAL}),
        rate("universal_service", "2016-07-01", currency="HRK", per_kwh="9"),
        rate("guaranteed_supply", "2016-01-01", currency="HRK", per_kwh=guaranteed),
        rate("transmission", "2016-01-01", currency="HRK", per_kwh="0.11"),
        rate("distribution", "2016-01-01", currency="HRK", per_kwh="0.24"),
    )


@pytest.mark.parametrize(
    ("case", "billed"),
    [
        *(
            ({"measured_kw": p, "planned_kw": 100}, kw)
            for p, kw in [(150, 160), (131, 132), (130, 130), (71, 71), (69, 70), (50, 70)]
        ),
        ({"measured_kw": 150, "planned_year_before_kw": 100}, 160),
        ({"measured_kw": 150, "planned_kw": 100, "new_plan_kw": 150, "notice_hours": 24}, 150),
        ({"measured_kw": 150, "planned_kw": 100, "new_plan_kw": 150, "notice_hours": "23.9"}, 160),
        ({"measured_kw": 50, "planned_kw": 100, "days_of_use": 20, "days_in_period": 30}, 47),
    ],
)
def test_the_billed_peak(world, case, billed):
    assert world.service.assess_peak(**case).quantity == billed


@pytest.mark.parametrize(("inductive", "excess"), [(100, 0), (280, 0), (281, 1), (400, 120)])
def test_excess_reactive_energy(world, inductive, excess):
    assert world.service.assess_reactive(kwh=1000, inductive_kvarh=inductive, capacitive_kvarh=50).quantity == excess


@pytest.mark.parametrize(
    ("kind", "case", "quantity", "net"),
    [
        ("bypass", {"model": "plavi", "phases": 1, "amperes": 25}, 828, "457.06"),
        ("bypass", {"model": "bijeli", "phases": 3, "amperes": [35, 25]}, 1247, "733.24"),
        ("bypass", {"model": "plavi", "phases": 1, "amperes": 25, "since": None}, 10102, "5576.30"),
        ("bypass", {"model": "crveni", "phases": 3, "amperes": 25, "customer": "business"}, 2494, "2618.70"),
        ("bypass", {"model": "Žuti", "installed_kw": 10, "customer": "business"}, 2520, "2268.00"),
        ("bypass", {"voltage": "medium", "transformer_kva": 100}, 36000, "38880.00"),
        ("bypass", {"voltage": "high", "transformer_kva": 100}, 36000, "33120.00"),
        ("tariff_device", {"kwh": 100}, 100, "84.00"),
        ("after_suspension", {"kwh": 100}, 100, "84.00"),
        ("seal", {"cost": "75.50"}, 1, "75.50"),
        ("limiter", {"cost": 300}, 1, "300.00"),
        ("no_contract", {"phases": 3, "amperes": 25}, 2494, "1376.69"),
    ],
)
def test_unauthorised_use(priced, kind, case, quantity, net):
    result = priced.service.assess_use(kind, **MONTH | case)
    assert (result.quantity, result.net) == (quantity, Decimal(net))


def test_a_business_must_state_its_start(priced):
    with pytest.raises(ugovor.BadInput, match="N92"):
        priced.service.assess_use("bypass", found_on=day("2016-06-30"), voltage="high", transformer_kva=1)


def test_a_finding_on_a_contract_is_charged_once_and_taken_back_if_the_contract_had_ended(priced):
    priced.given(signed(tariff_model="plavi", monthly_estimate_kwh={"jt": 1}, self_reading=True))
    priced.given(
        at_point("unauthorised_use.found", "2016-06-30", kind="bypass", since="2016-06-01", phases=1, amperes=25)
    )
    priced.bill("2016-07-05", "2016-07-06").given(request("2016-04-05")).bill("2016-07-07")
    assert priced.invoices("2016-07-07", "kind", "net", "amount", "due_on") == [
        ("charge", "457.06", "571.33", "2016-07-20"),
        ("correction", "0.00", "-571.33", "2016-07-22"),
    ]


def test_the_commands_show_their_steps_and_name_what_is_missing(sqlite_url):
    use = [
        "assess",
        "use",
        "bypass",
        "--found-on",
        "2016-06-30",
        "--since",
        "2016-06-01",
        "--model",
        "plavi",
        "--phases",
        1,
    ]
    assert "--amperes is required" in run(sqlite_url, *use).stderr
    assert "5.75 kW × 720 h" in run(sqlite_url, *use, "--amperes", 25, "--price", "0.46").stdout
    assert "160 kW" in run(sqlite_url, "assess", "peak", "--measured-kw", 150, "--planned-kw", 100).stdout
    assert "70 kvarh" in run(sqlite_url, "assess", "reactive", "--kwh", 1000, "--inductive-kvarh", 400).stdout
