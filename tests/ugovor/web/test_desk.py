"""The desk in the console: a customer's page, statements, plans, protections, holds, erasure and tokens."""

import csv
import re
from decimal import Decimal
from typing import get_args

import pytest
from fastapi.testclient import TestClient

from domain.collection.plans import monthly_parts
from infra.tables.tokens import Role
from infra.words.catalogue import entries
from tests.support.console import key, sign_in
from tests.support.desk import inputs, shown, submit
from tests.support.english import english_in
from tests.support.histories import History, scratch
from tests.support.world import PERSON, day, fact, paid, read, signed
from ugovor.console.routes import desk
from ugovor.web import create_app

STAFF = {"auditor", "operator"}
_FORMS = [
    *("/prices/list", "/prices/rate", "/prices/correct", "/prices/take-back"),
    *("/hold", "/erasure", "/plan", "/tokens/new", "/tokens/revoke"),
]
ROUTES = {
    "GET /prices": STAFF,
    "GET /customers/{customer_id:path}": STAFF,
    "GET /statement": STAFF,
    "GET /statement.{ending}": STAFF,
    "GET /contracts/{contract_id:path}/documents/{document_id}/pdf": {*STAFF, "customer"},
    "GET /tokens": {"operator"},
    **{f"{method} {path}": {"operator"} for path in _FORMS for method in ("GET", "POST")},
}
SUCCESSOR = {"name": "Nova Kupkinja", "oib": "69435151530", "address": "Druga 2, Split", "phone": "+385911234567"}
TRANSFER = fact("contract.transferred", "2016-06-01", customer_id="K-2", customer=SUCCESSOR, consent_on="2016-06-01")
STATEMENT = "/statement?customer=K-C-1&contract=C-1"


@pytest.fixture
def clerk(world, monkeypatch):
    """C-1 owes April's 167.25, due on 17 May."""
    monkeypatch.setattr("infra.runtime.clock.today", lambda: day("2016-06-05"))
    world.given(signed(), read("2016-03-31", 1000, 500)).bill("2016-05-02")
    client = TestClient(create_app(world.service), follow_redirects=False, headers={"Accept-Language": "hr"})
    sign_in(client, world.service.create_token("operator"))
    return client


@pytest.fixture
def document(world, clerk, tmp_path, supplier):
    """The id of the letter that carried C-1's invoice."""
    (batch,) = world.service.send(day("2016-05-02"), folder=tmp_path / "out", since=day("2016-01-01")).batches
    world.service.sent(batch.name, on=day("2016-05-02"))
    return world.service.documents("C-1")[0].id


def test_every_route_with_every_role(world, clerk, document):
    routes = {f"{method} {x.path}" for router in desk.ROUTERS for x in router.routes for method in x.methods}
    assert routes == ROUTES.keys()
    spare = world.service.create_token("auditor").partition("_")[0]
    query = {"customer": "K-C-1", "contract": "C-1", "role": "auditor", "subject": "vat", "source": "test"}
    parts = {"customer_id": "K-C-1", "contract_id": "C-1", "document_id": document, "ending": "csv"}
    for role in (*get_args(Role), None):
        client = TestClient(clerk.app, follow_redirects=False)
        if role:
            sign_in(client, world.service.create_token(role, "K-C-1" if role == "customer" else None))
        own_key = key(client, "/sign-in")
        for route, roles in ROUTES.items():
            method, path = route.replace(":path", "").format(**parts).split()
            params = query | {"id": spare if "tokens" in path else "vat-25"}
            if method == "POST":
                assert client.post(path, params=params, data={"key": "guess"}).status_code == 403
            reply = client.request(method, path, params=params, data={"key": own_key} if method == "POST" else None)
            is_sent_to_sign_in = reply.headers.get("location", "").startswith("/sign-in")
            assert is_sent_to_sign_in == (role in ("producer", None)), (role, route)
            if role in roles:
                assert reply.status_code in ((200,) if method == "GET" else (200, 303, 409, 422)), (role, route)
            elif not is_sent_to_sign_in:
                assert reply.status_code == 403, (role, route)


