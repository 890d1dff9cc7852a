"""Several of a kind, and things that fall on one day. April's instalment of 167.25 is due on 17 May."""

import pytest

from tests.support.world import PERSON, at_point, day, fact, paid, rate, read, request, signed


def reminder(on="2016-05-20", channel="email", **data):
    return fact("reminder.sent", on, channel=channel, **data)


def complaint(on, **data):
    return fact("complaint.filed", on, id="k1", about="invoice", channel="post", **data)


def answer(on):
    return fact("complaint.answered", on, complaint="k1", upheld=False)


def protection(on, **data):
    return fact("protection.started", on, reason="ill", **data)


def brought(on, amount, **data):
    return fact("balance.brought_forward", on, amount=amount, currency="HRK", **data)


def cut(on, reason="non_payment"):
    return at_point("supply.suspended", on, reason=reason)


def obstacles(world, on):
    return [(x["code"], x["amount_left"], x["ends_on"]) for x in world.show(on)["suspension_obstacles"]]


def codes(world, on):
    return [code for code, _, _ in obstacles(world, on)]


@pytest.fixture
def owing(world):
    world.given(signed(), read("2016-03-31", 0, 0), rate("default_interest", "2016-02-01", percent="0"))
    return world.bill("2016-05-02")


def test_each_obstacle_tells_its_last_day_among_several_reminders(owing):
    owing.given(reminder("2016-05-18", "post"), reminder("2016-05-19", "post", pay_by="2016-05-25"))
    assert obstacles(owing, "2016-03-25") == [("not_supplied", "0.00", "2016-03-31")]
    assert obstacles(owing, "2016-05-20") == [("no_reminder", "0.00", "2016-05-20")]
    assert obstacles(owing, "2016-05-23") == [("time_to_pay", "0.00", "2016-05-29")]
    assert "through 2016-05-29" in owing.show("2016-05-23")["suspension_obstacles"][0]["message"]
    owing.given(reminder("2016-05-24", pay_by="2016-06-10"))
    assert obstacles(owing, "2016-05-25") == [("time_to_pay", "0.00", "2016-06-10")]


def test_the_last_reminder_closes_the_duty(owing):
    assert owing.given(reminder("2016-05-10"), reminder()).due("2016-05-21", "reminder") == []


def test_a_reminder_is_for_what_was_overdue_on_its_eve_whatever_its_amount(owing):
    """The costs take all that is paid. May's instalment is due on the reminder's own day, and so is not in it."""
    owing.bill("2016-06-01").given(paid("2016-06-15", "50", confirmed=True), brought("2016-06-16", "500", part="costs"))
    owing.given(reminder("2016-06-16", amount="900"), paid("2016-06-20", "17.25"), protection("2016-06-01"))
    assert obstacles(owing, "2016-06-30") == [("protected", "100.00", None)]


def test_a_payment_on_a_reminders_day_counts_once(owing):
    owing.given(reminder(), paid("2016-05-20", "67.25"), protection("2016-06-01"))
    assert obstacles(owing, "2016-06-30") == [("protected", "100.00", None)]


def test_a_debt_brought_forward_and_part_paid_on_a_reminders_eve_counts_for_its_rest(world):
    world.given(signed(), rate("default_interest", "2016-02-01", percent="0"), protection("2016-04-01"))
    world.given(brought("2016-04-10", "150", due_on="2016-04-01"), paid("2016-04-10", "50", confirmed=True))
    world.given(reminder("2016-04-11"), brought("2016-04-12", "40", part="costs"), paid("2016-04-12", "40"))
    assert obstacles(world, "2016-04-25") == [("protected", "60.00", None)]


def test_no_obstacle_leaves_a_negative_sum_or_a_greater_one(owing):
    owing.given(reminder(), complaint("2016-05-25", disputed_amount="900"), protection("2016-06-01"))
    assert obstacles(owing, "2016-06-01") == [("disputed", "0.00", None), ("protected", "0.00", None)]


@pytest.mark.parametrize(
    ("facts", "on", "last"),
    [
        ([complaint("2016-05-25"), answer("2016-05-25")], "2016-06-01", "2016-06-02"),
        ([complaint("2016-05-25", complete=False), answer("2016-06-24")], "2016-06-24", "2016-07-02"),
        (
            [complaint("2016-05-25", complete=False), fact("complaint.supplemented", "2016-06-01", complaint="k1")],
            "2016-06-01",
            None,
        ),
    ],
)
def test_an_answer_or_a_supplement_counts_on_its_day(owing, facts, on, last):
    assert obstacles(owing.given(reminder(), *facts), on) == [("disputed", "0.00", last)]


def test_a_balance_of_a_complaints_own_day_is_disputed_once(owing):
    owing.given(brought("2016-04-10", "100"), complaint("2016-04-10"), reminder(), protection("2016-06-01"))
    assert obstacles(owing, "2016-06-01") == [("protected", "167.25", None)]


def test_of_two_protections_the_longer_gives_the_last_day(owing):
    owing.given(reminder(), protection("2016-05-01", until="2016-06-05"), protection("2016-05-02", until="2016-06-09"))
    assert obstacles(owing, "2016-06-01") == [("protected", "167.25", "2016-06-09")]


