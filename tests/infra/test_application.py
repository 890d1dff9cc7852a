"""The store as the `eventsourcing` library's application."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

import ugovor
from domain.events.account import PaymentBooked
from domain.events.streams import Provenance
from tests.support.world import paid, signed


def test_it_replays_and_follows_but_refuses_to_save(each_world):
    service = each_world.given(signed(), paid("2016-04-02", "5")).service
    application, events = service.application, service.count_events()
    contract = application.repository.get("contract/C-1")
    assert application.recorder.max_notification_id() == events
    assert application.notification_log.select(events, 1)[0].originator_version == contract.version

    payment = PaymentBooked(date=date(2016, 4, 3), amount=Decimal(1), currency="HRK")
    contract.record(payment, Provenance("by hand"), datetime.now(UTC))
    ways = [
        lambda: application.events.put(contract.pending_events),
        lambda: application.recorder.insert_events(
            list(map(application.mapper.to_stored_event, contract.pending_events))
        ),
        lambda: application.save(contract),
    ]
    for way in ways:
        with pytest.raises(ugovor.Refused, match=r"Service\.ingest"):
            way()
    assert service.count_events() == events and service.verify().ok


def test_a_closed_service_says_so_and_is_not_worth_retrying(each_world):
    service = each_world.given(signed()).service
    service.close()
    calls = [
        lambda: service.show("C-1"),
        lambda: service.ingest([paid("2016-04-02", "5")]),
        lambda: service.bill(date(2016, 5, 2)),
        lambda: service.application.repository.get("contract/C-1"),
    ]
    for call in calls:
        with pytest.raises(ugovor.StoreError, match="was closed") as raised:
            call()
        assert not isinstance(raised.value, ugovor.StoreUnavailable)
    service.close()
