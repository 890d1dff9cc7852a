"""A run skips what nothing can have changed, and must still issue exactly what a full one would."""

import re
from datetime import date, timedelta
from random import Random

import pytest

from domain.metering.curves import vt_quarters
from domain.values.calendar import Period
from infra import codec, event_log
from projections.dossiers import chunks
from projections.portfolio.views import Views
from projections.waking import sleeping
from projections.waking.jobs import VIEWS
from tests.support.histories import History, scratch
from tests.support.side_by_side import live
from tests.support.world import at_point, day, paid, portfolio, price_list, read, signed


def curve(on, kwh="0.1"):
    return at_point("meter.curve", on, kwh=[kwh] * len(vt_quarters(on)))


def test_only_a_new_fact_or_the_calendar_makes_a_run_look(each_world, monkeypatch):
    def looked_at(on, *news, **options):
        run = each_world.given(*news).service.bill(day(on), **options)
        assert (run.contracts, run.readings_left_out) == (3, 0 if run.skipped else 1)
        return run.looked_at

    each_world.given(signed(), *portfolio(2), read("2016-03-31", 9, 9), read("2016-04-10", 1, 1))
    assert [looked_at("2016-05-02"), looked_at("2016-05-03", paid("2016-05-03", "9"), curve(day("2016-05-02")))] == [
        3,
        0,
    ]
    assert [looked_at("2016-05-04", read("2016-05-06", 50, 50)), looked_at("2016-05-05"), looked_at("2016-05-06")] == [
        1,
        0,
        1,
    ]
    assert [looked_at("2016-05-07", curve(day("2016-04-20"))), looked_at("2016-05-07", full=True)] == [1, 3]
    assert [looked_at("2016-05-08", price_list("2016-05-08", "new", "2016-07-01")), looked_at("2016-05-01")] == [3, 3]
    assert [looked_at("2016-06-01"), looked_at("2016-06-02")] == [3, 0]
    monkeypatch.setattr("infra.tables.sleep.release", lambda: 7)
    assert looked_at("2016-06-02") == 3


@pytest.mark.parametrize("seed", range(12))
def test_runs_that_skip_contracts_issue_what_full_runs_do(seed):
    history, random = History(seed), Random(seed)
    post = [(each["data"]["date"], each) for each in history.messages if seed % 2 or random.random() < 0.9]
    post += [(str(x), history.reading(x)) for x in sorted(history.some_day() for _ in range(8))]
    post = [(str(day(when) + timedelta(random.choice([0, 0, 0, 0, 70]))), each) for when, each in post]
    with scratch() as lean, scratch() as full:
        for offset in range(0, 520, 11):
            on = history.start + timedelta(offset)
            news, post = [x for when, x in post if when <= str(on)], [x for x in post if x[0] > str(on)]
            runs = [(each.ingest(news), each.bill(on, full=each is full))[1] for each in (lean, full)]
            assert runs[0].model_dump(exclude={"looked_at"}) == runs[1].model_dump(exclude={"looked_at"}), on
            if runs[0].to_pay and (on + timedelta(9)).year == on.year:
                post.append(
                    (str(on + timedelta(random.choice([9, 9, 50]))), paid(on + timedelta(9), str(runs[0].to_pay)))
                )
        assert lean.replay().differences == [] and lean.verify().faults == []


def test_a_contract_is_billed_and_shown_without_reading_its_curves(world, monkeypatch):
    world.given(signed(), read("2016-03-31", 0, 0), *map(curve, Period(date(2016, 4, 1), date(2016, 6, 30)).each_day()))
    world.given(read("2016-06-30", 600, 300))
    decoded, decoder_for = [], codec.decoder_for
    monkeypatch.setattr(codec, "decoder_for", lambda topic: decoded.append(topic) or decoder_for(topic))
    assert world.service.bill(date(2016, 7, 2)).issued == 1
    assert len(world.show("2016-07-02")["invoices"]) == 1 and "meter.curve/1" not in decoded
    assert sum(each.type == "meter.curve" for each in world.service.history("C-1").events) == 91


@pytest.mark.parametrize("today", ["2016-05-20", "2016-08-02"], ids=["before it is owed", "after"])
def test_verify_finds_a_contract_that_sleeps_although_it_is_owed_an_invoice(each_world, monkeypatch, today):
    monkeypatch.setattr("infra.runtime.clock.today", lambda: day(today))
    service = each_world.given(signed(), read("2016-03-31", 0, 0)).bill("2016-05-02").service
    assert service.verify().ok
    with service._store.database.writing() as tx:
        tx.run("UPDATE billing SET wake_on = '2016-09-01'")
    (fault,) = service.verify().faults
    assert "billing skips C-1 until 2016-09-01, although it is owed an invoice" in fault
    service.rebuild()
    assert service.verify().ok and service.bill(day("2016-06-01"), dry_run=today < "2016-06").issued == 1


def test_verify_finds_a_wrong_rule_for_waking(world, monkeypatch):
    monkeypatch.setattr("projections.waking.next_change._for_invoices", lambda *_: [])
    world.given(signed()).bill("2016-05-02")
    assert not world.service.verify().ok


def test_a_curve_that_comes_while_a_view_is_worked_out_is_not_missed(world, monkeypatch):
    """The row that is being replaced is of a day on which that curve did not matter yet."""
    store = world.given(
        signed(tariff_model="crveni"), read("2016-03-31", 0, 0), read("2016-05-10", 9, 9)
    ).service._store
    Views(store).catch_up(day("2016-04-20"))

    def in_chunks(*arguments):
        looks = list(chunks.in_chunks(*arguments))
        world.given(curve(day("2016-04-25")), curve(day("2016-05-05")))
        sleeping.wake_concerned(store, VIEWS)
        return looks

    with monkeypatch.context() as meanwhile:
        meanwhile.setattr("projections.portfolio.views.in_chunks", in_chunks)
        Views(store).step(day("2016-05-11"))
    monkeypatch.setattr("infra.runtime.clock.today", lambda: day("2016-05-11"))
    assert [each.findings for each in world.service.contracts()] == [[]]


@pytest.mark.parametrize("seed", range(2))
def test_invoices_documents_views_and_announcements_are_those_of_a_store_that_looks_at_everything(seed, tmp_path):
    taken_over, _ = live(seed, 8, tmp_path)
    assert taken_over >= 3


def test_the_database_reaches_other_events_without_passing_over_curves(each_world):
    store = each_world.given(signed(), curve(date(2016, 4, 1))).service._store
    explain = "EXPLAIN QUERY PLAN " if store.database.url.startswith("sqlite") else "EXPLAIN "
    with store.database.reading() as tx:
        plan = str(tx.rows(explain + event_log.BUT_CURVES, '{"contract/C-1": 0}'))
    assert re.search(r"stored_events_but_curves \(<expr>=|Nested Loop.*stored_events_but_curves.*Index Cond", plan), (
        plan
    )
