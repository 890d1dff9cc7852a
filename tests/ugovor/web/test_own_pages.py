"""What a signed-in customer sees and sends."""

from decimal import Decimal
from typing import get_args

import pytest

from domain.events.documents import Document
from infra.errors import BadInput, Refused, UnknownContract
from infra.words.catalogue import entries
from infra.words.english import said_by
from projections.results.own import InvoiceState
from tests.support.console import key, sign_in
from tests.support.customers import Clock, Site, checked
from tests.support.english import english_in
from tests.support.office import transfer
from tests.support.world import at_point, day, fact, paid, price_list, read, request, signed

ROUTES = {
    "GET /my/reading": {"customer"},
    "POST /my/reading": {"customer"},
    "GET /my/complaint": {"customer"},
    "POST /my/complaint": {"customer"},
}
READING, COMPLAINT = "/my/reading?contract=C-1", "/my/complaint?contract=C-1"
TODAY = "2016-06-10"
FIELDS = {"date": TODAY, "registers.vt": "1 400", "registers.nt": "700"}


@pytest.fixture(autouse=True)
def time(monkeypatch):
    return Clock(monkeypatch)


@pytest.fixture
def home(office):
    """April's and May's instalments of 167.25 are issued. C-2 is a neighbour's."""
    office.given(signed(), read("2016-03-31", 1000, 500), signed("C-2", metering_point="2"))
    return office.bill("2016-05-02", "2016-06-02")


def refusal(call, *given, **options):
    try:
        call(*given, **options)
    except (Refused, BadInput) as error:
        return said_by(error).phrase.code
    return None


def verdict(home, vt, nt=700, on=TODAY, customer="K-C-1", contract="C-1", **options):
    return refusal(home.service.send_own_reading, customer, contract, day(on), {"vt": vt, "nt": nt}, **options)


def account(home, customer="K-C-1"):
    return home.service.as_customer(customer).account("C-1")


def states(home, customer="K-C-1"):
    return [(each.state, str(each.unpaid)) for each in account(home, customer).invoices.values()]


def sent(home):
    return [each for each in home.service.history("C-1").events if each.source == "customer-pages"]


def test_every_route_with_every_role(home):
    site = Site(home)
    for role in (None, "producer", "auditor", "operator", "customer"):
        browser = site.browser()
        if role:
            sign_in(browser, home.service.create_token(role, "K-C-1" if role == "customer" else None))
        own = {"key": key(browser, "/sign-in")}
        for route, roles in ROUTES.items():
            method, path = route.split()
            refused = 303 if role in (None, "producer") else 403
            allowed = 200 if method == "GET" else 422
            reply = browser.request(method, f"{path}?contract=C-1", data=own)
            assert reply.status_code == (allowed if role in roles else refused)
            assert browser.post(f"{path}?contract=C-1", data={"key": "guess"}).status_code == 403


def test_anothers_contract_is_unknown_also_to_one_who_will_hold_it(home):
    home.given(transfer("2016-06-20"))
    site = Site(home)
    for customer in ("K-C-2", "K-new"):
        browser = site.as_customer(customer)
        for path, fields in ((READING, FIELDS), (COMPLAINT, {"about": "other", "text": "Ne"}), (READING, {})):
            assert browser.get(path).status_code == checked(browser, path, fields)[0].status_code == 404
        with pytest.raises(UnknownContract):
            verdict(home, 1400, customer=customer)
        with pytest.raises(UnknownContract):
            home.service.file_own_complaint(customer, "C-1", "other", "Ne")
    assert not sent(home)


def test_the_page_has_payments_prices_and_documents_in_croatian(home):
    home.goes("2016-06-02")
    home.given(paid("2016-05-10", "200.00"), price_list("2016-06-01", "2016-08", "2016-08-01", vt="0.60"))
    text = Site(home).as_customer().get("/").text
    document = home.service.documents("C-1")[0]
    for each in ("200,00 HRK", "0,4655", "Nove cijene od 1.\xa08.", "0,57", ">plaćeno", "djelomično", "134,50"):
        assert each in text
    assert f"/contracts/C-1/documents/{document.id}/pdf" in text and not english_in(text)


def test_an_invoice_is_paid_only_when_it_was(home):
    assert states(home) == [("open", "167.25")] * 2
    home.given(paid("2016-05-10", "100.00"))
    assert states(home) == [("partly_paid", "67.25"), ("open", "167.25")]
    home.given(fact("debt.written_off", "2016-05-11", amount="67.25", currency="HRK", reason="nenaplativo"))
    parts = [{"due_on": "2016-07-01", "amount": "167.25"}]
    home.given(fact("payment_plan.agreed", "2016-06-05", parts=parts, currency="HRK"))
    assert states(home) == [("written_off", "0.00"), ("in_plan", "0.00")]


