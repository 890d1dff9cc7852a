"""Each obstacle to a cut, on both sides of its days and of the 5 EUR. April's instalment of 167.25 is due on 17 May."""

import pytest

from tests.support.world import PERSON, at_point, fact, paid, rate, read, request, retraction, signed

PETTY = "37.67"  # 5 EUR in kuna.


def reminder(on="2016-05-20", channel="email", **data):
    return fact("reminder.sent", on, channel=channel, **data)


def complaint(on="2016-05-25", **data):
    return fact("complaint.filed", on, **{"id": "k1", "about": "invoice", "channel": "post"} | data)


def cut(on):
    return at_point("supply.suspended", on, reason="non_payment", cost="100", currency="HRK")


def transfer(on):
    return fact("contract.transferred", on, customer_id="K-2", customer=PERSON, consent_on=on)


def codes(world, on):
    answer = world.show(on)
    assert answer["suspension_permitted"] == (not answer["suspension_obstacles"])
    return [each["code"] for each in answer["suspension_obstacles"]]


def assert_it_ends_on(world, last, first_free, code):
    (obstacle,) = world.show(last)["suspension_obstacles"]
    assert (obstacle["code"], obstacle["ends_on"]) == (code, last)
    assert code not in codes(world, first_free)


@pytest.fixture
def owing(world):
    """Without interest, so that a payment leaves a round sum."""
    world.given(signed(), read("2016-03-31", 0, 0), rate("default_interest", "2016-02-01", percent="0"))
    return world.bill("2016-05-02")


@pytest.fixture
def reminded(owing):
    """A cut is permitted from 29 May."""
    return owing.given(reminder())


def test_the_first_three_stand_alone(reminded):
    reminded.given(
        fact("protection.started", "2016-03-21", reason="a ventilator"),
        request("2016-05-25", "deregistration", "email"),
    )
    days = ("2016-03-31", "2016-05-17", "2016-05-18", "2016-05-20", "2016-05-26")
    assert [codes(reminded, each) for each in days] == [
        ["not_supplied"],
        ["no_arrears"],
        ["no_reminder"],
        ["time_to_pay", "protected"],
        ["not_supplied"],
    ]


@pytest.mark.parametrize(("payment", "expected"), [("129.58", []), ("129.59", ["no_arrears"])])
def test_five_euro_are_enough(owing, payment, expected):
    assert codes(owing.given(paid("2016-05-10", payment), reminder()), "2016-06-01") == expected


def test_a_reminder_counts_once_it_is_received_and_only_for_what_was_overdue(owing):
    assert codes(owing.given(reminder("2016-05-17")), "2016-06-30") == ["no_reminder"]
    owing.given(reminder("2016-05-18", "post"))
    assert_it_ends_on(owing, "2016-05-20", "2016-05-21", "no_reminder")
    assert_it_ends_on(owing, "2016-05-29", "2016-05-30", "time_to_pay")


def test_a_short_pay_by_does_not_shorten_the_eight_days_and_a_later_reminders_holds_all(owing):
    assert_it_ends_on(owing.given(reminder(pay_by="2016-05-21")), "2016-05-28", "2016-05-29", "time_to_pay")
    owing.given(reminder("2016-06-10", "post", pay_by="2016-06-25"))
    assert codes(owing, "2016-06-09") == [] and codes(owing, "2016-06-10") == ["time_to_pay"]
    assert_it_ends_on(owing, "2016-06-25", "2016-06-26", "time_to_pay")


@pytest.mark.parametrize(("amount", "expected"), [(PETTY, []), ("37.66", ["reminder_met"])])
def test_a_reminder_counts_for_no_more_than_its_amount(owing, amount, expected):
    assert codes(owing.given(reminder(amount=amount)), "2016-06-01") == expected


@pytest.mark.parametrize(("paid_on", "expected"), [("2016-05-19", []), ("2016-05-20", ["reminder_met"])])
def test_money_since_a_reminder_meets_it_although_it_paid_costs(owing, paid_on, expected):
    costs = fact("balance.brought_forward", "2016-05-01", amount="150", currency="HRK", part="costs")
    assert codes(owing.given(costs, reminder(), paid(paid_on, "150")), "2016-06-01") == expected


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"disputed_amount": "129.58"}, []),
        ({"disputed_amount": "129.59"}, ["disputed"]),
        ({"invoice": "1"}, ["disputed"]),
        ({"invoice": "mistyped"}, ["disputed"]),
        ({}, ["disputed"]),
        ({"about": "other"}, []),
    ],
)
def test_what_a_complaint_disputes(reminded, data, expected):
    assert codes(reminded.given(complaint("2016-06-01", **data)), "2016-06-01") == expected
    assert codes(reminded, "2016-05-31") == []


