"""Who sees whose data, what erasure reaches, and the routes that come before any role."""

import pytest
from fastapi.routing import iter_route_contexts

import ugovor
from tests.support.console import key, sign_in
from tests.support.customers import Clock, Site, checked, shown
from tests.support.jobs import croatian_client, upload
from tests.support.office import IBAN, by_email, refund_request, transfer
from tests.support.world import PERSON, at_point, day, fact, paid, read, request, retraction, signed
from tests.ugovor.web.test_api import ALLOWED, bearer
from ugovor.console.routes import PAGE_ROUTERS

ANA = "ana@dom.example"
CUT = at_point("supply.suspended", "2016-06-20", reason="non_payment", cost="300.00", currency="HRK")
# With the status that everyone gets, signed in or not, for a form with nothing but its key.
OPEN_ROUTES = {
    "GET /healthz": 200,
    "GET /metrics": 200,
    "GET /openapi.json": 200,
    "GET /static/console.css": 200,
    "GET /sign-in": 200,
    "POST /sign-in": 401,
    "POST /sign-in/email": 303,
    "GET /sign-in/sent": 200,
    "GET /sign-in/link": 401,
    "POST /sign-in/link": 401,
    "POST /language": 303,
    "POST /sign-out": 303,
}


@pytest.fixture(autouse=True)
def time(monkeypatch):
    return Clock(monkeypatch)


def routes_of(routers):
    return {f"{method} {route.path}" for router in routers for route in router.routes for method in route.methods}


def types_seen_by(world, customer_id):
    return [each.type for each in world.service.as_customer(customer_id).history("C-1").events]


def bounce(smtp, on):
    return fact("document.bounced", on, document=smtp.received[-1].message["Message-ID"])


def test_the_routes_that_no_table_of_roles_has_answer_everyone_alike(world, smtp):
    site = Site(world.given(signed()))
    every = set()
    for route in iter_route_contexts(site.app.routes):
        every.update(f"{method} {route.path}" for method in route.methods or () if method != "HEAD")
    tried_elsewhere = routes_of(PAGE_ROUTERS) | ALLOWED.keys()
    others = {each for each in every if each.replace(":path", "") not in tried_elsewhere} - tried_elsewhere
    assert others == OPEN_ROUTES.keys() - {"GET /static/console.css"}
    for role in (None, "producer", "auditor", "operator", "customer"):
        browser = site.browser()
        if role:
            sign_in(browser, world.service.create_token(role, "K-C-1" if role == "customer" else None))
        own = {"key": key(browser, "/sign-in")}
        for route, status in OPEN_ROUTES.items():
            method, path = route.split()
            if method == "POST":
                assert browser.post(path, data={"key": "guess"}).status_code == 403, route
            assert browser.request(method, path, data=own).status_code == status, route


@pytest.mark.parametrize(
    ("signing", "readings"),
    [
        ({}, [read("2016-03-31", 1000, 500)]),
        ({}, [read("2016-04-01", 1000, 500)]),
        ({}, [read("2016-03-31", 1000, 500), at_point("self_reading.started", "2016-04-01")]),
        ({"settled_to": "2016-04-30"}, [read("2016-04-30", 1100, 550)]),
    ],
)
def test_an_ordinary_home_signs_in_by_email_and_sends_a_reading(office, smtp, signing, readings):
    office.given(signed(customer=PERSON | {"email": ANA}, **signing), *readings).bill("2016-06-02")
    site = Site(office, smtp)
    browser = site.use(*site.links(ANA))
    path = "/my/reading?contract=C-1"
    _, confirmed = checked(browser, path, {"date": "2016-06-10", "registers.vt": "1400", "registers.nt": "700"})
    assert browser.post(path, data=confirmed).status_code == 303
    assert office.service.chart("C-1").consumption[-1].period.last == day("2016-06-10")


def test_a_new_holder_sees_nothing_of_the_formers_mail(office, smtp):
    office.in_arrears(by_email()).given(transfer("2016-05-03"), bounce(smtp, "2016-05-04"))
    assert not [each for each in types_seen_by(office, "K-new") if each.startswith("document.")]


def test_a_holder_sees_the_bounce_of_their_own_mail(office, smtp):
    office.in_arrears(by_email()).given(bounce(smtp, "2016-05-04"), transfer("2016-05-05"))
    assert {"document.sent", "document.bounced"} <= set(types_seen_by(office, "K-C-1"))


def test_a_new_holder_is_not_asked_for_a_cut_whose_reminder_bounced_at_the_former(office, smtp):
    assert office.in_arrears(by_email()).goes("2016-05-22") == ["reminder"]
    office.given(bounce(smtp, "2016-05-23"), CUT, transfer("2016-07-01"))
    whole, own = (each.show("C-1", day("2016-07-02")) for each in (office.service, office.service.as_customer("K-new")))
    assert own.balance.outstanding == whole.balance.outstanding < 300


@pytest.mark.parametrize("last", ["K-third", "K-C-1"])
def test_nor_for_one_whose_reminder_went_to_the_holder_before_the_former(office, last):
    assert office.in_arrears().goes("2016-05-22") == ["reminder"]
    office.given(transfer("2016-06-01"), CUT, transfer("2016-07-01", PERSON, last))
    own, on = office.service.as_customer(last), day("2016-07-02")
    assert own.show("C-1", on).balance.outstanding == office.service.show("C-1", on).balance.outstanding < 300
    answers = [own.show("C-1", on), own.history("C-1"), own.explain("C-1", on=on), own.statement("C-1", None, on)]
    assert not any("K-new" in each.model_dump_json() for each in answers)


