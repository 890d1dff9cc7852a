"""Today's work: its lists, their pages, and acting on ticked rows."""

import csv
import html
import re
from decimal import Decimal
from pathlib import Path
from typing import get_args

import pytest
from fastapi.testclient import TestClient

import domain.metering
from consumers.jobs.ticked_matters import WITH_AN_ACTION
from domain.values.text import in_croatian_order
from infra.tables.batches import BatchWay
from infra.tables.inbox import MONEY
from infra.words.catalogue import entries
from projections.results.today import ListName, Stage
from projections.today.sources import LISTS
from tests.support.console import key, sign_in
from tests.support.english import english_in
from tests.support.work import OWED, TODAY, a_busy_day, parked
from tests.support.world import fact, message, paid, read
from ugovor.console.work_lists import heading
from ugovor.web import create_app

ALPHABET = "Ana Cvita Čedo Ćiro Dunja Džemal Đuro Émile Luka Ljerka Nuša Njegoš Suzana Šime Zvonko Žana"
STAFF = {"auditor", "operator"}
ROUTES = {
    "GET /overview": STAFF,
    "GET /catching-up": STAFF,
    "GET /today/{name}": STAFF,
    "GET /today/{name}.{ending}": STAFF,
    "GET /today/{name}/ticked": {"operator"},
    "POST /today/{name}/ticked": {"operator"},
}


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    monkeypatch.setattr("infra.runtime.clock.today", lambda: TODAY)


@pytest.fixture
def busy(office):
    return a_busy_day(office)


def signed_in(service, role="operator"):
    client = TestClient(create_app(service), follow_redirects=False, headers={"Accept-Language": "hr"})
    if role:
        sign_in(client, service.create_token(role, "K-C-1" if role == "customer" else None))
    return client


def rows(world, name, *fields, **options):
    return [tuple(str(getattr(row, each)) for each in fields) for row in world.service.work_list(name, **options).rows]


def tickets(world, name):
    keys = [row.key for row in world.service.work_list(name).rows]
    return [each.ticket for each in world.service.preview_ticked(name, keys) if each.ticket]


def recorded(world, name, some):
    return [each.reason.phrase.code for each in world.service.record_ticked(name, some)]


def test_each_list_has_its_people_and_sums_and_erasure_reaches_them(each_office):
    busy = a_busy_day(each_office)
    reversal = message("payment.reversed", "ref:2", "2017-04-02", amount=2.5, currency="HRK")
    busy.service.ingest([parked("+10.00", "Netko"), reversal])
    assert {each.name: (each.count, str(each.total)) for each in busy.service.today(limit=1).lists} == {
        "parked": (2, "7.50"),
        "complaints": (1, "40.00"),
        "readings": (1, "30100"),
        "cuts": (1, OWED),
        "withdrawals": (2, "0.00"),
        "refunds": (2, "65.50"),
        "limitation": (2, "334.50"),
        "batches": (0, "0.00"),
    }
    who = ("name", "phone", "is_former", "day")
    assert rows(busy, "complaints", *who) == [("Žana Prva", "091 555 0101", "True", "2017-03-25")]
    assert rows(busy, "limitation", *who)[0] == ("Nova Stanarka", "098 111 222", "False", "2017-05-17")
    for sort, order in {"name": "C-3 C-1", "phone": "C-3 C-1", "contract_id": "C-1 C-3"}.items():
        assert [x for (x,) in rows(busy, "limitation", "contract_id", sort=sort)] == order.split()
        assert rows(busy, "limitation", "contract_id", sort=sort, descending=True, offset=1) == [(order[:3],)]
    busy.given(message("customer.changed", "C-3", "2017-04-01", channel="email", customer={"phone": "01 234 5678"}))
    assert rows(busy, "cuts", "name", "phone") == [("Cvita Treća", "01 234 5678")]
    busy.service.erase("K-C-1")
    assert rows(busy, "complaints", "name", "phone") == [("None", "None")] and busy.service.verify().ok


def test_sorting_paging_and_files(busy):
    names = ALPHABET.split()
    assert sorted(set(names), key=in_croatian_order) == names
    busy.service.ingest(parked(str(n + 1), name, str(n)) for n, name in enumerate(["", "=1+1", *names * 4]))
    assert rows(busy, "parked", "name", sort="name", descending=True)[::65] == [("Žana",), ("None",)]
    assert rows(busy, "parked", "about", sort="about", offset=8, limit=2) == [("9",), ("10",)]
    clerk = signed_in(busy.service)
    first = clerk.get("/today/parked?sort=amount&descending=1").text
    assert first.count('aria-sort="descending"') == 1 and "2.211,00 HRK" in first
    second = clerk.get(html.unescape(re.search('href="([^"]*)">Sljedeća', first)[1])).text
    assert list(dict.fromkeys(re.findall(r"/inbox/(\d+)", first + second))) == [str(n) for n in range(66, 0, -1)]
    header, *lines = csv.reader(clerk.get("/today/parked.csv?sort=name").text.splitlines())
    assert header[:3] == ["Datum uplate", "Stavka", "Platitelj"] and lines[0][2] == "'=1+1"
    assert sum(Decimal(line[4]) for line in lines) == 2211
    assert clerk.get("/today/refunds.xlsx").content.startswith(b"PK")
    for bad in ("/today/nothing", "/today/cuts?sort=stage", "/today/cuts/ticked", "/today/cuts?offset=-1"):
        assert 400 <= clerk.get(bad).status_code < 500


