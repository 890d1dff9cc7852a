"""The threshold, solar homes and waived levies, on round prices: VT 0.10, NT 0.05, and no fee, levy or VAT."""

from datetime import date

import pytest

from tests.support.histories import scratch
from tests.support.world import World, at_point, paid, price_list, rate, read, replacing, signed


@pytest.fixture
def home():
    with scratch() as service:
        yield World(service).given(
            price_list("2025-11-01", "L", "2026-01-01", "0.10", "0.05", supply_fee="0", discount_percent="0"),
            rate("vat", "2026-01-01", percent="0"),
            rate("renewables_levy", "2026-01-01", currency="EUR", per_kwh="0"),
            rate("threshold_surcharge", "2026-01-01", percent="50", above_kwh=3000),
        )


def taken_over(count=0):
    return signed(settled_to="2026-07-31", half_year_kwh=count)


def solar(scheme="netting", count=0):
    return (
        taken_over(count),
        at_point("solar.started", "2026-08-01", scheme=scheme),
        rate(f"buy_back_{scheme}", "2026-01-01", percent="80"),
        exporting("2026-07-31", 0, 0, 100, 0),
    )


def exporting(day, vt, nt, exported_vt, exported_nt, **data):
    return read(day, vt, nt, exported={"vt": exported_vt, "nt": exported_nt}, **data)


def lines(home, on="2026-11-05"):
    invoice = home.bill(on).show(on)["invoices"]
    last = [each for each in invoice if each["kind"] != "instalment"][-1]
    return [(x["code"], x["register"], int(x["quantity"]), x["unit_price"]) for x in last["lines"] + last["bought"]]


def test_a_period_is_split_at_the_half_year_and_its_excess_is_shared_by_kwh(home):
    home.given(taken_over(2700), read("2026-07-31", 0, 0), read("2026-10-31", 920, 460))
    assert lines(home) == [
        *(("energy", "vt", 200, "0.10"), ("energy_above_threshold", "vt", 410, "0.15"), ("energy", "vt", 310, "0.10")),
        *(("energy", "nt", 100, "0.05"), ("energy_above_threshold", "nt", 205, "0.075"), ("energy", "nt", 155, "0.05")),
    ]
    explained = home.service.explain("C-1", "1").model_dump_json()
    assert "at the energy price plus 50%" in explained and "against a threshold of 3000" in explained


def test_a_mended_reading_that_moves_a_later_month_across_the_threshold_corrects_it(home):
    opening = read("2026-07-31", 300, 0)
    home.given(taken_over(2500), opening, read("2026-08-31", 400, 0), read("2026-09-30", 800, 0)).bill("2026-10-02")
    home.given(replacing(opening, read("2026-07-31", 100, 0))).bill("2026-10-03")
    assert home.invoices("2026-10-03", "last_day", "amount")[2:] == [("2026-08-31", "20.00"), ("2026-09-30", "10.00")]


def test_an_estimate_above_the_threshold_is_given_back_at_the_raised_price(home):
    estimate = read("2026-08-31", 300, 0, quality="estimate")
    home.given(taken_over(2900), read("2026-07-31", 0, 0), estimate, read("2026-09-30", 50, 0)).bill("2026-10-02")
    assert home.balance("2026-10-02", "outstanding") == ("5.00",)


def test_a_waived_levy_is_a_line_and_an_equal_discount(home):
    levy = rate("solidarity_levy", "2026-01-01", currency="EUR", per_kwh="0.004", waived=True)
    home.given(levy, taken_over(), read("2026-07-31", 0, 0), read("2026-10-31", 100, 0))
    assert lines(home)[2:] == [("solidarity_levy", None, 100, "0.004"), ("solidarity_levy_waived", None, 100, "-0.004")]
    assert "since the levy is waived" in home.service.explain("C-1", "1").model_dump_json()


