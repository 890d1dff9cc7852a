"""When a reminder is owed, and what it asks for."""

import pytest

from tests.support.office import cut, refund_request, transfer
from tests.support.world import day, fact, paid, read, request, signed


def test_it_goes_when_the_arrears_are_five_days_overdue(office):
    office.in_arrears()
    assert [office.goes("2016-05-21"), office.goes("2016-05-22")] == [[], ["reminder"]]
    assert office.facts("reminder.sent") == [
        {"date": "2016-05-22", "channel": "post", "pay_by": "2016-06-06", "amount": "167.25"}
    ]
    assert office.due("2016-05-22", "reminder") == []
    assert office.balance("2016-05-22", "costs") == ("0.00",)
    assert [office.show(on)["suspension_permitted"] for on in ("2016-06-06", "2016-06-07")] == [False, True]


def test_it_waits_until_fifteen_days_after_the_invoice_went(office):
    office.given(signed()).bill("2016-05-02")
    assert [each.kind for each in office.send("2016-05-30").totals] == ["invoices"]
    assert office.send("2016-06-30").totals == []  # The batch is still open, so the invoice has not gone.
    office.service.sent("post-1", day("2016-06-30"))
    assert [office.goes("2016-07-14"), office.goes("2016-07-15")] == [[], ["reminder"]]


def test_there_is_one_for_the_whole_contract_and_at_most_one_in_thirty_days(office):
    office.in_arrears().goes("2016-05-22")
    office.bill("2016-06-01").goes("2016-06-01")
    assert [office.goes("2016-06-20"), office.goes("2016-06-21")] == [[], ["reminder"]]
    assert [item["number"] for item in office.last()["items"]] == ["0000000001", "0000000002"]
    assert office.last()["amount"] == "334.50"


def test_one_that_another_system_sent_counts(office):
    office.in_arrears().given(fact("reminder.sent", "2016-05-19", channel="post"))
    assert [office.goes("2016-06-17"), office.goes("2016-06-18")] == [[], ["reminder"]]


def test_retracting_what_it_recorded_does_not_send_it_again(office):
    office.in_arrears().goes("2016-05-22")
    (recorded,) = [each.id for each in office.service.history("C-1").events if each.type == "reminder.sent"]
    office.service.retract(recorded, reason="lost in the post")
    assert [office.goes("2016-05-23"), office.goes("2016-06-21")] == [[], ["reminder"]]


@pytest.mark.parametrize(("payment", "owed"), [("167.25", []), ("129.59", []), ("129.58", ["reminder"])])
def test_a_petty_rest_is_not_chased(office, payment, owed):
    assert office.in_arrears().given(paid("2016-05-17", payment)).goes("2016-05-22") == owed


@pytest.mark.parametrize(("disputed", "asked"), [("100.00", "67.25"), ("150.00", None)])
def test_what_is_disputed_is_not_asked_for(office, disputed, asked):
    complaint = fact("complaint.filed", "2016-05-10", about="invoice", channel="email", disputed_amount=disputed)
    office.in_arrears().given(complaint).goes("2016-05-22")
    assert [each["amount"] for each in office.facts("reminder.sent")] == ([asked] if asked else [])


def test_credit_that_is_set_aside_counts_against_the_arrears(office):
    office.in_credit().given(refund_request("2016-04-30", iban=None)).bill("2016-05-02").goes("2016-05-02")
    assert office.goes("2016-05-22") == ["reminder"]
    assert (office.last()["set_aside"], office.last()["amount"]) == ("100.00", "67.25")


def test_nobody_is_chased_for_what_the_next_billing_run_takes_away(office):
    assert office.in_arrears().given(read("2016-04-30", 1001, 500)).goes("2016-05-22") == []
    assert office.balance("2016-05-22", "overdue") == ("167.25",)


def test_none_goes_while_a_cut_is_asked_for_or_in_force(office):
    office.asked_for_a_cut().goes("2016-06-10")
    assert office.goes("2016-06-25") == []
    assert office.given(cut("2016-06-26")).goes("2016-08-01") == []


@pytest.mark.parametrize(
    ("shield", "warns"),
    [
        (fact("protection.started", "2016-05-10", reason="depends on the supply"), False),
        (request("2016-05-10", "deregistration", "email"), False),
        (request("2016-05-10", "supplier_switch", "email", switch_on="2016-06-07"), False),
        (request("2016-05-10", "supplier_switch", "email", switch_on="2016-06-08"), True),
    ],
)
def test_it_threatens_no_cut_that_could_not_come(office, shield, warns):
    assert "reminder" in office.in_arrears().given(shield).goes("2016-05-22")
    assert office.facts("reminder.sent") and office.went().count(("reminder", "post", "K-C-1")) == 1
    (reminder,) = [each["document"] for each in office.facts("document.sent") if each["document"]["kind"] == "reminder"]
    assert reminder["warns_of_a_cut"] is warns


def test_it_threatens_no_cut_for_a_time_barred_debt(office):
    assert office.in_arrears().goes("2017-05-18") == ["reminder"]
    assert office.last()["warns_of_a_cut"] is False


def test_a_new_holder_is_reminded_anew(office):
    office.in_arrears().goes("2016-05-22")
    assert office.given(transfer("2016-05-25")).goes("2016-05-25") == ["reminder"]
    assert office.went()[-1] == ("reminder", "post", "K-new")


def test_a_debt_brought_forward_is_reminded_of_under_its_old_number(office):
    debt = fact(
        "balance.brought_forward", "2016-04-30", amount="90", currency="HRK", due_on="2016-03-15", invoice="R-7"
    )
    office.given(signed(settled_to="2016-04-30"), debt)
    assert [office.goes("2016-05-14"), office.goes("2016-05-15")] == [[], ["reminder"]]
    assert office.last()["items"] == [
        {"what": "brought_forward", "number": "R-7", "due_on": "2016-03-15", "amount": "90.00"}
    ]


def test_one_that_was_paid_in_its_batch_permits_no_cut_for_a_later_debt(office):
    office.in_arrears().bill("2016-06-01").goes("2016-06-01", force=False)
    assert [each.kind for each in office.send("2016-06-14").totals] == ["reminder"]
    office.given(paid("2016-06-15", "170.00"))
    assert office.hand_over("2016-06-18") == [("reminder", "no_longer_owed")]
    assert [each["code"] for each in office.show("2016-07-10")["suspension_obstacles"]] == ["reminder_met"]


@pytest.mark.parametrize(("posted_on", "wrong"), [("2016-06-03", []), ("2016-06-04", [("reminder", "too_late")])])
def test_one_that_would_arrive_after_its_last_day_is_named(office, posted_on, wrong):
    office.in_arrears().send("2016-05-22")
    assert office.hand_over(posted_on) == wrong