def test_what_goes_by_the_run_waits_is_in_a_batch_and_has_gone(busy):
    def stages():
        return rows(busy, "withdrawals", "stage", "batch") + rows(busy, "refunds", "stage", "batch")

    assert stages() == [*[("waiting", "None")] * 3, ("by_hand", "None")]
    busy.send(str(TODAY))
    assert stages() == [*[("in_batch", "operator-1")] * 2, ("in_batch", "bank-1"), ("by_hand", "None")]
    assert ("bank-1", "32.75") in rows(busy, "batches", "about", "amount")
    busy.hand_over(str(TODAY))
    assert stages() == [("gone", "None"), ("by_hand", "None")]
    busy.given(message("refund.returned", "C-6", TODAY, amount="32.75", currency="HRK"))
    assert stages()[1] == ("gone_unpaid", "None")


def test_a_refund_is_not_recorded_by_hand_once_its_payout_is_in_a_batch(busy):
    previewed = tickets(busy, "refunds")
    assert len(previewed) == 1
    request = message("refund.requested", "C-7", "2017-03-27", channel="email", iban="HR6099999993200000002")
    busy.given(request).send(str(TODAY))
    busy.service.retract(request["id"], reason="paid at the counter")
    assert recorded(busy, "refunds", previewed) == ["ticked_payout_in_batch"]
    busy.service.sent("bank-1", cancel=True)
    assert recorded(busy, "refunds", previewed) == ["ticked_refund_paid"]
    assert busy.service.show("C-7").balance.outstanding == 0


def test_each_row_is_checked_again_as_it_is_recorded(busy):
    previewed = tickets(busy, "limitation")
    busy.given(paid("2017-04-02", "50"))
    assert recorded(busy, "limitation", previewed) == ["ticked_row_changed", "ticked_enforcement_began"]
    assert recorded(busy, "limitation", [previewed[1], "C-9///x", "\0", ""]) == ["ticked_row_gone"] * 4
    assert rows(busy, "limitation", "contract_id") == [("C-1",)]
    busy.given(read("2016-04-30", 900, 400, point="3"))
    assert recorded(busy, "readings", tickets(busy, "readings")) == ["ticked_reading_counts"]
    assert rows(busy, "readings", "contract_id", "code") == [("C-3", "reading_regressed")]


def test_only_a_payment_with_one_clear_contract_is_assigned(busy):
    owed = str(busy.service.show("C-3").balance.outstanding)
    clear = parked(owed, "TRECA CVITA")
    doubtful = [parked("5", "Cvita Treća", "2"), parked("6", "Žana Prva", "3", remark="za C-1")]
    busy.service.ingest([clear, *doubtful, parked("7", "Cvita Treća", "4", remark="za C-2")])
    previewed = tickets(busy, "parked")
    assert recorded(busy, "parked", previewed) == ["ticked_payment_booked"]
    assert recorded(busy, "parked", previewed) == ["ticked_row_gone"]
    assert rows(busy, "cuts") == [] and rows(busy, "parked", "about") == [("2",), ("3",), ("4",)]


def test_a_payment_that_may_have_been_booked_already_is_never_assigned_with_others(busy, tmp_path):
    (tmp_path / "a.csv").write_text("contract,date,amount,payer,id\nC-3,2017-04-01,20.00,Cvita Treća,A-1\n")
    (tmp_path / "b.csv").write_text("contract,date,amount,payer\nC-3,2017-04-01,20.00,Cvita Treća\n")
    assert [busy.service.ingest_files(tmp_path / each).parked for each in ("a.csv", "b.csv")] == [0, 1]
    assert busy.service.likely_contracts(1)[0].signs == ["remark", "payer"] and tickets(busy, "parked") == []


def test_the_pages_in_croatian_from_ticking_to_the_result(busy):
    busy.service.ingest([parked("9", "Cvita Treća", remark="C-3"), parked("8", "<b>Nitko</b>", "2")])
    busy.send(str(TODAY))
    clerk = signed_in(busy.service)
    pages = [clerk.get(each).text for each in ("/", *(f"/today/{name}" for name in LISTS), "/today/cuts?offset=50")]
    assert not any(" checked" in each or "<b>Nitko" in each for each in pages)
    cuts = clerk.get("/today/cuts?tick_all=1").text
    assert 'name="contract" value="C-3"' in cuts and " checked" not in cuts and "Označi sve" not in cuts
    for name in WITH_AN_ACTION:
        ticked = re.findall('name="row" value="([^"]*)"[^>]* checked', clerk.get(f"/today/{name}?tick_all=1").text)
        events = busy.service.count_events()
        preview = clerk.get(f"/today/{name}/ticked", params={"row": ticked}).text
        form = {"key": key(clerk, "/"), "ticket": re.findall('name="ticket" value="([^"]*)"', preview)}
        assert form["ticket"] and busy.service.count_events() == events
        done, again = (clerk.post(f"/today/{name}/ticked", data=form).text for _ in range(2))
        assert 'id="recorded"' in done and 'id="recorded"' not in again
        pages += [preview, done, again]
    assert [found for each in pages for found in english_in(each)] == []