@pytest.mark.parametrize(
    ("scheme", "count", "expected"),
    [
        (
            "netting",
            0,
            [("energy", "vt", 0, "0.10"), ("energy", "nt", 90, "0.05"), ("buy_back_netting", "vt", 300, "0.08")],
        ),
        (
            "netting",
            3001,
            [
                ("energy", "vt", 0, "0.10"),
                ("energy_above_threshold", "nt", 90, "0.075"),
                ("buy_back_netting", "vt", 300, "0.12"),
            ],
        ),
        (
            "net_billing",
            0,
            [
                ("energy", "vt", 200, "0.10"),
                ("energy", "nt", 100, "0.05"),
                ("buy_back_net_billing", None, 300, "0.066667"),
            ],
        ),
    ],
)
def test_the_schemes(home, scheme, count, expected):
    home.given(*solar(scheme, count), exporting("2026-08-31", 200, 100, 600, 10))
    assert lines(home) == expected and len(home.invoices("2026-11-05", "kind")) == 1  # Solar days get no instalment.


def test_a_negative_quantity_is_credited_and_never_bought(home):
    *others, opening = solar()
    opening["data"] |= {"registers": {"vt": 200, "nt": 0}, "quality": "estimate"}
    home.given(*others, opening, exporting("2026-09-30", 150, 0, 130, 0))
    assert [each for each in lines(home) if each[2]] == [
        ("energy", "vt", -50, "0.10"),
        ("buy_back_netting", "vt", 30, "0.08"),
    ]


def test_what_a_correction_takes_off_the_buy_back_is_due_with_it(home):
    wrong = exporting("2026-08-31", 0, 1000, 600, 0)
    home.given(*solar(), wrong).bill("2026-09-02").given(paid("2026-09-10", "10"))
    home.given(replacing(wrong, exporting("2026-08-31", 0, 1000, 200, 0))).bill("2026-11-02")
    assert home.invoices("2026-11-17", "amount", "buy_back", "to_pay") == [
        ("50.00", "40.00", "10.00"),
        ("0.00", "8.00", "32.00"),
    ]
    assert home.balance("2026-11-17", "outstanding", "overdue") == ("32.00", "0.00")


@pytest.mark.parametrize(
    ("reading", "code"),
    [
        (read("2026-08-31", 50, 50), "export_reading_missing"),
        (exporting("2026-08-31", 50, 50, 99, 0), "export_regressed"),
    ],
)
def test_a_bad_export_register_bills_nothing_until_a_good_one_comes(home, reading, code):
    home.given(*solar(), reading).bill("2026-09-02")
    assert (home.findings("2026-09-02"), home.invoices("2026-09-02")) == ([code], [])
    home.given(exporting("2026-09-30", 100, 100, 150, 0)).bill("2026-10-02")
    assert home.invoices("2026-10-02", "first_day", "total") == [("2026-08-01", "10.00")]


@pytest.mark.parametrize("eve", [[], [read("2026-08-15", 10, 10)]], ids=["no reading", "one without export"])
def test_solar_needs_export_registers_on_its_eve(home, eve):
    home.given(taken_over(), read("2026-07-31", 0, 0), *eve, at_point("solar.started", "2026-08-16", scheme="netting"))
    home.given(rate("buy_back_netting", "2026-01-01", percent="80"), exporting("2026-08-31", 50, 50, 900, 0)).bill(
        "2026-09-02"
    )
    assert home.findings("2026-09-02") == ["export_reading_missing"]
    assert home.invoices("2026-09-02", "last_day") == [("2026-08-15",)]


def test_solar_without_a_buy_back_rate_waits(home):
    *facts, buy_back, opening = solar()
    home.given(*facts, opening, exporting("2026-08-31", 0, 100, 600, 0))
    run = home.service.bill(date(2026, 9, 2))
    assert (run.issued, run.unbilled, home.findings("2026-09-02")) == (0, 1, ["rate_missing"])
    assert home.given(buy_back).bill("2026-09-02").invoices("2026-09-02", "buy_back") == [("40.00",)]
