"""Who gets an invoice, and who is asked for its sum."""

from tests.support.office import NEW_HOLDER, transfer
from tests.support.world import PERSON, fact, read, replacing, retraction, signed


def billed(office):
    return office.given(signed(), read("2016-03-31", 1000, 500)).bill("2016-05-02")


def test_those_of_one_run_go_together_and_only_once(office):
    office.given(signed()).bill("2016-06-02")
    assert office.goes("2016-06-02") == ["invoices"]
    assert office.last()["numbers"] == ["0000000001", "0000000002"]
    assert office.last()["amount"] == "334.50"
    assert office.goes("2016-06-03") == []


def test_two_runs_of_one_day_are_two_documents(office):
    billed(office).given(read("2016-04-30", 1300, 600)).bill("2016-05-02")
    assert office.goes("2016-05-02") == ["invoices", "invoices"]


def test_those_from_before_sending_began_count_as_delivered(office):
    billed(office).bill("2016-06-02")
    assert office.goes("2016-06-02", since="2016-06-02") == ["invoices", "reminder"]
    first, reminder = office.facts("document.sent")[0]["document"], office.facts("reminder.sent")[0]
    assert {first["kind"], office.last()["kind"]} == {"invoices", "reminder"}
    assert reminder["amount"] == "167.25"
    assert [each.invoices for each in office.service.documents("C-1") if each.invoices] == [["0000000002"]]


def test_the_former_holder_gets_the_invoice_and_the_new_one_the_slip(office):
    office.given(signed(), transfer("2016-05-01")).bill("2016-05-02")
    assert office.goes("2016-05-02") == ["invoices", "slip"]
    assert sorted(office.went()) == [("invoices", "post", "K-C-1"), ("slip", "post", "K-new")]
    new, former = office.letters("post-1")
    assert NEW_HOLDER["name"] in new and PERSON["name"] not in new and "kWh" not in new
    assert PERSON["name"] in former and NEW_HOLDER["name"] not in former and "ne plaćajte" in former


def test_a_transfer_that_comes_between_billing_and_sending_is_followed(office):
    billed(office).given(transfer("2016-05-03"))
    assert office.goes("2016-05-04") == ["invoices", "slip"]
    assert {each.customer_id: str(each.amount) for each in office.service.documents("C-1")} == {
        "K-C-1": "0.00",
        "K-new": "167.25",
    }


def test_a_transfer_after_the_invoice_went_brings_no_old_slip(office):
    assert billed(office).goes("2016-05-02") == ["invoices"]
    assert office.given(transfer("2016-05-10")).goes("2016-05-10") == []


def test_an_invoice_that_went_to_the_wrong_holder_goes_to_the_right_one(office):
    assert billed(office).goes("2016-05-02") == ["invoices"]
    assert office.given(transfer("2016-04-20")).goes("2016-05-05") == ["invoices"]
    (letter,) = office.letters("post-2")
    assert NEW_HOLDER["name"] in letter and PERSON["name"] not in letter


def test_it_goes_to_the_address_that_is_known_when_it_goes(office):
    moved = fact(
        "customer.changed", "2016-05-03", channel="email", customer={"mailing_address": "Nova 9, 51000 Rijeka"}
    )
    assert billed(office).given(moved).goes("2016-05-04") == ["details_confirmation", "invoices"]
    (row,) = office.rows("post-1")
    assert (row["address"], row["postcode"]) == ("Nova 9, 51000 Rijeka", "51000")
    assert "51000 Rijeka" in office.letters("post-1")[0]


def test_a_void_contract_gets_its_correction_and_no_reminder(office):
    signing = signed()
    office.given(signing).bill("2016-05-02").goes("2016-05-02")
    assert office.given(retraction(signing)).goes("2016-06-01") == []
    assert office.bill("2016-06-01").goes("2016-06-01") == ["invoices"]


def test_an_amended_signing_sends_nothing_again(office):
    signing = signed()
    office.given(signing).bill("2016-05-02").goes("2016-05-02")
    assert office.given(replacing(signing, signed(id="again", distance=True))).goes("2016-05-03") == []
