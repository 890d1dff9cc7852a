"""Write-offs, undone settlements, refunds, the sum to pay, and what a handover brings."""

from decimal import Decimal

import pytest

from tests.support.world import day, fact, paid, read, request, retraction, signed

# An instalment is 167.25 a month, which is also what 200 and 100 kWh come to.


def money(kind, on, amount, **data):
    return fact(kind, on, amount=amount, currency="HRK", **data)


@pytest.fixture
def home(world):
    return world.given(signed(), read("2016-03-31", 0, 0))


@pytest.mark.parametrize(("paid_on", "credit"), [("2016-05-31", "100.00"), ("2016-06-01", "0.00")])
def test_a_payment_recovers_a_write_off_only_after_the_end(home, paid_on, credit):
    home.bill("2016-05-02").given(money("debt.written_off", "2016-05-10", "167.25", reason="given up"))
    home.given(request("2016-05-31", "deregistration", "email"), paid(paid_on, "100.00"))
    assert home.balance("2016-06-01", "credit") == (credit,)


def test_a_recovery_is_in_the_statement_and_in_the_books(home):
    home.bill("2016-05-02").given(money("debt.written_off", "2016-05-10", "167.25", reason="given up"))
    home.given(request("2016-04-30", "deregistration", "email"), paid("2016-06-05", "200.00"))
    last = home.service.statement("C-1", last_day=day("2016-06-30")).entries[-1]
    assert (last.kind, last.amount, last.balance) == ("recovery", Decimal("167.25"), Decimal("-32.75"))
    books = home.service.books(day("2016-06-01"), day("2016-06-30"))
    assert (books.write_offs, books.rounding, books.closing) == (Decimal("-167.25"), 0, Decimal("-32.75"))


def test_what_a_negative_settlement_gave_back_is_due_with_its_undoing(home):
    low = read("2016-05-31", 100, 50)
    home.bill("2016-05-02", "2016-06-01").given(low).bill("2016-06-20").given(retraction(low)).bill("2016-06-25")
    *_, settlement, correction = home.show("2016-06-25")["invoices"]
    assert Decimal(correction["amount"]) == -Decimal(settlement["amount"]) > 0
    assert Decimal(correction["vat_amount"]) == -Decimal(settlement["vat_amount"])
    assert home.service.bill(day("2016-06-26")).issued == 0


def test_only_an_instalment_whose_days_all_need_one_stands_again(home):
    wrong = read("2016-06-30", 600, 300)
    home.bill("2016-07-01").given(wrong).bill("2016-07-05")
    home.given(retraction(wrong), read("2016-05-15", 300, 150)).bill("2016-07-10")
    correction, instalment = home.show("2016-07-10")["invoices"][4:]
    assert correction["restores"] == ["0000000003"]
    assert (instalment["first_day"], instalment["last_day"]) == ("2016-05-16", "2016-05-31")


def test_an_instalment_that_stands_again_is_worked_out_again_and_deducted_once(home):
    wrong = read("2016-04-30", 210, 100)
    home.bill("2016-05-02").given(wrong).bill("2016-05-05")
    home.given(retraction(wrong), fact("correction_factor.set", "2016-04-01", factor="0.5")).bill("2016-05-10")
    assert home.balance("2016-05-10", "principal") == ("88.25",)
    home.given(read("2016-04-30", 200, 100)).bill("2016-05-12")
    assert home.balance("2016-05-12", "principal") == ("167.25",)


@pytest.mark.parametrize(("paid_out_on", "principal"), [("2016-05-06", "167.25"), ("2016-05-07", "0.00")])
def test_only_a_payout_within_30_days_keeps_credit_set_aside(home, paid_out_on, principal):
    home.given(paid("2016-04-05", "200.00"), fact("refund.requested", "2016-04-06", channel="email")).bill("2016-05-02")
    home.given(money("refund.paid", paid_out_on, "10.00"))
    entries = home.service.statement("C-1", last_day=day("2016-05-08")).entries
    paid_on_its_day = sum(each.allocated or 0 for each in entries if each.day == day("2016-05-02"))
    assert Decimal("167.25") - paid_on_its_day == Decimal(principal)


@pytest.mark.parametrize(("on", "is_asked_again"), [("2016-05-17", False), ("2016-05-18", True)])
def test_an_earlier_invoice_is_asked_for_again_only_once_it_is_overdue(home, on, is_asked_again):
    home.bill("2016-05-02").given(read("2016-05-10", 300, 150)).bill(on)
    last = home.show(on)["invoices"][-1]
    at_once = "167.29" if is_asked_again else "0.00"  # With a day's interest.
    assert last["due_at_once"] == at_once
    assert Decimal(last["to_pay"]) == Decimal(last["amount"]) + Decimal(at_once)


@pytest.fixture
def taken_over(world):
    return world.given(signed(settled_to="2016-06-30", register_digits=5))


def test_the_highest_reading_of_the_handover_day_counts_also_past_a_rollover(taken_over):
    taken_over.given(read("2016-06-30", 99_990, 50), read("2016-06-30", 20, 50, quality="estimate"))
    taken_over.given(read("2016-07-31", 220, 150)).bill("2016-08-01")
    assert taken_over.invoices("2016-08-01", "total") == [("167.25",)]
    assert taken_over.findings("2016-08-01") == ["reports_conflict"]


