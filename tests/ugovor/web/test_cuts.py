"""Cuts at the front door: the command line, the API and the console."""

import csv
import json
import re
from decimal import Decimal

import pytest
from fastapi.testclient import TestClient

from tests.support.cli import run, run_json
from tests.support.console import key, previewed, record, sign_in
from tests.support.world import PERSON, at_point, day, fact, message, paid, signed
from ugovor.web import create_app

TODAY = "2016-06-05"
ASK = "/suspensions/request"
PLAN = "/record?contract=C-1&type=payment_plan.agreed"
PARTS = [{"due_on": "2016-07-01", "amount": "100"}, {"due_on": "2016-08-01", "amount": "100"}]


@pytest.fixture
def owing(world, monkeypatch):
    """C-1 and =2 may be cut, C-3 has time to pay and is protected, and C-4 is cut."""
    monkeypatch.setattr("infra.runtime.clock.today", lambda: day(TODAY))
    world.given(signed(), *(signed(each, metering_point=each[-1]) for each in ("=2", "C-3", "C-4"))).bill("2016-05-02")
    return world.given(
        *(message("reminder.sent", each, "2016-05-20", channel="email") for each in ("C-1", "=2", "C-4")),
        message("reminder.sent", "C-3", "2016-05-20", channel="email", pay_by="2016-06-10"),
        message("protection.started", "C-3", "2016-05-01", reason="on dialysis"),
        message("supply.suspended", "4", "2016-06-02", reason="non_payment"),
    )


@pytest.fixture
def clerk(owing):
    client = TestClient(create_app(owing.service), follow_redirects=False)
    token = owing.service.create_token("operator")
    sign_in(client, token)
    client.headers["Authorization"] = f"Bearer {token}"
    return client


def asked_for(world):
    return [each.contract_id for each in world.service.suspensions() if each.state == "requested"]


def test_the_command_line_lists_asks_and_names_each_obstacle(owing, sqlite_url):
    asking = ("suspensions", "request", "--on", TODAY)
    dry = run(sqlite_url, *asking, "C-1", "C-3", "C-9", "--dry-run")
    assert dry.returncode == 1 and asked_for(owing) == []
    assert "C-3: refused (time_to_pay, protected)" in dry.stdout and "C-9: refused (unknown_contract)" in dry.stdout
    assert run(sqlite_url, "suspensions", "--on", TODAY, "request", "C-1").returncode == 2
    done = run(sqlite_url, *asking, "C-1", "--json")
    assert (done.returncode, json.loads(done.stdout)["requested"]) == (0, ["C-1"])
    rows = csv.DictReader(run(sqlite_url, "suspensions", "--on", TODAY, "--csv").stdout.splitlines())
    assert [(each["contract_id"], each["state"], each["overdue"], each["days"]) for each in rows] == [
        ("'=2", "permitted", "167.25", ""),
        ("C-1", "requested", "167.25", "0"),
        ("C-4", "suspended", "167.25", "3"),
    ]
    assert run_json(sqlite_url, "suspensions", "--on", "2016-05-18") == []


def test_show_and_the_contracts_page_list_obstacles_and_a_plans_parts(owing, clerk, sqlite_url):
    owing.given(fact("payment_plan.agreed", TODAY, id="plan", currency="HRK", parts=PARTS), paid("2016-06-06", "30"))
    shown = run(sqlite_url, "show", "C-3", "--on", TODAY).stdout
    assert re.search("time_to_pay: .* 167.25 HRK. Last day: 2016-06-10", shown) and "protected: " in shown
    shown = run(sqlite_url, "show", "C-1", "--on", "2016-06-06").stdout
    assert re.search("plan +1 +2016-07-01 +100.00 +70.00", shown) and re.search("2016-08-01 +67.94 +67.94", shown)
    assert re.search("Time to pay.*?10\xa0Jun\xa02016.*?167.25 HRK", clerk.get("/contracts/C-3").text, re.S)
    assert re.search('id="plan".*?67.94 HRK', clerk.get("/contracts/C-1").text, re.S)


def test_a_plans_parts_are_converted_with_the_balance(owing):
    owing.given(fact("payment_plan.agreed", TODAY, currency="HRK", parts=PARTS))
    first, _ = owing.service.show("C-1", day("2023-01-01")).plan_parts
    assert (first.currency, first.amount, first.unpaid) == ("EUR", Decimal("13.27"), Decimal("13.27"))


def test_the_api_pages_and_asks(owing, clerk):
    first = clerk.get("/v1/suspensions", params={"limit": 2}).json()
    rest = clerk.get("/v1/suspensions", params={"after": first["next_after"]}).json()
    assert [each["contract_id"] for each in first["suspensions"] + rest["suspensions"]] == ["=2", "C-1", "C-4"]
    assert rest["next_after"] is None
    order = {"contract_ids": ["C-1", "C-3"]}
    assert clerk.post("/v1/suspension-requests?dry_run=true", json=order).status_code == 422
    dry = clerk.post("/v1/suspension-requests", json=order | {"dry_run": True}).json()
    assert asked_for(owing) == [] and [each["code"] for each in dry["refused"]] == ["time_to_pay"]
    assert clerk.post("/v1/suspension-requests", json=order).json() == dry and asked_for(owing) == ["C-1"]
    assert owing.service.history("C-1").events[-1].by.startswith("token:")