def test_a_complaint_does_not_shield_what_was_billed_after_it(reminded):
    reminded.given(complaint(), reminder("2016-06-20")).bill("2016-06-01")
    assert (codes(reminded, "2016-06-28"), codes(reminded, "2016-06-29")) == (["disputed"], [])


def test_a_dispute_lasts_eight_days_past_its_answer_and_cannot_be_renewed(reminded):
    reminded.given(complaint(invoice="1"), fact("complaint.answered", "2016-08-01", complaint="k1", upheld=False))
    assert reminded.show("2016-07-31")["suspension_obstacles"][0]["ends_on"] is None
    reminded.given(complaint("2016-08-01", id="k2", invoice="0000000001"))
    assert_it_ends_on(reminded, "2016-08-09", "2016-08-10", "disputed")


def test_an_incomplete_complaint_disputes_for_30_days_unless_it_is_supplemented(reminded):
    assert_it_ends_on(reminded.given(complaint(complete=False)), "2016-06-24", "2016-06-25", "disputed")
    assert codes(reminded.given(fact("complaint.supplemented", "2016-06-24", complaint="k1")), "2016-12-01") == [
        "disputed"
    ]


@pytest.mark.parametrize(
    ("enforced_on", "is_barred"),
    [("2016-05-17", True), ("2016-05-18", False), ("2017-05-17", False), ("2017-05-18", True)],
)
def test_only_enforcement_within_the_year_keeps_a_debt_from_being_barred(reminded, enforced_on, is_barred):
    reminded.given(fact("enforcement.started", enforced_on))
    assert codes(reminded, "2017-05-17") == []
    assert (codes(reminded, "2017-05-18") == ["time_barred"]) == is_barred
    assert ("debt_time_barred" in reminded.findings("2017-05-18")) == is_barred


def test_the_limitation_is_listed_for_its_last_60_days(owing):
    days = ("2017-03-17", "2017-03-18", "2017-05-17", "2017-05-18")
    assert [owing.due(each, "limitation") for each in days] == [[], ["2017-05-17"], ["2017-05-17"], []]
    assert owing.given(fact("enforcement.started", "2017-04-01")).due("2017-04-01", "limitation") == []


def test_a_protection_holds_through_its_until_or_to_the_day_before_it_is_ended(reminded):
    reminded.given(fact("protection.started", "2016-06-01", reason="a ventilator", until="2016-06-10"))
    assert codes(reminded, "2016-05-31") == []
    assert_it_ends_on(reminded, "2016-06-10", "2016-06-11", "protected")
    reminded.given(fact("protection.started", "2016-07-01", reason="again"), fact("protection.ended", "2016-07-10"))
    assert (codes(reminded, "2016-07-09"), codes(reminded, "2016-07-10")) == (["protected"], [])
    assert codes(reminded.given(fact("protection.started", "2016-07-10", reason="renewed")), "2016-08-01") == [
        "protected"
    ]


def test_a_protection_and_a_reminder_end_with_a_transfer(reminded):
    reminded.given(fact("protection.started", "2016-05-01", reason="a ventilator"), transfer("2016-06-10"))
    assert (codes(reminded, "2016-06-09"), codes(reminded, "2016-06-10")) == (["protected"], ["no_reminder"])
    assert codes(reminded.given(reminder("2016-06-10")), "2016-06-19") == []


@pytest.mark.parametrize(
    "doubt",
    [
        [read("2016-04-30", 10, 10)],
        [read("2016-05-20", 400, 200), read("2016-05-20", 410, 200)],
        [signed("C-2", starts_on="2016-05-15")],
        [fact("balance.brought_forward", "2016-04-02", amount="1", currency="HRK"), paid("2016-04-01", "1")],
        [at_point("tariff_model.changed", "2016-05-01", tariff_model="crni", monthly_estimate_kwh={"jt": 1})],
    ],
    ids=["a settlement waits", "two readings differ", "an overlap", "a payment before the handover", "no price"],
)
def test_the_sum_is_in_doubt_while(reminded, doubt):
    assert codes(reminded.given(*doubt), "2016-06-01") == ["sum_in_doubt"]
    assert codes(reminded.given(*map(retraction, doubt)), "2016-06-01") == []


@pytest.mark.parametrize(
    ("facts", "on", "finding"),
    [
        ([], "2016-05-20", None),  # The eight days are only caution.
        ([reminder("2016-05-21", pay_by="2016-06-04")], "2016-06-04", "suspension_too_early"),
        ([reminder("2016-05-21", pay_by="2016-06-04")], "2016-06-05", None),
        ([complaint(disputed_amount="129.59")], "2016-06-05", "suspension_despite_complaint"),
        ([complaint(disputed_amount="129.58")], "2016-06-05", None),
        ([complaint("2016-06-06")], "2016-06-05", None),
        ([transfer("2016-06-05")], "2016-06-05", "suspension_without_reminder"),
        ([fact("protection.started", "2016-06-05", reason="a ventilator")], "2016-06-05", "suspension_while_protected"),
    ],
)
def test_an_unlawful_cut_costs_nothing_and_must_be_undone_at_once(reminded, facts, on, finding):
    reminded.given(*facts, cut(on))
    found = [each for each in reminded.findings("2016-06-30") if each.startswith("suspension")]
    outcome = (found, reminded.balance("2016-06-30", "costs"), reminded.due("2016-06-30", "resumption"))
    assert outcome == (([finding], ("0.00",), [on]) if finding else ([], ("100.00",), []))