def test_equal_readings_of_the_handover_day_are_no_conflict(taken_over):
    taken_over.given(read("2016-06-30", 20, 50), read("2016-06-30", 20, 50, quality="estimate"))
    assert taken_over.findings("2016-07-01") == []


@pytest.mark.parametrize(
    ("balance_on", "paid_on", "more", "is_named"),
    [
        ("2016-06-20", "2016-06-30", {}, True),
        ("2016-06-20", "2016-07-01", {}, False),
        ("2016-07-05", "2016-07-05", {}, True),
        ("2016-07-05", "2016-07-06", {}, False),
        ("2016-07-05", "2016-07-05", {"confirmed": True}, False),
    ],
)
def test_a_payment_from_before_the_handover_counts_and_is_named(taken_over, balance_on, paid_on, more, is_named):
    taken_over.given(money("balance.brought_forward", balance_on, "80.00", due_on="2016-08-01"))
    taken_over.given(paid(paid_on, "30.00", **more))
    assert ("payment_before_handover" in taken_over.findings("2016-07-10")) == is_named
    assert taken_over.balance("2016-07-10", "principal") == ("50.00",)


def test_one_invoice_may_be_brought_forward_once_for_each_part(taken_over):
    parts = [
        money("balance.brought_forward", "2016-06-30", "10.00", invoice="77", part=x) for x in ("interest", "costs")
    ]
    taken_over.given(money("balance.brought_forward", "2016-06-30", "100.00", invoice="77"), *parts)
    assert "reports_conflict" not in taken_over.findings("2016-07-01")
    taken_over.given(paid("2016-07-01", "15.00"))
    assert taken_over.balance("2016-07-01", "costs", "interest", "principal") == ("0.00", "5.02", "100.00")


def test_a_returned_payout_was_never_made_and_is_named_until_a_new_request(home):
    home.given(paid("2016-04-05", "50.00"), fact("refund.requested", "2016-04-06", channel="email"))
    home.given(money("refund.paid", "2016-04-28", "50.00"), money("refund.returned", "2016-05-03", "50.00"))
    assert (home.balance("2016-05-02", "credit"), home.balance("2016-05-03", "credit")) == (("0.00",), ("50.00",))
    assert (home.findings("2016-05-03"), home.due("2016-05-03", "refund")) == (["refund_returned"], ["2016-05-06"])
    assert home.service.books(day("2016-05-01"), day("2016-05-31")).refunds == Decimal("-50.00")
    assert home.given(fact("refund.requested", "2016-05-03", channel="email")).findings("2016-05-03") == []


@pytest.mark.parametrize(("returned_on", "amount"), [("2016-04-27", "50.00"), ("2016-04-28", "49.99")])
def test_a_return_that_matches_no_payout_moves_no_money(home, returned_on, amount):
    home.given(paid("2016-04-05", "50.00"), money("refund.paid", "2016-04-28", "50.00"))
    home.given(money("refund.returned", returned_on, amount))
    assert (home.balance("2016-04-30", "credit"), home.findings("2016-04-30")) == (("0.00",), ["reversal_unmatched"])


def test_only_the_late_money_that_finds_nothing_open_recovers(home):
    home.bill("2016-05-02").given(money("debt.written_off", "2016-05-10", "167.25", reason="given up"))
    home.given(
        request("2016-05-31", "deregistration", "email"), paid("2016-05-20", "50.00"), paid("2016-06-01", "10.00")
    )
    assert home.balance("2016-06-01", "credit") == ("50.00",)
    home.bill("2016-06-02").given(paid("2016-06-03", "120.00"))
    assert home.balance("2016-06-03", "credit", "outstanding") == ("0.00", "0.00")


def test_credit_is_set_aside_through_the_30th_day(home):
    home.given(paid("2016-04-05", "200.00"), fact("refund.requested", "2016-04-06", channel="email")).bill("2016-05-02")
    assert [home.balance(each, "principal") for each in ("2016-05-06", "2016-05-07")] == [("167.25",), ("0.00",)]


def test_a_payout_can_be_asked_for_made_and_returned_on_one_day(home):
    home.given(paid("2016-04-05", "50.00"), fact("refund.requested", "2016-04-06", channel="email"))
    home.given(money("refund.paid", "2016-04-06", "50.00"), money("refund.returned", "2016-04-06", "50.00"))
    assert (home.findings("2016-04-06"), home.balance("2016-04-06", "credit")) == (["refund_returned"], ("50.00",))


def test_a_conflict_of_the_handover_day_is_named_once_for_each_lower_reading(taken_over):
    taken_over.given(read("2016-06-30", 30, 50), read("2016-06-30", 20, 50), read("2016-06-30", 10, 50))
    assert taken_over.findings("2016-07-01") == ["reports_conflict"] * 2


def test_the_statement_names_the_part_that_was_brought_forward(taken_over):
    taken_over.given(money("balance.brought_forward", "2016-06-30", "10.00", part="interest"))
    (entry,) = taken_over.service.statement("C-1", last_day=day("2016-07-01")).entries
    assert entry.text == "the earlier system's interest, due 2016-06-30"
