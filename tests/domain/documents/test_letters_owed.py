"""Notices of a change, and confirmations."""

import pytest

from tests.support.office import transfer
from tests.support.world import fact, message, paid, price_list, read, replacing, request, retraction, signed


def dearer(on="2016-05-10", **data):
    return price_list(on, "dearer", "2016-07-01", **{"vt": "0.55"} | data)


def test_a_notice_gives_both_prices_the_last_day_to_object_and_the_end(office):
    assert office.given(signed(), dearer()).goes("2016-05-10") == ["price_notice"]
    notice = office.last()
    assert (notice["old"]["energy"]["vt"], notice["new"]["energy"]["vt"]) == ("0.4655", "0.5225")
    assert (notice["effective_on"], notice["object_by"]) == ("2016-07-01", "2016-05-25")
    assert notice["endings"] == [
        {"received_by": "2016-05-21", "ends_on": "2016-05-31"},
        {"received_by": "2016-05-25", "ends_on": "2016-06-30"},
    ]
    assert office.goes("2016-05-11") == []


@pytest.mark.parametrize(
    "facts",
    [
        [signed(), dearer(vt="0.40")],
        [signed(), dearer(vt="0.49", jt="0.99")],
        [signed(), dearer("2016-04-30")],
        [signed(), dearer(), price_list("2016-05-11", "same", "2016-07-01")],
        [signed(), dearer(), request("2016-04-20", "supplier_switch", switch_on="2016-07-01")],
        [signed(), dearer(), request("2016-05-11", "price_objection", "email", price_list="dearer")],
        [
            signed(
                fixed_term={"ends_on": "2016-07-01", "currency": "HRK", "energy": {"vt": 1, "nt": 1}, "supply_fee": 1}
            ),
            dearer(),
        ],
    ],
    ids=["cheaper", "another model", "before sending began", "outranked", "ends before", "objected", "fixed term"],
)
def test_no_notice_goes_of_a_list_that_is_no_news_for_this_contract(office, facts):
    assert "price_notice" not in office.given(*facts).goes("2016-05-12", since="2016-05-01")


@pytest.mark.parametrize(("on", "owed"), [("2016-06-30", ["price_notice"]), ("2016-07-01", [])])
def test_no_notice_goes_once_the_list_is_in_force(office, on, owed):
    assert office.given(signed(), dearer()).goes(on) == owed


def test_a_corrected_list_is_told_again_and_so_is_a_new_holder(office):
    wrong = dearer()
    office.given(signed(), wrong).goes("2016-05-10")
    same = replacing(wrong, dearer())
    assert office.given(same).goes("2016-05-11") == []
    assert office.given(replacing(same, dearer(vt="0.60"))).goes("2016-05-11") == ["price_notice"]
    assert office.given(transfer("2016-05-20")).goes("2016-05-20") == ["price_notice"]


@pytest.mark.parametrize(("unfavourable", "owed"), [(True, ["terms_notice"]), (False, [])])
def test_only_unfavourable_terms_are_told(office, unfavourable, owed):
    terms = {"terms": "2016-B", "effective_on": "2016-07-01", "unfavourable": unfavourable}
    assert (
        office.given(signed(), message("terms_change.published", "hepi", "2016-05-10", **terms)).goes("2016-05-10")
        == owed
    )


def test_a_request_to_terminate_is_confirmed_at_each_outcome(office):
    def confirmed(on, *facts):
        assert office.given(*facts).goes(on) == ["termination_confirmation"]
        assert office.goes(on) == []
        return office.last()["outcome"], office.last()["reason"], office.last()["contract_ends_on"]

    reading = read("2016-04-25", 100, 50, reason="ownership_change")
    sale = request("2016-04-10", "ownership_change", "email", id="sale")
    assert confirmed("2016-04-10", signed(), sale) == ("pending", "awaiting_reading", None)
    assert confirmed("2016-04-25", reading) == ("effective", None, "2016-04-25")
    moved = replacing(reading, read("2016-04-28", 100, 50, reason="ownership_change"))
    assert confirmed("2016-04-28", moved) == ("effective", None, "2016-04-28")
    assert confirmed("2016-04-28", fact("termination.revoked", "2016-04-28", request="sale"))[1:] == ("revoked", None)


def test_an_end_that_was_confirmed_by_mistake_is_called_off(office):
    notice = request("2016-04-10")
    office.given(signed(), notice).goes("2016-04-10")
    assert office.given(retraction(notice)).goes("2016-04-12") == ["termination_confirmation"]
    assert (office.last()["reason"], office.last()["contract_ends_on"]) == ("not_on_record", None)
    assert office.goes("2016-04-13") == []


def test_a_replaced_request_with_the_same_end_is_not_confirmed_again(office):
    notice = request("2016-04-10")
    office.given(signed(), notice).goes("2016-04-10")
    assert office.given(replacing(notice, request("2016-04-10", channel="courier"))).goes("2016-04-12") == []


def test_an_old_request_is_confirmed_when_its_outcome_changes_after_sending_began(office):
    assert office.given(signed(), request("2016-04-20", id="t")).goes("2016-05-01", since="2016-05-01") == []
    office.given(fact("termination.revoked", "2016-05-03", request="t"))
    assert office.goes("2016-05-03", since="2016-05-01") == ["termination_confirmation"]


def test_new_details_are_confirmed_once_and_that_closes_the_duty(office):
    change = fact("customer.changed", "2016-04-10", id="d", channel="email", customer={"phone": "091 000 000"})
    assert office.given(signed(), change).due("2016-04-10", "data_change_confirmation") == ["2016-05-10"]
    assert [office.goes("2016-04-11"), office.goes("2016-04-12")] == [["details_confirmation"], []]
    assert office.due("2016-04-11", "data_change_confirmation") == []


def test_details_that_another_system_confirmed_get_no_letter(office):
    change = fact("customer.changed", "2016-04-10", id="d", channel="email", customer={"phone": "091 000 000"})
    office.given(signed(), change, fact("customer.change_confirmed", "2016-04-10", change="d"))
    assert office.goes("2016-04-11") == []


def test_a_plan_has_a_slip_for_what_each_part_took_over(office):
    parts = [{"due_on": f"2016-0{month}-15", "amount": "100.00"} for month in (6, 7, 8)]
    office.in_arrears().given(fact("payment_plan.agreed", "2016-05-10", currency="HRK", parts=parts))
    assert office.goes("2016-05-10") == ["plan_confirmation"]
    assert [part["amount"] for part in office.last()["parts"]] == ["100.00", "67.25"]
    assert office.given(paid("2016-06-15", "100.00")).goes("2016-06-15") == []
    assert office.given(transfer("2016-06-20")).goes("2016-06-20") == ["plan_confirmation"]
    assert [part["unpaid"] for part in office.last()["parts"]] == ["0.00", "67.25"]


def test_an_answer_goes_to_whoever_complained(office):
    complaint = fact("complaint.filed", "2016-04-10", id="c", about="other", channel="email")
    answer = fact("complaint.answered", "2016-04-20", complaint="c", upheld=True, text="Brojilo je zamijenjeno.")
    assert office.given(signed(), complaint, transfer("2016-04-15"), answer).goes("2016-04-20") == ["complaint_answer"]
    assert office.went() == [("complaint_answer", "post", "K-C-1")]
    assert "Brojilo je zamijenjeno." in office.letters("post-1")[0]
