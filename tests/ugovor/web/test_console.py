import re

import pytest
from fastapi.testclient import TestClient

from tests.support.console import key, sign_in
from tests.support.histories import History, scratch
from tests.support.labels import labels
from tests.support.world import PERSON, POINT, paid, signed
from tests.ugovor.web import test_desk, test_jobs, test_own_pages, test_today
from ugovor.console.routes import PAGE_ROUTERS
from ugovor.web import create_app
from ugovor.words.languages import translations

MAY = "from=2016-05-01&to=2016-05-31"
STAFF_PAGES = [
    *("/contracts", "/duties", "/inbox", "/inbox/1", "/search?q=nothing", "/suspensions", "/overview"),
    *(f"/invoices?{MAY}", f"/books?{MAY}", f"/books/journal.beancount?{MAY}", "/suspensions.csv"),
]
SHARED_PAGES = ["/", "/contracts/C-1", "/contracts/C-1/invoices/1/pdf"]
SLIP = "/contracts/C-1/invoices/1/slip"  # It needs a transfer, so test_transfers.py tries who may have it.
FORMS = [
    "/record?contract=C-1&type=meter.read",
    *(f"/{each}?contract=C-1&id=signed-C-1" for each in ("correct", "take-back")),
    *("/mend?entry=1", "/billing?contract=C-2", "/suspensions/request?contract=C-1"),
]


def test_those_lists_and_the_other_tables_of_roles_cover_every_page():
    tried_elsewhere = test_desk.ROUTES | test_jobs.ROUTES | test_own_pages.ROUTES | test_today.ROUTES
    for route in (each for router in PAGE_ROUTERS for each in router.routes):
        (method,) = route.methods
        if f"{method} {route.path}" not in tried_elsewhere:
            pages = [*STAFF_PAGES, *SHARED_PAGES, SLIP, *FORMS] if method == "GET" else [*FORMS, "/inbox/1"]
            assert any(route.path_regex.match(each.partition("?")[0]) for each in pages), route.path


@pytest.mark.parametrize("role", ["producer", "auditor", "operator", "customer"])
def test_every_page_with_every_role(client, tokens, role):
    assert sign_in(client, tokens[role]).status_code == (401 if role == "producer" else 303)
    staff, shared = {"producer": (303, 303), "customer": (403, 200)}.get(role, (200, 200))
    assert [client.get(each).status_code for each in STAFF_PAGES] == [staff] * len(STAFF_PAGES)
    assert [client.get(each).status_code for each in SHARED_PAGES] == [shared] * len(SHARED_PAGES)
    assert client.get("/contracts/C-2").status_code == (404 if role == "customer" else shared)
    clerk, own = {"producer": 303, "operator": 200}.get(role, 403), {"key": key(client, "/sign-in")}
    assert [client.get(each).status_code for each in FORMS] == [clerk] * len(FORMS)
    for each in FORMS:
        assert client.post(each, data=own).status_code in ((200, 422) if role == "operator" else (clerk,))
    for each in (*FORMS, "/inbox/1", "/language"):
        assert client.post(each, data={"key": "guess"}).status_code == 403
        assert client.post(each, data=own, headers={"sec-fetch-site": "cross-site"}).status_code == 403
    assigned = client.post("/inbox/1", data={"key": key(client, "/sign-in"), "contract_id": "C-1"})
    assert (assigned.headers.get("location") == "/inbox") == (role == "operator")
    assert client.get("/v1/contracts").status_code == 401


def test_users_text_stays_text_and_nothing_loads_from_elsewhere(client, tokens, site):
    site.given(paid("2016-05-01", "1", id='"><script>x</script>'))
    sign_in(client, tokens["operator"])
    for path in (
        "/contracts/C-1",
        "/inbox/1",
        "/search?q=<script>x",
        "/contracts/<script>",
        "/search?q=probna",
        f"/invoices?{MAY}",
        FORMS[1],
        "/record?contract=C-1&type=complaint.filed&text=</textarea><script>",
    ):
        reply = client.get(path)
        assert "&lt;script&gt;" in reply.text and "<script" not in reply.text and "//" not in reply.text
        assert "default-src 'none'" in reply.headers["content-security-policy"]


def test_forms_from_other_sites_are_refused(client, tokens):
    assert client.post("/sign-in", data={"token": tokens["operator"]}).status_code == 403
    assert sign_in(client, tokens["operator"], to="//elsewhere.example").headers["location"] == "/"
    assert client.post("/inbox/1", data={"key": "guess"}).status_code == 403
    assert (
        client.post("/sign-out", data={"key": key(client, "/")}, headers={"sec-fetch-site": "cross-site"}).status_code
        == 403
    )
    client.post("/sign-out", data={"key": key(client, "/")})
    assert client.get("/inbox").headers["location"] == "/sign-in?to=%2Finbox"


def test_a_contract_is_found_by_id_metering_point_or_oib(client, tokens):
    sign_in(client, tokens["auditor"])
    for text in ("C-1", POINT, POINT[1:]):
        assert client.get("/search", params={"q": text}).headers["location"] == "/contracts/C-1"
    assert re.findall(r'href="/contracts/(.+?)"', client.get("/search", params={"q": PERSON["oib"]}).text) == [
        "C-1",
        "C-2",
    ]


def test_odd_days_and_times_get_a_page(client, tokens):
    sign_in(client, tokens["auditor"])
    queries = [
        "on=&known_at=",
        "on=9999-12-31&known_at=9999-12-31",
        "on=0001-01-01",
        "known_at=0001-01-01T00:00",
        "on=x",
    ]
    assert [client.get(f"/contracts/C-1?{each}").status_code for each in queries] == [200, 200, 404, 404, 422]


@pytest.mark.parametrize("seed", range(8))
def test_any_history_can_be_drawn_and_printed(seed):
    with scratch() as service:
        client, history = TestClient(create_app(service)), History(seed)
        assert "Nothing is waiting" in sign_in(client, service.create_token("auditor")).text
        assert "No contracts yet" in client.get("/overview").text
        list(history.play(service))
        for on in (history.start, history.some_day(), history.last):
            assert "Timeline" in client.get("/contracts/C-1", params={"on": on}).text
        sign_in(client, service.create_token("customer", "K-C-1"))
        assert "Za platiti" in client.get("/").text
        for number in {each.kind: each.number for each in service.show("C-1").invoices}.values():
            assert service.invoice_pdf("C-1", number).startswith(b"%PDF")


def test_staff_choose_their_language_and_every_label_has_its_croatian(client, tokens):
    assert labels() <= translations("hr")._catalog.keys()
    sign_in(client, tokens["operator"])
    assert (
        client.post("/language", data={"key": key(client, "/"), "language": "hr", "to": "/duties"}).headers["location"]
        == "/duties"
    )
    assert all('<html lang="hr">' in client.get(each).text for each in [*STAFF_PAGES[:-2], *FORMS, "/"])
    assert "Otvorene obveze" in client.get("/duties").text


def test_a_customer_gets_croatian_and_nothing_of_the_staffs(client, tokens, site):
    sign_in(client, tokens["customer"])
    text = client.get("/contracts/C-1").text
    assert "167,25 HRK" in text and "30.\xa06.\xa02016." in text and "&lt;script&gt;" in text
    assert site.service.show("C-1").deadlines and not re.search("remind|finding|Obveze|T11|href=./record", text)
    assert "Nije pronađeno" in client.get("/contracts/C-2").text


def test_the_chart_of_a_contract_taken_over_starts_at_the_day_settled(world):
    world.given(signed(settled_to="2025-12-31"))
    assert str(world.service.chart("C-1").days.first) == "2025-12-31"