def plan(on, amount):
    return fact("payment_plan.agreed", on, parts=[{"due_on": "2016-07-01", "amount": amount}], currency="HRK")


def test_an_invoice_that_was_paid_on_a_plans_day_is_not_in_the_plan(home):
    home.given(paid("2016-06-05", "170.00"), plan("2016-06-05", "200.00"))
    assert states(home) == [("paid", "0.00"), ("in_plan", "0.00")]


def test_an_invoice_whose_plan_is_paid_off_is_not_in_a_later_plan(home):
    home.given(plan("2016-05-10", "167.25"), paid("2016-05-20", "167.25"), plan("2016-06-05", "167.25"))
    assert states(home) == [("paid", "0.00"), ("in_plan", "0.00")]


def test_an_invoice_stays_in_a_plan_when_a_later_plan_takes_its_plan_over(home):
    home.given(plan("2016-05-10", "167.25"), plan("2016-06-05", "334.50"))
    assert states(home) == [("in_plan", "0.00")] * 2
    home.given(paid("2016-06-06", "334.50"))
    assert states(home) == [("paid", "0.00")] * 2


def test_each_holder_sees_their_own_payments_and_complaints_also_after_a_late_transfer(home):
    home.given(paid("2016-05-10", "11.11"), paid("2016-06-08", "400.00"))
    home.given(fact("complaint.filed", "2016-06-07", about="other", channel="email", text="Bilješka"))
    home.service.file_own_complaint("K-C-1", "C-1", "other", "Moja tajna")
    home.given(transfer("2016-06-05"))
    home.service.file_own_complaint("K-new", "C-1", "other", "Tuđa briga")
    former, present = account(home), account(home, "K-new")
    assert [[str(x.amount) for x in each.payments] for each in (former, present)] == [["11.11"], ["400.00"]]
    assert [[x.text for x in each.complaints] for each in (former, present)] == [["Moja tajna"], ["Tuđa briga"]]
    assert states(home) == [("passed_on", "0.00")] * 2
    assert refusal(home.service.file_own_complaint, "K-C-1", "C-1", "other", "Ne") == "own_complaint_not_holder"
    assert verdict(home, 1400) == "own_reading_not_supplied"
    browser = Site(home).as_customer()
    for path in ("/", READING, COMPLAINT):
        text = browser.get(path).text
        assert "Tuđa" not in text and 'name="nonce"' not in text and not english_in(text)


def test_a_reading_is_checked_first_and_recorded_once_as_the_customers(home):
    browser = Site(home).as_customer()
    reply, confirmed = checked(browser, READING, FIELDS | {"quality": "operator", "confirmed": "1"})
    assert "400 kWh" in reply.text and not sent(home)
    assert browser.post(READING, data=confirmed | {"registers.vt": "1401"}).status_code == 200 and not sent(home)
    done = [browser.post(READING, data=confirmed) for _ in range(2)]
    assert [each.status_code for each in done] == [303, 303]
    (event,) = sent(home)
    assert event.data["quality"] == "customer" and not event.data.get("confirmed") and event.by.startswith("token:")
    thanks = browser.get(done[0].headers["location"])
    assert "Hvala" in thanks.text and not any(english_in(each.text) for each in (browser.get(READING), reply, thanks))


def test_a_reading_that_would_not_count_is_not_recorded(home):
    browser = Site(home).as_customer()
    for typed, words in (("999", "niže"), ("14000", "odstupa"), ("1.400", "znamenkama")):
        reply, _ = checked(browser, READING, FIELDS | {"registers.vt": typed})
        assert reply.status_code == 422 and words in reply.text and not english_in(reply.text)
    assert [verdict(home, 999), verdict(home, 14_000)] == ["own_reading_too_low", "own_reading_implausible"]
    assert {verdict(home, 1400, on=each) for each in ("2016-06-06", "2016-06-11")} == {"own_reading_wrong_day"}
    assert verdict(home, 1400, exported={"vt": 1, "nt": 1}) == "own_reading_wrong_registers"
    assert refusal(home.service.send_own_reading, "K-C-1", "C-1", day(TODAY), {"jt": 9})
    assert not sent(home) and not home.service.inbox().messages


