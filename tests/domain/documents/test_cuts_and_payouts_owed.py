"""What goes to the network operator and to the bank."""

import pytest

from tests.support.office import cut, refund_request, transfer
from tests.support.world import POINT, at_point, day, fact, paid, replacing, retraction, signed

ASKING = ["suspension_notice", "suspension_request"]


def asked(office, batch):
    return [(row["metering_point"], row["request"]) for row in office.rows(batch)]


def test_only_a_person_asks_for_a_cut(office):
    office.in_arrears().goes("2016-05-22")
    assert office.show("2016-06-10")["suspension_permitted"]
    assert office.goes("2016-06-10") == []


def test_a_request_goes_with_a_notice_and_is_withdrawn_after_a_payment(office):
    assert [office.asked_for_a_cut().goes("2016-06-10"), office.goes("2016-06-11")] == [ASKING, []]
    assert office.given(paid("2016-06-12", "170.00")).goes("2016-06-12") == ["suspension_withdrawal"]
    assert [asked(office, "operator-1"), asked(office, "operator-2")] == [[(POINT, "suspend")], [(POINT, "withdraw")]]
    assert office.due("2016-06-12", "suspension_withdrawal") == []
    assert office.goes("2016-06-13") == []


def test_a_request_that_is_no_longer_permitted_never_goes(office):
    office.asked_for_a_cut().given(fact("protection.started", "2016-06-11", reason="depends on the supply"))
    assert office.goes("2016-06-11") == ["suspension_withdrawal"]


@pytest.mark.parametrize(("on", "owed"), [("2016-07-09", []), ("2016-07-10", ["suspension_withdrawal"])])
def test_a_request_is_withdrawn_when_it_is_thirty_days_old(office, on, owed):
    office.asked_for_a_cut().goes("2016-06-10")
    assert office.goes(on) == owed


def test_a_request_that_went_and_is_then_retracted_is_withdrawn(office):
    office.asked_for_a_cut().goes("2016-06-10")
    (request,) = [each.id for each in office.service.history("C-1").events if each.type == "suspension.requested"]
    office.service.retract(request, reason="the wrong contract")
    assert [office.goes("2016-06-11"), office.goes("2016-06-12")] == [["suspension_withdrawal"], []]
    assert office.facts("suspension.withdrawn") == []


def test_a_request_that_is_handed_over_after_its_withdrawal_is_withdrawn_again(office):
    office.asked_for_a_cut().send("2016-06-10")
    office.given(paid("2016-06-11", "170.00"), fact("suspension.withdrawn", "2016-06-11"))
    assert ("suspension_request", "no_longer_owed") in office.hand_over("2016-06-12")
    assert office.goes("2016-06-12") == ["suspension_withdrawal"]


@pytest.mark.parametrize(("order", "again"), [("12", []), ("21", ["suspension_withdrawal"])])
def test_a_withdrawal_does_not_wait_for_its_requests_batch_and_has_the_last_word(office, order, again):
    office.asked_for_a_cut().send("2016-06-10")
    office.given(paid("2016-06-11", "170.00")).send("2016-06-11")
    assert asked(office, "operator-2") == [(POINT, "withdraw")]
    for number in order:
        office.service.sent(f"operator-{number}", day("2016-06-11"))
    office.hand_over("2016-06-11")
    assert office.goes("2016-06-11") == again


def test_retracting_a_withdrawal_sends_neither_it_nor_the_request_again(office):
    office.asked_for_a_cut().goes("2016-06-10")
    payment = paid("2016-06-12", "170.00")
    office.given(payment).goes("2016-06-12")
    (withdrawn,) = [each.id for each in office.service.history("C-1").events if each.type == "suspension.withdrawn"]
    office.service.retract(withdrawn, reason="a mistake")
    assert office.goes("2016-06-13") == []
    assert office.given(retraction(payment)).goes("2016-06-14") == []


def test_resumption_is_asked_for_once_whatever_its_age_and_the_state_of_the_payments(office):
    office.asked_for_a_cut().goes("2016-06-10")
    assert office.given(cut("2016-06-15")).goes("2016-06-16") == []
    office.given(paid("2016-06-20", "200.00"))
    assert [office.goes("2016-07-20", force=False), office.goes("2016-07-21")] == [["resumption_request"], []]
    assert asked(office, "operator-2") == [(POINT, "resume")]
    assert office.given(at_point("supply.resumed", "2016-07-22")).goes("2016-07-22") == []


def payouts(office):
    return [each["amount"] for each in office.facts("refund.paid")]


def test_credit_is_paid_out_once_and_from_the_requests_receipt(office):
    office.in_credit().given(refund_request("2016-04-10", channel="post"))
    assert [office.goes(on) for on in ("2016-04-12", "2016-04-13", "2016-04-14")] == [[], ["payout"], []]
    assert (payouts(office), office.balance("2016-04-14", "credit")) == (["100.00"], ("0.00",))
    assert office.due("2016-04-14", "refund") == []