def test_a_transfer_after_the_end_does_not_reopen_the_duty_to_remind(owing):
    transfer = fact("contract.transferred", "2016-06-01", customer_id="K-2", customer=PERSON, consent_on="2016-06-01")
    owing.given(reminder(), request("2016-05-25", "deregistration", "email"), transfer)
    assert owing.due("2016-06-10", "reminder") == []


@pytest.mark.parametrize(
    ("facts", "is_open"),
    [
        ([fact("suspension.withdrawn", "2016-05-31")], True),
        ([fact("suspension.withdrawn", "2016-06-01")], False),
        ([fact("suspension.withdrawn", "2016-06-01"), fact("suspension.requested", "2016-06-01")], True),
        ([cut("2016-06-01")], False),
        ([cut("2016-04-10"), at_point("supply.resumed", "2016-04-11"), cut("2016-06-02")], False),
    ],
)
def test_what_closes_a_request(owing, facts, is_open):
    owing.given(reminder(), fact("suspension.requested", "2016-06-01"), *facts)
    assert bool(owing.due("2016-07-10", "suspension_withdrawal")) == is_open


def test_a_request_is_withdrawn_neither_ahead_of_its_day_nor_later_than_30_days_on(owing):
    transfer = fact("contract.transferred", "2016-06-01", customer_id="K-2", customer=PERSON, consent_on="2016-07-05")
    owing.given(reminder(), fact("suspension.requested", "2016-06-01"), transfer)
    assert owing.due("2016-07-10", "suspension_withdrawal") == ["2016-07-01"]
    owing.given(request("2016-06-02", "supplier_switch", "email", switch_on="2016-06-20"))
    assert owing.due("2016-06-10", "suspension_withdrawal") == []


def test_supply_is_resumed_on_the_first_day_on_which_the_reason_is_gone(owing):
    owing.given(reminder(), cut("2016-06-01"), paid("2016-06-05", "200"), protection("2016-06-09"))
    assert owing.due("2016-06-10", "resumption") == ["2016-06-05"]


def test_a_reason_can_cease_on_the_day_of_the_cut(owing):
    owing.given(cut("2016-06-01", "other"), fact("suspension.reason_ceased", "2016-06-01"))
    assert owing.due("2016-06-10", "resumption") == ["2016-06-01"]


@pytest.mark.parametrize(
    ("facts", "due"),
    [
        ([], ["2016-04-30"]),
        ([brought("2016-05-05", "500", due_on="2016-04-01")], []),
        (
            [brought("2016-04-30", "500", due_on="2016-04-01"), protection("2016-04-10", until="2016-04-20")],
            ["2016-04-20"],
        ),
    ],
)
def test_a_cut_from_before_the_handover_is_judged_on_what_was_brought_forward(world, facts, due):
    assert (
        world.given(signed(settled_to="2016-04-30"), cut("2016-04-20"), *facts).due("2016-05-10", "resumption") == due
    )


def test_a_plan_of_the_handover_day_holds_the_balance(world):
    plan = fact("payment_plan.agreed", "2016-04-30", currency="HRK", parts=[{"due_on": "2016-09-01", "amount": "500"}])
    world.given(signed(settled_to="2016-04-30"), read("2016-04-30", 0, 0), brought("2016-04-30", "500"), plan)
    assert (world.findings("2016-05-10"), world.balance("2016-05-10", "overdue")) == ([], ("0.00",))


def test_credit_that_is_set_aside_counts_against_what_a_reminder_is_for(world):
    world.given(signed(), read("2016-03-31", 0, 0), rate("default_interest", "2016-02-01", percent="0"))
    world.given(paid("2016-04-30", "200"), fact("refund.requested", "2016-05-01", channel="email")).bill("2016-05-02")
    assert obstacles(world.given(reminder()), "2016-05-30") == [("no_arrears", "0.00", None)]


def test_nothing_overdue_is_no_arrears_even_where_no_sum_is_petty(owing):
    owing.service.set_parameters({"name": "own", "petty_debt_eur": 0}, day("2016-01-01"), backdate=True)
    assert codes(owing, "2016-05-17") == ["no_arrears"]


def test_a_cut_on_the_first_day_after_the_handover_is_judged_on_that_day(world):
    world.given(
        signed(settled_to="2016-04-30"), brought("2016-04-30", "500", due_on="2016-04-01"), reminder("2016-04-10")
    )
    world.given(cut("2016-05-01"), paid("2016-05-03", "600", confirmed=True), brought("2016-05-08", "1"))
    assert world.due("2016-05-10", "resumption") == ["2016-05-03"]


def test_a_protection_that_is_ended_holds_through_the_eve(owing):
    owing.given(reminder(), protection("2016-05-25"), cut("2016-06-09"), fact("protection.ended", "2016-06-10"))
    assert owing.findings("2016-06-30") == ["suspension_while_protected"]


def test_a_cut_on_the_day_that_a_protection_is_ended_is_lawful(owing):
    owing.given(reminder(), protection("2016-05-25"), cut("2016-06-10"), fact("protection.ended", "2016-06-10"))
    assert owing.findings("2016-06-30") == []