def test_a_solar_home_sends_its_export_too(home):
    home.given(at_point("solar.started", "2016-06-01", scheme="netting"))
    home.given(read("2016-05-31", 1300, 600, exported={"vt": 0, "nt": 0}))
    assert verdict(home, 1400) == "own_reading_wrong_registers"
    reply, _ = checked(Site(home).as_customer(), READING, FIELDS | {"exported.vt": "77", "exported.nt": "0"})
    assert "77 kWh" in reply.text and not english_in(reply.text)


def test_a_customer_corrects_an_estimate_or_themselves_but_never_the_operator(home):
    home.given(read("2016-06-08", 1500, 800, quality="estimate"))
    assert [verdict(home, 1450), verdict(home, 1400)] == [None, None]
    assert home.service.chart("C-1").consumption[0].kwh["vt"] == 400
    assert verdict(home, 1390, on="2016-06-09") == "own_reading_wrong_day"
    home.given(read("2016-06-09", 99_000, 700))
    assert verdict(home, 1410) == "own_reading_operator_has_read"


@pytest.mark.parametrize(
    "handover",
    [
        transfer("2016-06-11"),
        transfer(TODAY),
        signed("C-3", starts_on="2016-06-11"),
        request("2016-06-01", "supplier_switch", switch_on="2016-06-11"),
    ],
)
def test_no_reading_opens_or_closes_anothers_supply(home, handover):
    home.given(handover)
    assert verdict(home, 1400, customer=home.service.show("C-1").customer_id) == "own_reading_at_handover"


def test_no_verdict_tells_of_a_former_holders_readings_or_moves_their_bill(home):
    home.given(transfer("2016-06-01"))
    assert {verdict(home, each, customer="K-new") for each in (1, 1400)} == {"own_reading_needs_opening"}
    home.given(read("2016-05-31", 6000, 500, quality="estimate"))
    assert {verdict(home, each, 500, customer="K-new") for each in (1, 5999)} == {"own_reading_too_low"}
    # By the former holder's use it would be plausible.
    assert verdict(home, 10_000, customer="K-new") == "own_reading_implausible"
    assert verdict(home, 6100, customer="K-new") is None


def test_readings_and_complaints_are_limited_in_number(time, each_world):
    home = each_world.given(signed(), read("2016-03-31", 1000, 500))
    assert [verdict(home, 1400 + n) for n in range(6)] == [None] * 5 + ["own_readings_too_many"]
    complain = home.service.file_own_complaint
    refusals = [refusal(complain, "K-C-1", "C-1", "other", "Ne") for _ in range(6)]
    assert refusals == [None] * 5 + ["own_complaints_too_many"]
    assert refusal(complain, "K-C-1", "C-1", "other", "N\0e")
    time.advance(days=30)
    assert verdict(home, 1500, on="2016-07-10") is refusal(complain, "K-C-1", "C-1", "other", "Ne") is None


def test_a_complaint_is_recorded_once_and_shows_its_deadline_and_then_its_answer(home):
    browser = Site(home).as_customer()
    own, anothers = (home.service.show(each).invoices[0].number for each in ("C-1", "C-2"))
    fields = {"about": f"invoice:{own}", "text": "<b>Previše</b>", "amount": "12,5"}
    for wrong in ({"about": f"invoice:{anothers}"}, {"about": "x"}, {"amount": "168"}, {"amount": "-1"}, {"text": " "}):
        reply, _ = checked(browser, COMPLAINT, fields | wrong)
        assert reply.status_code == 422 and not english_in(reply.text)
    reply, confirmed = checked(browser, COMPLAINT, fields)
    assert not english_in(reply.text) and not sent(home)
    assert [browser.post(COMPLAINT, data=confirmed).status_code for _ in range(2)] == [303, 303]
    (event,) = sent(home)
    assert (event.data["invoice"], Decimal(event.data["disputed_amount"])) == (own, Decimal("12.50"))
    text = browser.get("/").text
    assert "odgovoriti do 25.\xa06.\xa02016." in text and "&lt;b&gt;Previše" in text
    home.given(fact("complaint.answered", TODAY, complaint=event.id, upheld=True, text="U pravu ste."))
    text = browser.get("/").text
    assert "U pravu ste." in text and "odgovoriti do" not in text and not english_in(text)


def test_every_state_and_document_has_its_words():
    kinds = [each.__struct_config__.tag for each in get_args(Document) if each.GOES_TO == "customer"]
    for family, codes in (("own_invoice_state", get_args(InvoiceState)), ("own_document", kinds)):
        assert {each for each in entries("hr") if each.startswith(f"{family}.")} == {f"{family}.{x}" for x in codes}