def test_a_transfer_after_the_end_neither_hides_the_debt_nor_shows_it_to_another(world):
    world.given(signed(), request("2016-04-30", "deregistration", "email"), transfer("2016-06-01")).bill("2016-05-02")
    owed = world.service.show("C-1").balance.outstanding
    assert world.service.as_customer("K-C-1").show("C-1").balance.outstanding == owed > 0
    site = Site(world)
    assert [shown(site.as_customer(each)) for each in ("K-C-1", "K-new")] == [["C-1"], []]


def complain_and_be_answered(world, customer_id):
    world.service.file_own_complaint(customer_id, "C-1", "other", "Moj pas Floki")
    complaint = world.service.history("C-1").events[-1].id
    world.given(fact("complaint.answered", "2016-06-10", complaint=complaint, upheld=True, text="Floki je u pravu"))


def test_a_late_transfer_hands_no_complaint_over_nor_keeps_it_from_erasure(world):
    complain_and_be_answered(world.given(signed()), "K-C-1")
    assert {"complaint.filed", "complaint.answered"} <= set(types_seen_by(world, "K-C-1"))
    world.given(transfer("2016-06-05"))
    assert not [each for each in types_seen_by(world, "K-new") if each.startswith("complaint.")]
    world.service.erase("K-C-1")
    assert "Floki" not in world.service.history("C-1").model_dump_json()


def test_nor_does_a_retracted_transfer(world):
    moving = transfer("2016-06-05")
    complain_and_be_answered(world.given(signed(), moving), "K-new")
    world.given(retraction(moving))
    assert not [each for each in types_seen_by(world, "K-C-1") if each.startswith("complaint.")]
    world.service.erase("K-new")
    assert "Floki" not in world.service.history("C-1").model_dump_json()


def test_erasure_reaches_the_answer_that_a_former_holder_got_after_leaving(world):
    world.given(signed(), fact("complaint.filed", "2016-06-01", id="theirs", about="other", channel="email"))
    answer = fact("complaint.answered", "2016-06-08", complaint="theirs", upheld=True, text="Floki je u pravu")
    others = fact("complaint.filed", "2016-06-09", about="other", channel="email", text="Tuđa briga")
    world.given(transfer("2016-06-05"), answer, others).service.erase("K-C-1")
    assert [each.note for each in world.service.history("C-1").events if each.note] == ["Tuđa briga"]


def test_erasure_reaches_the_names_of_files_and_what_the_inbox_says_of_a_message(each_world, tmp_path):
    service = each_world.given(signed(), transfer("2016-06-05")).service
    for name, amount in (("uplata_Testni_Kupac.csv", 1), ("uplate.csv", 2)):
        (tmp_path / "file").write_text(f"Ugovor;Datum;Iznos\nC-9;05.04.2016.;{amount},00\n")
        assert service.ingest_files(tmp_path / "file", name=name).parked == 1
    service.ingest([paid("2016-05-01", "1", **{PERSON["name"]: "x"}), paid("2016-05-01", "1", PERSON["oib"])])
    service.erase("K-C-1")
    assert [each.name for each in service.taken_files()] == ["uplate.csv", "[erased]"]
    entries = service.inbox().messages
    assert [each.origin for each in entries[:2]] == ["[erased]", "uplate.csv:2"]
    service.export(tmp_path / "log")
    kept = [line for line in (tmp_path / "log").read_text().splitlines() if "Testni" in line or PERSON["oib"] in line]
    assert not kept
    assert service.assign(entries[0].id, "C-1").applied == 1


def test_an_erasure_in_the_console_forgets_the_results_of_jobs(world):
    clerk = croatian_client(world.given(signed(), transfer("2016-06-05")).service)
    preview = upload(clerk, b"Ugovor;Datum;Iznos\nC-1;05.04.2016.;1,00\n")
    form = {"key": key(clerk, "/uploads"), "confirmation": "K-C-1", "erasures": "0"}
    assert clerk.post("/erasure?customer=K-C-1", data=form).status_code == 303
    assert clerk.get(preview.url).status_code == 404
    clerk.app.state.uploads.delete_all()


def test_only_an_operator_sees_a_whole_iban_in_the_inbox(world):
    service = world.service
    spaced = " ".join([IBAN[:4], IBAN[4:12], IBAN[12:]])
    result = service.ingest([refund_request("2016-05-01"), refund_request("2016-05-01", iban=spaced, channel="x")])
    assert (result.parked, result.rejected) == (1, 1)
    for role in ("auditor", "operator"):
        browser, headers = croatian_client(service, role), bearer(service.create_token(role))
        for path in ("/inbox/1", "/inbox/2", "/v1/inbox/1", "/v1/inbox/2"):
            text = browser.get(path, headers=headers).text
            assert IBAN[-4:] in text and (IBAN[4:12] in text) == (role == "operator")


def test_a_restored_sqlite_store_signs_in_without_the_file_of_sessions(world, tmp_path):
    token = world.given(signed()).service.create_token("customer", "K-C-1")
    browser = Site(world).browser()
    sign_in(browser, token)
    world.service.back_up(tmp_path / "backup.db")
    with ugovor.connect(f"sqlite:///{tmp_path}/backup.db") as world.service:
        restored = Site(world).browser(cookie=browser.cookies["ugovor_session"])
        assert shown(restored) is None
        fresh = Site(world).browser()
        sign_in(fresh, token)
        assert shown(fresh) == ["C-1"]