@pytest.mark.parametrize(
    ("later", "on", "amounts"),
    [
        (paid("2016-04-11", "50.00"), "2016-04-12", ["100.00"]),
        (paid("2016-04-11", "50.00"), "2016-09-01", ["100.00"]),
        (paid("2016-04-10", "50.00"), "2016-04-12", ["150.00"]),
        (fact("payment.reversed", "2016-04-11", payment="too-much"), "2016-04-12", []),
        (fact("refund.paid", "2016-04-11", amount="40.00", currency="HRK"), "2016-04-12", ["40.00"]),
        (transfer("2016-04-11"), "2016-04-12", []),
    ],
    ids=["more came", "long after", "the same day", "reversed", "paid by hand", "transferred"],
)
def test_a_payout_is_of_the_credit_that_there_is_and_at_most_that_of_the_receipt(office, later, on, amounts):
    office.in_credit().given(refund_request("2016-04-10"), later).goes(on, since="2016-09-01")
    assert payouts(office) == amounts


def test_credit_that_has_gone_to_invoices_is_not_paid_out(office):
    office.in_credit("200.00").given(refund_request("2016-04-01", id="early"), refund_request("2016-04-06"))
    office.bill("2016-05-02").goes("2016-05-07")
    assert payouts(office) == ["32.75"]


def test_without_an_iban_the_duty_stays_for_a_person(office):
    assert office.in_credit().given(refund_request("2016-04-10", iban=None)).goes("2016-04-12") == []
    assert office.due("2016-04-12", "refund") == ["2016-05-10"]


def test_a_second_request_does_not_double_a_payout_that_is_on_its_way(office):
    office.in_credit().given(refund_request("2016-04-10")).send("2016-04-10")
    assert office.given(refund_request("2016-04-11")).send("2016-04-11").batches == []
    office.service.sent("bank-1", day("2016-04-10"))
    assert (office.goes("2016-04-12"), payouts(office)) == ([], ["100.00"])


def test_a_payout_that_came_back_or_was_retracted_needs_a_new_request(office):
    office.in_credit().given(refund_request("2016-04-10")).goes("2016-04-10")
    first = office.last()["reference"]
    assert office.given(fact("refund.returned", "2016-04-12", amount="100.00", currency="HRK")).goes("2016-04-12") == []
    assert office.given(refund_request("2016-04-13")).goes("2016-04-13") == ["payout"]
    assert office.last()["reference"] != first
    recorded = [each.id for each in office.service.history("C-1").events if each.type == "refund.paid"]
    office.service.retract(recorded[-1], reason="a mistake")
    assert office.goes("2016-04-14") == []


def test_a_run_that_is_dated_back_does_not_pay_what_was_paid_later(office):
    office.in_credit().given(
        refund_request("2016-04-10"), fact("refund.paid", "2016-04-20", amount="100", currency="HRK")
    )
    run = office.send("2016-04-12")
    assert (run.totals, run.held_back) == ([], {"later_facts": 1})


def test_credit_in_kuna_is_paid_out_in_euro(office):
    office.given(signed(), paid("2022-12-20", "753.45"), refund_request("2022-12-28")).goes("2023-01-03")
    assert office.facts("refund.paid") == [{"date": "2023-01-03", "amount": "100.00", "currency": "EUR"}]


def test_a_withdrawal_that_a_person_records_reaches_the_operator(office):
    office.asked_for_a_cut().goes("2016-06-10")
    assert office.given(fact("suspension.withdrawn", "2016-06-12")).goes("2016-06-12") == ["suspension_withdrawal"]
    assert len(office.facts("suspension.withdrawn")) == 1


@pytest.mark.parametrize("confirmed_on", ["2016-04-11", "2016-04-12", "2016-04-13"])
def test_a_request_for_new_credit_is_not_closed_by_the_payout_before_it(office, confirmed_on):
    office.in_credit().given(refund_request("2016-04-10")).send("2016-04-11")
    office.given(paid("2016-04-12", "50.00"), refund_request("2016-04-12")).hand_over(confirmed_on)
    office.goes("2016-04-13")
    office.given(paid("2016-04-20", "70.00")).goes("2016-04-20")
    assert payouts(office) == ["100.00", "50.00"]


def test_a_repeated_request_does_not_reach_later_credit(office):
    office.in_credit().given(refund_request("2016-04-10")).send("2016-04-10")
    office.given(refund_request("2016-04-11")).hand_over("2016-04-12")
    assert office.given(paid("2016-04-20", "70.00")).goes("2016-04-20") == []


def test_an_iban_that_is_put_right_is_paid_only_if_the_first_payout_came_back(office):
    wrong = refund_request("2016-04-10")
    office.in_credit().given(wrong).goes("2016-04-11")
    office.given(replacing(wrong, refund_request("2016-04-10")), paid("2016-04-09", "20.00"))
    assert office.goes("2016-04-12") == []
    office.given(fact("refund.returned", "2016-04-13", amount="100.00", currency="HRK"))
    assert [office.goes("2016-04-13"), office.goes("2016-04-14")] == [["payout"], []]


def test_a_payout_that_was_reported_before_its_batch_was_confirmed_is_booked_once(office):
    office.in_credit().given(refund_request("2016-04-10")).send("2016-04-10")
    office.given(fact("refund.paid", "2016-04-11", amount="100.00", currency="HRK"))
    assert office.hand_over("2016-04-11") == [("payout", "already_booked")]
    assert (payouts(office), office.goes("2016-05-20")) == (["100.00"], [])