def test_the_first_page_does_a_bounded_piece_of_work_and_says_what_is_left(busy, monkeypatch):
    monkeypatch.setattr("projections.portfolio.views.CONTRACTS_IN_A_HURRY", 3)
    monkeypatch.setattr("ugovor.console.routes.today.SECONDS_TO_CATCH_UP", 0)
    monkeypatch.setattr("ugovor.console.routes.today.SECONDS_WHEN_ASKED", 0)
    clerk = signed_in(busy.service)
    first, going_on = clerk.get("/"), clerk.get("/catching-up")
    assert "obraditi: 4." in first.text and "obraditi: 1." in going_on.text and going_on.headers["refresh"]
    assert english_in(first.text) == english_in(going_on.text) == []
    assert clerk.get("/catching-up").headers["location"] == "/" and 'id="behind"' not in clerk.get("/").text


def test_the_first_page_shows_a_batch_left_open(busy):
    busy.send("2017-03-31")
    assert "Pošiljke koje su ostale otvorene" in signed_in(busy.service).get("/").text


@pytest.mark.parametrize(
    "damage", ["DELETE FROM matters", "UPDATE matters SET hundredths = 1", "UPDATE matters SET contract_id = 'gone'"]
)
def test_verify_finds_a_wrong_row_and_rebuild_mends_it(busy, damage):
    before = busy.service.today()
    with busy.service._store.database.writing() as tx:
        tx.run(damage)
    assert not busy.service.verify().ok
    busy.service.rebuild()
    assert busy.service.verify().ok and busy.service.today() == before


def test_a_former_holder_is_found_as_former_and_without_the_new_holders_debt(busy):
    service = busy.service
    for text in ("zana prva", "k1@dom.example", "+385 91 555 0101", "k-c-1", "12345678903"):
        found = service.search(text)[0]
        assert (found.name, found.customer_id, found.status) == ("Žana Prva", "K-C-1", "former")
        assert (str(found.held_until), found.outstanding, found.overdue) == ("2017-03-19", 0, 0)
    for text in ("c-1", "1", "stanarka", "K-new"):
        assert [(x.name, x.holder, x.overdue > 0) for x in service.search(text)] == [("Nova Stanarka", "present", True)]
    service.ingest([parked(str(service.show("C-1").balance.outstanding), "Žana Prva")])
    assert [(x.holder, x.signs) for x in service.likely_contracts(1)] == [("former", ["payer"])]
    clerk = signed_in(service)
    page = clerk.get("/search?q=prva").text
    assert "bivši kupac" in page and "aktivan" not in page and "HRK" not in page and english_in(page) == []
    assert "bivši kupac" in clerk.get("/inbox/1").text
    coming = {"name": "Budući Kupac", "oib": "69435151530", "address": "Treća 3"}
    busy.given(fact("contract.transferred", TODAY, customer_id="K-3", customer=coming, consent_on="2017-05-01"))
    assert [(x.holder, x.outstanding) for x in service.search("buduci")] == [("coming", 0)]


@pytest.mark.parametrize("role", [None, "producer", "customer", "auditor", "operator"])
def test_every_route_with_every_role(world, role):
    client = signed_in(world.service, role)
    own = {"key": key(client, "/sign-in")}
    for route, allowed in ROUTES.items():
        method, path = route.format(name="refunds", ending="csv").split()
        reply = client.request(method, path, data=own if method == "POST" else None)
        if role in allowed:
            assert reply.status_code == 200 or reply.headers["location"] == "/"
        elif role in (None, "producer"):
            assert reply.headers["location"].startswith("/sign-in")
        else:
            assert reply.status_code == 403
    assert client.post("/today/refunds/ticked", data={"key": "guess"}).status_code == 403
    if role in STAFF:
        empty = client.get("/").text
        assert ('href="/tokens"' in empty) == (role == "operator") and english_in(empty) == []


def test_every_code_has_its_words():
    source = "".join(each.read_text() for each in Path(domain.metering.__file__).parent.glob("*.py"))
    left_out = re.findall(r'(?:LeftOut\(\s*|code = )"(\w+)"', source)
    assert len(left_out) >= 5 and set(LISTS) == set(get_args(ListName))
    families = {
        "list": LISTS,
        "hint": LISTS,
        "action": WITH_AN_ACTION,
        "stage": get_args(Stage),
        "column": [heading(name, column) for name, each in LISTS.items() for column in each.columns],
        "code": [*MONEY, *get_args(BatchWay), *left_out, "regulator_referral", "request_taken_back"],
        "sign": ["reference", "remark", "payer", "amount"],
    }
    assert {f"today_{family}.{code}" for family, codes in families.items() for code in codes} <= entries("hr").keys()
