"""Duties, findings and grounds to refuse, on the day itself and on the day beside it."""

import pytest

from tests.support.world import PERSON, at_point, day, fact, paid, read, request, signed


def complaint(on, about, channel="email", **data):
    return fact("complaint.filed", on, id="c", about=about, channel=channel, **data)


def grounds(world, on):
    return {each.code: each for each in world.service.eligibility(PERSON["oib"], day(on)).grounds}


@pytest.mark.parametrize(("added_on", "due_on"), [("2016-06-03", "2016-06-19"), ("2016-06-05", "2016-06-20")])
def test_the_time_to_answer_runs_from_whatever_is_received_last(world, added_on, due_on):
    world.given(signed(), complaint("2016-06-01", "other", "post", complete=False))
    world.given(fact("complaint.supplemented", added_on, complaint="c", channel="email"))
    assert world.due("2016-06-10", "complaint_answer") == [due_on]


@pytest.mark.parametrize(("cut_on", "referrals"), [("2016-06-01", []), ("2016-06-02", ["2016-06-13"])])
def test_a_complaint_on_the_day_of_a_cut_for_non_payment_is_about_that_cut(world, cut_on, referrals):
    world.given(signed(), at_point("supply.suspended", cut_on, reason="non_payment"))
    world.given(complaint("2016-06-01", "suspension"))
    world.given(fact("complaint.answered", "2016-06-05", complaint="c", upheld=False))
    assert world.due("2016-06-10", "regulator_referral") == referrals


@pytest.mark.parametrize(("on", "articles"), [("2016-05-31", ["T8"]), ("2016-06-01", [])])
def test_a_complaint_on_the_day_of_a_new_invoice_is_in_time(world, on, articles):
    world.given(signed(), read("2016-03-31", 0, 0), complaint(on, "invoice")).bill("2016-05-02", "2016-06-01")
    assert [each["article"] for each in world.show("2016-06-02")["findings"]] == articles


@pytest.mark.parametrize(
    ("on", "conflicts"), [("2016-03-30", 0), ("2016-03-31", 1), ("2016-04-30", 1), ("2016-05-01", 0)]
)
def test_readings_conflict_from_the_opening_day_to_the_closing_day(world, on, conflicts):
    world.given(signed(), request("2016-04-30", "deregistration", "email"))
    world.given(read("2016-03-31", 5, 5, quality="estimate"), read("2016-04-30", 9, 9, quality="estimate"))
    world.given(read(on, 6, 6), read(on, 7, 7))
    assert world.findings("2016-05-05").count("reports_conflict") == conflicts


def test_a_reading_recorded_ahead_of_its_day_is_settled_within_5_days_of_that_day(world):
    world.given(signed(settled_to="2098-12-31"), read("2098-12-31", 0, 0), read("2099-01-31", 200, 100))
    assert world.due("2099-02-01", "settlement") == ["2099-02-05"]


def test_supply_is_resumed_when_the_last_reason_has_ceased(world):
    world.given(signed(), at_point("supply.suspended", "2016-06-01", reason="misuse"))
    world.given(fact("suspension.reason_ceased", "2016-06-05"))
    world.given(at_point("supply.suspended", "2016-06-10", reason="other"))
    world.given(fact("suspension.reason_ceased", "2016-06-15"))
    assert world.due("2016-06-14", "resumption") == []
    assert world.due("2016-06-15", "resumption") == ["2016-06-15"]


@pytest.mark.parametrize(("paid_on", "due"), [("2016-04-19", ["2016-05-20"]), ("2016-04-20", [])])
def test_a_payout_meets_a_request_of_its_own_day_but_no_later_one(world, paid_on, due):
    world.given(signed(), paid("2016-04-10", "300"), fact("refund.requested", "2016-04-20", channel="email"))
    world.given(fact("refund.paid", paid_on, amount="100", currency="HRK"))
    assert world.due("2016-04-25", "refund") == due


def test_invoices_are_not_late_on_their_due_day(world):
    world.given(signed()).bill("2016-07-01")
    assert set(grounds(world, "2016-07-16")) == set()
    assert set(grounds(world, "2016-07-17")) == {"overdue_debt", "late_payments"}


@pytest.mark.parametrize(("on", "overdue"), [("2016-06-16", 1), ("2016-06-17", 2)])
def test_overdue_debt_names_an_invoice_from_the_day_after_it_is_due(world, on, overdue):
    world.given(signed()).bill("2016-05-02", "2016-06-01")
    numbers = [number for (number,) in world.invoices(on, "number")]
    assert list(grounds(world, on)["overdue_debt"].events) == numbers[:overdue]


@pytest.mark.parametrize(("written_off", "expected"), [("334.50", set()), ("334.51", {"late_payments"})])
def test_only_an_invoice_that_a_write_off_lowers_counts_as_not_paid(world, written_off, expected):
    world.given(signed()).bill("2016-07-01")  # Three of 167.25.
    world.given(fact("debt.written_off", "2016-07-05", amount=written_off, currency="HRK", reason="goodwill"))
    world.given(paid("2016-07-10", "200"))
    assert set(grounds(world, "2016-07-20")) == expected


@pytest.mark.parametrize(("on_the_due_day", "expected"), [("129.59", set()), ("129.58", {"late_payments"})])
def test_a_rest_under_5_euro_is_no_late_payment_whatever_is_due_the_next_day(world, on_the_due_day, expected):
    world.given(signed()).bill("2016-06-01", "2016-07-01")
    world.given(paid("2016-06-17", "334.58"))  # Two invoices a day late, with their interest.
    world.given(at_point("unauthorised_use.found", "2016-07-02", kind="seal", cost="100")).bill("2016-07-02")
    world.given(paid("2016-07-16", on_the_due_day), paid("2016-07-17", "200"))
    assert set(grounds(world, "2016-07-20")) - {"unauthorised_use"} == expected
