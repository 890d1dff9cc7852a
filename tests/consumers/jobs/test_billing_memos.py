"""A run skips what nothing can have changed, and must still issue exactly what a full one would."""

import re
from datetime import date, timedelta
from random import Random

import pytest

from domain.metering.curves import vt_quarters
from domain.values.calendar import Period
from infra import codec, event_log
from tests.support.histories import History, scratch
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
    monkeypatch.setattr("projections.memos.stored.release", lambda: 7)
    assert looked_at("2016-06-02") == 3


@pytest.mark.parametrize("seed", range(12))
def test_runs_with_memos_issue_what_full_runs_do(seed):
    """Most facts come in time and most bills are paid, so that the memos do get used."""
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
        assert lean.replay().differences == []


def test_an_old_contract_is_billed_from_its_recent_events_and_without_its_curves(world, monkeypatch):
    world.given(signed(), read("2016-03-31", 0, 0), *map(curve, Period(date(2016, 4, 1), date(2016, 6, 30)).each_day()))
    for number, month in enumerate(Period(date(2016, 4, 1), date(2020, 4, 30)).by_month(), 1):
        world.given(*[read(month.last, 200 * number, 100 * number)] * (number % 6 == 0))
        world.given(paid(month.last + timedelta(9), str(world.service.bill(month.last + timedelta(2)).to_pay)))
    decoded, decoder_for = [], codec.decoder_for
    monkeypatch.setattr(codec, "decoder_for", lambda topic: decoded.append(topic) or decoder_for(topic))
    assert world.service.bill(date(2020, 6, 2)).issued == 1 and decoded.count("invoice.issued/1") < 9
    assert len(world.show("2020-06-02")["invoices"]) == 50 and "meter.curve/1" not in decoded
    assert sum(each.type == "meter.curve" for each in world.service.history("C-1").events) == 91


def test_what_a_memo_has_left_behind_stays_behind_through_quiet_months(world):
    world.given(signed(), read("2016-03-31", 0, 0), at_point("self_reading.started", "2016-05-01")).bill("2016-05-02")
    world.given(read("2016-05-31", 400, 200)).bill("2016-06-02").given(paid("2016-06-03", "400"))
    world.bill("2016-07-02", "2016-08-02").given(read("2016-08-31", 900, 400))
    assert world.service.bill(day("2016-09-02")).by_kind == {"settlement": 1}


def test_the_database_reaches_other_events_without_passing_over_curves(each_world):
    store = each_world.given(signed(), curve(date(2016, 4, 1))).service._store
    explain = "EXPLAIN QUERY PLAN " if store.database.url.startswith("sqlite") else "EXPLAIN "
    with store.database.reading() as tx:
        plan = str(tx.rows(explain + event_log.BUT_CURVES, '{"contract/C-1": 0}'))
    assert re.search(r"stored_events_but_curves \(<expr>=|Nested Loop.*stored_events_but_curves.*Index Cond", plan), (
        plan
    )