def test_a_contracts_page_has_its_holder_protection_and_documents(world, clerk, document):
    assert "zaštita nije na snazi" in shown(clerk.get("/contracts/C-1"))
    world.given(fact("protection.started", "2016-05-10", reason="dijaliza", until="2016-12-31"))
    reply = clerk.get("/contracts/C-1")
    assert "na snazi Od 10. 5. 2016. do 31. 12. 2016. uključivo dijaliza" in shown(reply)
    assert PERSON["oib"] in reply.text and "Ukini zaštitu" in reply.text and "post-1" in reply.text
    pdf = f"/contracts/C-1/documents/{document}/pdf"
    assert pdf in reply.text and clerk.get(pdf).content.startswith(b"%PDF")

    world.given(TRANSFER)
    after = shown(clerk.get("/contracts/C-1"))
    assert "zaštita nije na snazi" in after and "Drugom kupcu" in after and SUCCESSOR["phone"] in after
    assert world.service.as_customer("K-2").contract("C-1").protections() == []
    for customer, status in (("K-C-1", 200), ("K-2", 404)):
        sign_in(clerk, world.service.create_token("customer", customer))
        assert clerk.get(pdf).status_code == status


def test_after_a_transfer_each_has_only_their_own_sums_and_days(world, clerk):
    world.given(paid("2016-05-10", "100"), TRANSFER, paid("2016-06-03", "11.11"))
    former = clerk.get("/customers/K-C-1")
    assert "bivši kupac" in former.text and "HRK" not in former.text and SUCCESSOR["name"] not in former.text
    assert english_in(former.text) == []
    assert world.service.customer_file("K-2").contracts[0].outstanding == world.service.show("C-1").balance.outstanding

    theirs = shown(clerk.get(f"{STATEMENT}&from=2016-05-05&to=2016-06-05"))
    assert "Početno stanje 167,25 HRK" in theirs and "31. 5. 2016. Završno stanje 67,46 HRK" in theirs
    assert PERSON["address"] in theirs and "11,11" not in theirs
    lines = clerk.get("/statement.csv?customer=K-2&contract=C-1").text.splitlines()
    rows = list(csv.DictReader(lines))
    assert rows[0]["Opis"] == "Nova Kupkinja, Druga 2, Split" and rows[2]["Datum"] == "2016-06-01"
    assert [row["Potražuje"] for row in rows if row["Vrsta"] == "Uplata"] == ["11.11"]
    assert clerk.get("/statement.xlsx?customer=K-2&contract=C-1").content.startswith(b"PK")

    for days in ("to=2016-05-20", "from=2016-06-04&to=2016-06-02", "from=0001-01-01&to=0001-01-01"):
        refused = clerk.get(f"/statement?customer=K-2&contract=C-1&{days}")
        assert refused.status_code == 422 and english_in(refused.text) == []
    assert clerk.get("/statement?customer=K-2&contract=C-9").status_code == 404
    assert clerk.get("/customers/nobody%00").status_code == 404


def test_every_kind_of_entry_and_every_role_has_its_word():
    kinds = set()
    for seed in range(4):
        with scratch() as service:
            history = History(seed)
            list(history.play(service))
            kinds.update(each.kind for each in service.statement("C-1", None, history.last).entries)
    assert len(kinds) > 5 and {f"entry_kind.{each}" for each in kinds} <= entries("hr").keys()
    assert {f"token_{x}.{role}" for x in ("role", "rights") for role in get_args(Role)} <= entries("hr").keys()


def test_a_plans_parts_add_up_and_keep_their_day_of_the_month():
    parts = monthly_parts(Decimal("100.01"), 3, day("2024-01-31"))
    expected = [("2024-01-31", "33.33"), ("2024-02-29", "33.34"), ("2024-03-31", "33.34")]
    assert [(str(each.due_on), str(each.amount)) for each in parts] == expected


