"""Which day money counts on, and what the statement shows for it. April's instalment is 167.25, due on 17 May."""

import pytest

from tests.support.world import at_point, day, fact, paid, read, replacing, signed


def entries(world, on, kind):
    return [each for each in world.service.statement("C-1", last_day=day(on)).entries if each.kind == kind]


def money(event_type, on, amount, **data):
    return fact(event_type, on, amount=amount, currency="HRK", **data)


@pytest.fixture
def billed(world):
    return world.given(signed()).bill("2016-05-02")


def test_each_day_of_interest_is_a_part_of_its_own_year(world):
    world.given(signed(settled_to="2016-12-30"), money("balance.brought_forward", "2016-12-30", "1000000"))
    assert world.balance("2016-12-31", "interest") == ("218.58",)  # 80,000 ÷ 366
    assert world.balance("2017-01-01", "interest") == ("437.76",)  # And 80,000 ÷ 365.


@pytest.mark.parametrize(("paid_on", "interest"), [("2016-05-17", []), ("2016-05-18", ["0.04"])])
def test_interest_is_entered_only_after_the_due_day(billed, paid_on, interest):
    billed.given(paid(paid_on, "200"))
    assert [str(each.amount) for each in entries(billed, "2016-05-31", "interest")] == interest


@pytest.mark.parametrize(("cut_on", "costs"), [("2016-05-31", "0.00"), ("2016-06-01", "100.00")])
def test_a_cost_is_ours_from_the_day_after_the_takeover(world, cut_on, costs):
    cut = at_point("supply.suspended", cut_on, reason="misuse", cost="100", currency="HRK")
    assert world.given(signed(settled_to="2016-05-31"), cut).balance("2016-06-01", "costs") == (costs,)


@pytest.mark.parametrize(("amount", "principal"), [("167.24", "0.01"), ("167.25", "0.00"), ("167.26", "0.00")])
def test_a_write_off_lowers_what_is_open_and_makes_no_credit(billed, amount, principal):
    billed.given(money("debt.written_off", "2016-05-10", amount, reason="petty"))
    assert billed.balance("2016-05-10", "principal", "credit") == (principal, "0.00")


@pytest.mark.parametrize(
    ("on", "amount", "credit"),
    [("2016-04-10", "30", "0.00"), ("2016-04-09", "30", "30.00"), ("2016-04-10", "31", "30.00")],
)
def test_a_reversal_by_amount_takes_a_payment_of_that_amount_made_by_its_day(world, on, amount, credit):
    world.given(signed(), paid("2016-04-10", "30"), money("payment.reversed", on, amount))
    assert world.balance("2016-04-20", "credit") == (credit,)


def test_of_two_payments_with_one_id_a_reversal_takes_that_of_its_own_source(world):
    other = paid("2016-04-11", "50", id="p") | {"source": "another bank"}
    world.given(signed(), paid("2016-04-10", "30", id="p"), other, fact("payment.reversed", "2016-04-12", payment="p"))
    assert world.balance("2016-04-20", "credit") == ("50.00",)


@pytest.mark.parametrize(
    ("on", "payouts", "days"),
    [
        ("2016-04-22", [], []),
        ("2016-04-23", [], ["2016-04-23"]),
        ("2016-04-30", ["2016-04-20"], []),
        ("2016-04-30", ["2016-04-22"], []),
        ("2016-04-30", ["2016-04-23"], ["2016-04-23"]),
    ],
)
def test_credit_is_set_aside_on_receipt_of_the_request_unless_it_was_paid_out_before(world, on, payouts, days):
    world.given(signed(), paid("2016-04-10", "300"), fact("refund.requested", "2016-04-20", channel="post"))
    world.given(*(money("refund.paid", each, "100") for each in payouts))
    assert [str(each.day) for each in entries(world, on, "set aside")] == days


@pytest.mark.parametrize(("amount", "principal", "credit"), [("99.99", "0.00", "0.01"), ("100.01", "0.01", "0.00")])
def test_a_payout_takes_its_amount_from_the_credit_and_the_rest_is_principal(world, amount, principal, credit):
    world.given(signed(), paid("2016-04-10", "100"), money("refund.paid", "2016-04-20", amount))
    assert world.balance("2016-04-20", "principal", "credit") == (principal, credit)


@pytest.mark.parametrize(("payout", "interest"), [("100", ["0.07"]), ("99.99", ["0.04", "0.04"])])
def test_a_payout_rounds_interest_only_when_it_leaves_money_to_come_in(billed, payout, interest):
    billed.given(paid("2016-04-10", "100"), fact("refund.requested", "2016-05-01", channel="email"))
    billed.given(money("refund.paid", "2016-05-18", payout))
    assert [str(each.amount) for each in entries(billed, "2016-05-19", "interest")] == interest


def test_a_settlement_that_comes_to_nothing_is_on_the_statement(billed):
    billed.given(read("2016-03-31", 0, 0), read("2016-04-30", 200, 100)).bill("2016-05-03")
    assert [str(each.amount) for each in entries(billed, "2016-05-03", "settlement")] == ["0.00"]


def test_a_negative_correction_counts_from_the_day_of_what_it_corrects_and_has_no_buy_back(billed):
    billed.given(fact("correction_factor.set", "2016-04-01", factor="0.5")).bill("2016-05-20")
    (entry,) = entries(billed, "2016-05-20", "correction")
    assert entry.day == day("2016-05-02")
    assert "issued 2016-05-20 and counted from the day of what it corrects" in entry.text
    assert entries(billed, "2016-05-20", "buy-back") == []


def test_a_kuna_invoice_that_is_taken_back_in_euro_is_lowered_to_the_last_lipa(world):
    """94.64 kuna are 12.56 euro, and those are only 94.63 kuna."""
    signing = signed(starts_on="2022-11-01", monthly_estimate_kwh={"vt": 100, "nt": 100})
    world.given(signing).bill("2022-12-02")
    world.given(replacing(signing, signed(id="amended", starts_on="2023-01-01"))).bill("2023-01-05")
    assert [str(each.amount) for each in entries(world, "2023-01-05", "correction")] == ["-94.64"]
