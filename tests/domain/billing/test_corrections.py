import pytest

from tests.support.world import at_point, day, fact, price_list, read, request, signed

OPENING = read("2016-03-31", 1000, 500)


@pytest.mark.parametrize(
    ("factor", "amounts"), [("0.9", ["167.25"]), ("0.89", ["167.25", "-17.37"]), ("2", ["167.25"])]
)
def test_an_instalment_is_corrected_only_below_nine_tenths(world, factor, amounts):
    world.given(signed()).bill("2016-05-02").given(fact("correction_factor.set", "2016-04-01", factor=factor))
    assert world.bill("2016-05-03", "2016-05-04").invoices("2016-05-04", "amount") == [(x,) for x in amounts]


def test_a_corrected_instalment_is_what_the_settlement_deducts(world):
    world.given(signed(), OPENING).bill("2016-05-02")
    world.given(request("2016-04-15", "deregistration", "email"), read("2016-04-15", 1100, 550)).bill("2016-08-01")
    assert world.invoices("2016-08-01", "kind", "total", "deducts") == [
        ("instalment", "167.25", []),
        ("correction", "83.63", ["0000000001"]),
        ("settlement", "83.63", ["0000000002"]),
    ]
    # 83.63 × 8% × 76/366, and nothing on the half that was never supplied.
    assert world.balance("2016-08-01", "principal", "interest") == ("83.63", "1.39")
    assert world.service.replay().differing == 0


def test_readings_that_arrive_together_are_settled_without_correcting_their_instalments_first(world):
    world.given(signed(), OPENING).bill("2016-06-01").given(
        read("2016-04-30", 1050, 520), read("2016-05-31", 1100, 540)
    )
    assert [kind for (kind,) in world.bill("2016-06-02").invoices("2016-06-02", "kind")[2:]] == ["settlement"] * 2


def test_days_that_turn_out_self_read_lose_their_instalment(world):
    world.given(signed()).bill("2016-05-02").given(at_point("self_reading.started", "2016-04-16")).bill("2016-05-03")
    assert world.invoices("2016-05-03", "last_day", "total")[1:] == [("2016-04-15", "83.63")]


def test_the_rest_of_a_month_that_was_settled_in_its_middle_gets_no_second_instalment(world):
    world.given(signed(), OPENING).bill("2016-05-01").given(read("2016-04-15", 1100, 550, quality="estimate")).bill(
        "2016-05-02"
    )
    world.given(read("2016-04-15", 1110, 550)).bill("2016-05-03")
    assert world.invoices("2016-05-03", "kind") == [("instalment",), ("settlement",), ("correction",)]


def test_what_was_billed_for_days_that_turn_out_to_overlap_stands_and_later_periods_are_settled(world):
    world.given(signed(), OPENING, read("2016-04-30", 1200, 600)).bill("2016-05-02")
    world.given(signed("C-2", starts_on="2016-04-10"), request("2016-04-20", "deregistration", "email", "C-2"))
    world.given(price_list("2016-03-01", "b", "2016-04-05", vt="1"), read("2016-05-31", 1200, 600)).bill("2016-06-01")
    assert world.invoices("2016-06-01", "kind", "last_day") == [
        ("settlement", "2016-04-30"),
        ("settlement", "2016-05-31"),
    ]


def test_a_correction_of_several_periods_shows_the_vat_of_each(world):
    world.given(signed(), OPENING, read("2016-04-30", 1200, 600)).bill("2016-05-02")
    world.given(read("2016-04-10", 1190, 590)).bill("2016-05-03")
    steps = [x.text for x in world.service.explain("C-1", "2").sections[0].steps if x.text.startswith("VAT")]
    assert steps == ["VAT of 25% on 121.24 is 30.31", "VAT of 25% on 12.57 is 3.14"]


def test_no_interest_stays_on_an_estimate_that_proves_too_high(world):
    def interest():
        entries = world.service.statement("C-1", last_day=day("2016-12-01")).entries
        return sum(each.amount for each in entries if each.kind == "interest")

    world.given(signed(), read("2016-03-31", 1000, 500), read("2016-04-30", 3000, 500, quality="estimate"))
    world.bill("2016-05-02")
    assert interest() > 40
    world.given(read("2016-05-31", 1000, 500)).bill("2016-12-01")
    assert interest() < 1