def test_a_plan_starts_from_what_is_open_can_be_edited_and_is_recorded_once(world, clerk):
    blank = clerk.get("/plan?contract=C-1")
    assert inputs(blank)["total"] == "167,94"
    three = submit(clerk, blank, count="3", first_due_on="2016-06-30")
    assert [inputs(three)[f"parts.{row}.amount"] for row in range(3)] == ["55,98"] * 3
    assert "pokrivaju cijeli dug" in three.text
    edited = submit(clerk, three, {"parts.0.amount": "", "parts.2.amount": "100,5"}, record="1")
    assert "Izvan obročne otplate ostaje 11,46 HRK" in shown(edited) and not world.service.show("C-1").plan_parts
    wrong = [submit(clerk, three, each) for each in ({"count": "121"}, {"total": "0,01"}, {"date": "2017-01-01"})]
    assert [each.status_code for each in wrong] == [422] * 3
    assert 'id="e-parts.1.due_on"' in submit(clerk, three, {"parts.1.due_on": "2016-01-01"}).text
    assert [english_in(each.text) for each in (blank, three, edited, *wrong)] == [[]] * 6
    assert [submit(clerk, edited, record="1").status_code for _ in range(2)] == [303, 303]
    parts = [(str(each.due_on), str(each.amount)) for each in world.service.show("C-1").plan_parts]
    assert parts == [("2016-07-30", "55.98"), ("2016-08-30", "100.50")]


def test_erasure_is_previewed_held_back_confirmed_and_done_once(world, clerk):
    assert "C-1" in shown(clerk.get("/erasure?customer=K-C-1")) and world.service.preview_erasure("K-C-1").refusal
    world.given(TRANSFER)
    hold = clerk.get("/hold?customer=K-C-1")
    ready = clerk.get("/erasure?customer=K-C-1")
    assert submit(clerk, hold).status_code == 303 and "vrijedi od 5. 6. 2016." in shown(clerk.get("/customers/K-C-1"))
    assert submit(clerk, ready, confirmation="K-C-1").status_code == 409
    submit(clerk, clerk.get("/hold?customer=K-C-1&release=1"))
    unconfirmed = submit(clerk, ready, confirmation="da")
    assert unconfirmed.status_code == 422 and world.service.customer_file("K-C-1").person.name == PERSON["name"]
    assert [submit(clerk, ready, confirmation="K-C-1").status_code for _ in range(2)] == [303, 303]
    file = world.service.customer_file("K-C-1")
    assert file.person.name is None and file.erased_on == [day("2016-06-05")]
    assert world.service.customer_file("K-2").person.name == SUCCESSOR["name"]
    assert [english_in(each.text) for each in (hold, ready, unconfirmed, clerk.get("/customers/K-C-1"))] == [[]] * 4


def test_a_token_is_shown_once_made_once_and_revoked(world, clerk):
    blank = clerk.get("/tokens/new?role=producer")
    typed = {"label": "banka", "last_day": "2099-01-31", "sources": "pbz\r\nzaba", "type.payment.booked": "true"}
    preview = submit(clerk, blank, typed)
    assert len(world.service.tokens()) == 1
    made, again = (submit(clerk, preview, typed, record="1") for _ in range(2))
    secret = re.search(r'id="secret".*?>(.*?)<', made.text)[1]
    token = world.service.authenticate(secret)
    assert (token.sources, token.types, token.label) == (["pbz", "zaba"], ["payment.booked"], "banka")
    listed = clerk.get("/tokens")
    assert len(world.service.tokens()) == 2 and secret not in again.text + listed.text and token.id in again.text
    asked = clerk.get(f"/tokens/revoke?id={token.id}")
    assert world.service.authenticate(secret)
    assert submit(clerk, asked).status_code == 303 and not world.service.authenticate(secret)
    wrong = submit(clerk, clerk.get("/tokens/new?role=customer&customer=K-9"), last_day="2001-01-01", label="a\0")
    assert wrong.status_code == 422 and wrong.text.count("aria-invalid") == 3
    assert [english_in(each.text) for each in (blank, preview, made, again, listed, asked, wrong)] == [[]] * 7