def test_a_protection_or_a_plan_has_a_lawful_cut_undone(reminded):
    protection = fact("protection.started", "2016-06-10", reason="a ventilator")
    assert reminded.given(cut("2016-06-05"), protection).due("2016-06-30", "resumption") == ["2016-06-10"]
    plan = fact("payment_plan.agreed", "2016-06-12", currency="HRK", parts=[{"due_on": "2016-07-15", "amount": "300"}])
    assert reminded.given(retraction(protection), plan).due("2016-06-30", "resumption") == ["2016-06-12"]


def test_a_request_is_withdrawn_when_it_is_30_days_old(reminded):
    reminded.given(fact("suspension.requested", "2016-06-01"))
    days = ("2016-06-30", "2016-07-01", "2016-07-20")
    assert [reminded.due(each, "suspension_withdrawal") for each in days] == [[], ["2016-07-01"], ["2016-07-01"]]
    assert reminded.given(cut("2016-07-20")).due("2016-07-20", "suspension_withdrawal") == []


def test_an_obstacle_that_has_passed_still_has_the_request_withdrawn(reminded):
    reminded.given(fact("suspension.requested", "2016-06-01"))
    reminded.given(fact("protection.started", "2016-06-03", reason="in hospital", until="2016-06-04"))
    assert reminded.due("2016-06-10", "suspension_withdrawal") == ["2016-06-03"]


def test_a_doubt_has_the_request_withdrawn_on_the_day_asked(reminded):
    reminded.given(fact("suspension.requested", "2016-06-01"), read("2016-04-30", 10, 10))
    assert reminded.due("2016-06-10", "suspension_withdrawal") == ["2016-06-10"]


def plan(on, amount):
    return fact("payment_plan.agreed", on, currency="HRK", parts=[{"due_on": "2016-09-01", "amount": amount}])


def test_a_plan_for_what_a_reminder_asked_meets_it_although_it_took_costs_first(reminded):
    costs = fact("balance.brought_forward", "2016-05-01", amount="150", currency="HRK", part="costs")
    assert codes(reminded.given(costs, plan("2016-06-01", "167.25")), "2016-06-01") == ["reminder_met"]


@pytest.mark.parametrize(
    ("earlier", "expected"),
    [(complaint("2016-04-29"), ["disputed"]), (plan("2016-04-29", "500"), ["sum_in_doubt"])],
)
def test_a_takeover_does_not_drop_a_complaint_or_a_plan(world, earlier, expected):
    debt = fact("balance.brought_forward", "2016-04-30", amount="500", currency="HRK", due_on="2016-04-15")
    assert codes(world.given(signed(settled_to="2016-04-30"), debt, earlier, reminder()), "2016-05-30") == expected


def test_the_end_of_a_former_holders_protection_does_not_end_the_new_holders(owing):
    owing.given(fact("protection.started", "2016-04-01", reason="ill", until="2016-04-30"), transfer("2016-05-19"))
    owing.given(fact("protection.ended", "2016-05-19"), fact("protection.started", "2016-05-19", reason="ill"))
    assert codes(owing.given(reminder()), "2016-06-30") == ["protected"]


def test_a_protection_that_ends_on_its_first_day_never_holds(reminded):
    reminded.given(fact("protection.started", "2016-06-01", reason="ill"), fact("protection.ended", "2016-06-01"))
    assert codes(reminded, "2016-06-01") == []


def test_a_complaint_that_an_invoice_gave_too_little_back_disputes_all_that_is_open(reminded):
    reminded.given(read("2016-04-30", 100, 50)).bill("2016-05-24").given(complaint(invoice="2"))
    assert codes(reminded, "2016-06-01") == ["disputed"]


def test_a_new_holder_is_heard_on_an_invoice_that_the_former_contested(owing):
    owing.given(
        complaint("2016-05-03", invoice="1"), fact("complaint.answered", "2016-05-04", complaint="k1", upheld=False)
    )
    owing.given(transfer("2016-05-19"), reminder(), complaint(id="k2", invoice="1"))
    assert codes(owing, "2016-06-30") == ["disputed"]


def test_an_answer_from_before_a_complaint_does_not_answer_it(reminded):
    reminded.given(complaint(), fact("complaint.answered", "2016-05-24", complaint="k1", upheld=False))
    assert codes(reminded, "2016-06-30") == ["disputed"]
