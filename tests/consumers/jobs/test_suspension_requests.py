"""Asking for cuts, and telling other systems of them."""

import json
import threading
from datetime import date, timedelta
from functools import partial

import pytest

import ugovor
from consumers.jobs import suspension_requests
from infra import event_log
from infra.tables import outbox
from tests.support.world import day, fact, paid, read, request, signed

JUNE = day("2016-06-05")


@pytest.fixture
def owing(each_world):
    each_world.given(signed(), read("2016-03-31", 0, 0), signed("C-2", metering_point="2"))
    return each_world.bill("2016-05-02").given(
        fact("reminder.sent", "2016-05-20", channel="email", pay_by="2016-06-04")
    )


def refusals(result):
    return {each.contract_id: each.code for each in result.refused}


def published(service):
    with service._store.database.reading() as tx:
        return [json.loads(each.event) for each in outbox.oldest(tx, 999).values()]


def test_it_asks_once_and_refuses_by_name(owing):
    service = owing.service
    assert service.request_suspensions(["C-1"], JUNE, dry_run=True).requested == ["C-1"]
    assert [(x.contract_id, x.state, x.days_overdue) for x in service.suspensions(JUNE)] == [("C-1", "permitted", 19)]
    result = service.request_suspensions(["C-1", "C-2", "C-9", "C-1", "\0"], JUNE)
    assert result.requested == ["C-1"]
    assert refusals(result) == {"C-2": "no_reminder", "C-9": "unknown_contract", "\0": "unknown_contract"}
    assert refusals(service.request_suspensions(["C-1"], JUNE)) == {"C-1": "already_requested"}
    assert [(x.state, x.since, x.days) for x in service.suspensions(day("2016-06-07"))] == [("requested", JUNE, 2)]
    with pytest.raises(ugovor.BadInput):
        service.request_suspensions(["C-1"], date(2099, 1, 1))


def test_a_request_that_is_dated_back_does_not_get_past_a_later_payment(owing):
    owing.given(paid("2016-06-06", "200"))
    assert refusals(owing.service.request_suspensions(["C-1"], JUNE)) == {"C-1": "no_arrears"}


def test_no_payment_can_come_between_the_check_and_the_record(owing, url, monkeypatch):
    checked = suspension_requests._refusals
    with ugovor.connect(url) as bank:
        paying = threading.Thread(target=bank.ingest, args=([paid(JUNE, "200")],))

        def check_while_someone_pays(dossier, on):
            found = list(checked(dossier, on))
            paying.start()
            paying.join(0.5)
            return iter(found)

        monkeypatch.setattr(suspension_requests, "_refusals", check_while_someone_pays)
        owing.service.request_suspensions(["C-1"], JUNE)
        paying.join()
    types = [each.type for each in owing.service.history("C-1").events]
    assert types[-2:] == ["suspension.requested", "payment.booked"]
    assert owing.due(str(JUNE), "suspension_withdrawal") == [str(JUNE)]


def test_a_damaged_history_permits_no_cut(owing):
    with owing.service._store.database.writing() as tx:
        tx.run("UPDATE stored_events SET state = ? WHERE topic = 'meter.read/1'", b"damaged")
    assert refusals(owing.service.request_suspensions(["C-1"], JUNE)) == {"C-1": "history_unreadable"}
    assert list(owing.service.suspensions(JUNE)) == []


def test_other_systems_hear_on_the_right_day_when_a_cut_is_permitted_and_when_no_longer(owing, monkeypatch):
    owing.given(fact("protection.started", "2016-06-08", reason="on dialysis", until="2016-06-09"))
    heard = {}
    for today in (JUNE + timedelta(offset) for offset in range(-3, 8)):
        monkeypatch.setattr("infra.runtime.clock.today", partial(day, str(today)))
        list(owing.service.suspensions())
        for event in published(owing.service):
            if event["type"].startswith("suspension."):
                heard.setdefault(event["id"], (str(today), event["type"], event["data"].get("obstacles")))
    assert list(heard.values()) == [
        ("2016-06-05", "suspension.permitted", None),
        ("2016-06-08", "suspension.no_longer_permitted", ["protected"]),
        ("2016-06-10", "suspension.permitted", None),
    ]


def test_why_someone_is_protected_stays_out_of_the_log_and_is_erased_with_them(each_world):
    service = each_world.given(signed(), fact("protection.started", "2016-03-21", reason="on dialysis")).service
    each_world.given(request("2016-03-22", "deregistration", "email"))
    service.rebuild()
    with service._store.database.reading() as tx:
        assert not list(event_log.records_holding(tx, b"dialysis")) and "dialysis" not in str(published(service))
    assert "on dialysis" in [each.note for each in service.history("C-1").events]
    service.erase("K-C-1")
    assert not any(each.note for each in service.history("C-1").events)
