"""A transfer that is reported late, or is retracted, must not put one person in another's place."""

from tests.support.office import cut, refund_request, transfer
from tests.support.world import POINT, day, fact, paid, read, replacing, request, retraction, signed


def obstacles(office, on):
    return [each["code"] for each in office.show(on)["suspension_obstacles"]]


def test_a_reminder_counts_only_for_the_person_it_went_to(office):
    office.in_arrears().goes("2016-05-22")
    late = transfer("2016-05-15")
    assert obstacles(office.given(late), "2016-06-10") == ["no_reminder"]
    assert office.goes("2016-06-10") == ["reminder"]
    assert obstacles(office.given(retraction(late), paid("2016-06-11", "1")), "2016-06-11") == []


def test_no_payout_goes_to_an_iban_that_was_recorded_for_another_holder(office):
    asked = refund_request("2016-04-20")
    run = office.in_credit().given(asked).given(transfer("2016-04-15")).send("2016-04-21")
    assert (run.batches, run.failed) == ([], 1) and asked["id"] in run.problems[0].reason
    assert office.given(replacing(asked, refund_request("2016-04-20"))).goes("2016-04-21") == ["payout"]


def test_nothing_goes_to_an_address_that_was_recorded_for_another_holder(office):
    wrong = transfer("2016-04-10")
    moved = fact("customer.changed", "2016-04-12", channel="email", customer={"mailing_address": "Treća 3, Pula"})
    run = office.given(signed(), wrong, moved).given(retraction(wrong)).bill("2016-05-02").send("2016-05-02")
    assert (run.batches, run.failed) == ([], 2)
    assert office.given(retraction(moved)).goes("2016-05-02") == ["invoices"]


def test_a_paid_invoice_does_not_go_again_when_the_customers_id_is_put_right(office):
    office.in_arrears().given(paid("2016-05-10", "167.25"))
    office.given(replacing(signed(), signed(id="again", customer_id="K-right")))
    assert office.goes("2016-05-11") == []


def test_a_new_holder_is_told_of_the_end_but_not_of_its_ground(office):
    office.given(signed(), request("2016-05-02", "breach", by="supplier"), transfer("2016-05-05")).goes("2016-05-05")
    (letter,) = office.letters("post-1")
    assert "31.05.2016." in letter and "kršenj" not in letter and "obvez" not in letter


def test_a_request_for_the_wrong_metering_point_is_withdrawn(office):
    office.asked_for_a_cut().send("2016-06-10")
    office.given(
        replacing(signed(), signed(id="again", metering_point="right")), read("2016-03-31", 1, 1, point="right")
    )
    assert ("suspension_request", "changed") in office.hand_over("2016-06-11")
    assert office.goes("2016-06-11") == ["suspension_withdrawal"]
    assert [(row["metering_point"], row["request"]) for row in office.rows("operator-2")] == [(POINT, "withdraw")]


def test_a_cut_on_a_contract_that_turns_out_void_is_called_off(office):
    office.asked_for_a_cut().goes("2016-06-10")
    assert office.given(cut("2016-06-15"), retraction(signed())).goes("2016-06-16") == ["suspension_withdrawal"]
    assert office.service.show("C-1", day("2016-06-16")).status == "void"


def test_no_answer_goes_to_someone_who_never_complained(office):
    office.given(signed(), fact("complaint.filed", "2016-04-20", id="c", about="other", channel="email"))
    office.given(transfer("2016-04-15"), fact("complaint.answered", "2016-04-25", complaint="c", upheld=True))
    run = office.send("2016-04-25")
    assert (run.batches, run.failed) == ([], 1)


def test_of_two_addresses_of_one_day_the_later_one_counts(office):
    def moved(id, hour, address):
        time = f"2016-05-02T{hour}:00:00+02:00"
        return fact("customer.changed", "2016-05-02", id=id, time=time, channel="email", customer={"address": address})

    office.given(signed(), moved("b", "10", "Kriva 1, Pula"), moved("a", "11", "Prava 2, Pula")).send("2016-05-02")
    assert [row["address"] for row in office.rows("post-1")] == ["Prava 2, Pula"]