def test_an_operator_ticks_previews_and_asks_and_a_payment_in_between_stops_it(owing, clerk):
    listed = clerk.get("/suspensions").text
    assert re.findall('type="checkbox" name="contract" value="(.*?)"', listed) == ["=2", "C-1"]
    assert "checked" not in listed and "334.50 HRK" in listed
    assert "checkbox" not in clerk.get("/suspensions?on=2016-06-04").text
    assert clerk.get("/suspensions.csv").text.splitlines()[1].startswith("'=2,")
    preview = clerk.get(ASK, params={"contract": ["=2", "C-1", "C-3"]}).text
    passed = re.findall('type="hidden" name="contract" value="(.*?)"', preview)
    assert passed == ["=2", "C-1"] and PERSON["address"] in preview and asked_for(owing) == []
    owing.given(paid(TODAY, "200"))
    done = clerk.post(ASK, data={"key": key(clerk, "/"), "contract": passed})
    assert "no arrears" in done.text and asked_for(owing) == ["=2"]
    assert owing.service.history("=2").events[-1].by.startswith("token:")


def test_each_list_has_pages_of_its_own(clerk, monkeypatch):
    monkeypatch.setattr("ugovor.console.routes.suspensions.ROWS_SHOWN", 1)
    first = clerk.get("/suspensions").text
    (link,) = re.findall('href="([^"]*after=[^"]*)"', first)
    second = clerk.get(link.replace("&amp;", "&")).text
    assert [re.findall('href="/contracts/(.*?)"', each) for each in (first, second)] == [["%3D2", "C-4"], ["C-1"]]


def test_no_message_form_asks_for_a_cut_unchecked(owing, clerk):
    owing.given(fact("suspension.requested", TODAY, id="asked"))
    owing.service.ingest([message("suspension.requested", "C-9", TODAY)])
    before = owing.service.count_events()
    posted = {"key": key(clerk, "/"), "subject": "C-3", "date": TODAY, "record": "1"}
    recording = clerk.post("/record?contract=C-3&type=suspension.requested", data=posted)
    assert recording.headers["location"] == f"{ASK}?contract=C-3"
    for path in ("/correct?contract=C-1&id=asked", "/mend?entry=1"):
        assert "only under Cuts" in clerk.post(path, data=posted).text
    assert owing.service.count_events() == before


def test_a_plans_form_skips_empty_rows_and_blames_the_right_one(owing, clerk):
    rows = {"parts.1.due_on": "2016-07-01", "parts.1.amount": "100,50", "parts.9.amount": "20"}
    assert 'id="e-parts.1.due_on"' in previewed(clerk, PLAN, date=TODAY)[0].text
    assert 'id="e-parts.9.due_on"' in previewed(clerk, PLAN, date=TODAY, **rows)[0].text
    rows["parts.9.due_on"] = "2016-01-01"
    assert re.search('id="e-parts.9.due_on">must not come before', previewed(clerk, PLAN, date=TODAY, **rows)[0].text)
    rows["parts.9.due_on"] = "2016-08-01"
    record(clerk, PLAN, date=TODAY, **rows)
    assert [str(each.amount) for each in owing.service.show("C-1").plan_parts] == ["100.50", "20.00"]


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("protection.started", {"reason": "on dialysis", "until": "2016-12-31"}),
        ("protection.ended", {}),
        ("suspension.withdrawn", {}),
        ("enforcement.started", {}),
        ("reminder.sent", {"channel": "post", "pay_by": "2016-06-20", "amount": "167,25"}),
    ],
)
def test_the_other_forms_record(owing, clerk, kind, fields):
    record(clerk, f"/record?contract=C-1&type={kind}", date=TODAY, **fields)
    assert owing.service.history("C-1").events[-1].type == kind


def test_a_cut_that_came_too_early_links_to_resumption(owing, clerk):
    owing.given(fact("reminder.sent", "2016-06-01", channel="email", pay_by="2016-06-10"))
    owing.given(at_point("supply.suspended", TODAY, reason="non_payment"))
    assert re.search("though a reminder left time.*type=supply.resumed", clerk.get("/contracts/C-1").text)


@pytest.mark.parametrize(
    "data",
    [
        {"reason": "on dialysis " * 999},
        {"reason": "on dialysis\0"},
        {"reason": ["on dialysis"]},
        {"reason": {"on dialysis": 1}},
        {"reason": "on dialysis", "until": "2016-01-01"},
        {"reason": "ill", "until": "on dialysis"},
    ],
)
def test_a_rejection_does_not_repeat_why_someone_is_protected(world, data, capfd, caplog):
    taken = world.given(signed()).service.ingest([fact("protection.started", TODAY, **data)])
    assert taken.rejected == 1
    assert "dialysis" not in f"{taken}{world.service.inbox()}{capfd.readouterr()}{caplog.text}"
