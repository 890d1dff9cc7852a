from collections import Counter
from datetime import date, timedelta
from functools import partial

import pytest
from hypothesis import given, settings

from infra.tables import matters, outbox
from infra.tables.portfolio import Selection
from projections.dossiers.loading import Dossiers
from projections.matters import matters_of
from projections.portfolio import listing
from tests.support.histories import History, scratch, seeds
from tests.support.world import at_point, day, message, paid, price_list, rate, read, request, signed


@given(seeds)
@settings(max_examples=6)
def test_the_view_equals_the_log_as_events_come_and_as_days_pass(seed):
    history = History(seed)
    with scratch() as service:

        def check(on):
            viewed = list(listing.summaries(service._store, Selection(), on, today=on))
            assert viewed == list(listing.summaries(service._store, Selection(), on, today=date.min))
            if on.day % 10:  # The lists are checked on some days only, to save time.
                return
            with service._store.database.reading() as tx:
                for each in viewed:
                    dossier = Dossiers.of(service._store).one(tx, each.contract_id)
                    listed = matters.of_contracts(tx, [each.contract_id])[each.contract_id]
                    assert Counter(listed) == Counter(matters_of(dossier.case(on), each))

        first = history.start - timedelta(12)
        for _ in history.play(service):
            check(first + timedelta(30))
        for offset in range(30, 400):
            check(first + timedelta(offset))


@pytest.mark.parametrize("today", ["2016-06-15", "2016-06-16"], ids=["from the view", "from the log"])
def test_each_filter(each_world, monkeypatch, today):
    monkeypatch.setattr("infra.runtime.clock.today", lambda: day(today))
    each_world.given(
        *(signed(), at_point("supply.suspended", "2016-06-01", reason="misuse"), paid("2016-04-02", "999")),
        *(signed("C-2", metering_point="2"), read("2016-03-31", 1, 1, point="2")),
        request("2016-05-22", "price_objection", "email", "C-2", price_list="b"),
        price_list("2016-05-10", "b", "2016-06-01", vt="1"),
    ).bill("2016-05-02")

    def listed(**conditions):
        return [each.contract_id for each in each_world.service.contracts(day("2016-06-15"), **conditions)]

    assert listed() == ["C-1", "C-2"] and listed(after="C-1") == ["C-2"]
    assert listed(ending_from=day("2016-06-30"), ending_to=day("2016-06-30")) == listed(overdue=True) == ["C-2"]
    assert listed(ending_to=day("2016-06-29")) == listed(ending_from=day("2016-07-01")) == []
    assert listed(status="suspended") == listed(price_list="b") == listed(findings=True) == ["C-1"]


def test_a_rate_reaches_every_row(each_world):
    each_world.given(signed()).bill("2016-05-02")
    (before,) = each_world.service.contracts()
    each_world.given(rate("default_interest", "2017-01-01", percent="0"))
    assert next(each_world.service.contracts()).outstanding < before.outstanding


def test_duties_and_the_permission_to_suspend_are_announced_once_on_their_day(world, monkeypatch):
    world.given(signed(), read("2016-03-31", 1, 1), message("reminder.sent", "C-1", "2016-05-20", channel="post"))
    world.bill("2016-05-02")
    said = {}
    for offset in range(50):
        today = day("2016-05-02") + timedelta(offset)
        monkeypatch.setattr("infra.runtime.clock.today", lambda today=today: today)
        world.service.rebuild() if offset % 7 == 0 else list(world.service.contracts())
        with world.service._store.database.reading() as tx:
            for number, each in outbox.oldest(tx, 99).items():
                said.setdefault(number, (str(today), each.event.split(b'"type":"')[1].split(b'"')[0].decode()))
    assert list(said.values()) == [
        ("2016-05-02", "invoice.issued"),
        ("2016-05-18", "duty.due"),
        ("2016-06-01", "suspension.permitted"),
        ("2016-06-14", "duty.due"),
    ]


def test_a_curve_that_was_dated_ahead_clears_a_finding_on_its_day(world, monkeypatch):
    curve = at_point("meter.curve", "2016-04-13", kwh=["0.1"] * 96)
    world.given(signed(tariff_model="crveni"), read("2016-03-31", 0, 0), read("2016-04-10", 9, 9), curve)
    for today, findings in (("2016-04-12", ["peak_missing"]), ("2016-04-13", [])):
        monkeypatch.setattr("infra.runtime.clock.today", partial(day, today))
        assert [each.findings for each in world.service.contracts()] == [findings]
