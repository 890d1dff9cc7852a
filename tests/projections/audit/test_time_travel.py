import json
from decimal import Decimal

from hypothesis import given

from domain.prices import lines
from infra.runtime import clock
from tests.support.cli import json_lines, run, run_json
from tests.support.histories import History, answers, scratch, seeds
from tests.support.world import day, paid, price_list, rate, read, request, signed


@given(seeds)
def test_the_answer_as_known_at_a_past_moment_is_the_one_given_then(seed):
    history = History(seed)
    with scratch() as service:
        given_then = [(clock.now(), answers(service, history.last)) for _ in history.play(service)]
        assert [(moment, answers(service, history.last, moment)) for moment, _ in given_then] == given_then
        assert service.replay().differing == 0 and service.verify().ok
        for invoice in service.show("C-1", history.last).invoices:
            assert str(invoice.amount) in service.explain("C-1", invoice.number).sections[0].conclusion


def test_history_tells_where_each_event_came_from_and_what_it_changed(world):
    world.given(signed()).bill("2016-05-02")
    before = clock.now()
    world.given(request("2016-05-14"), paid("2016-06-01", "100"), price_list("2016-06-02", "b", "2016-06-25"))
    world.given(
        rate("default_interest", "2016-05-01", percent="16"),
        rate("metering_fee", "2016-05-01", currency="HRK", per_month=1),
    )
    events = world.service.history("C-1").events
    assert [(x.origin, *map(str, x.changes)) for x in events[2:]] == [
        ("billing run", "balance 0.00 HRK → 167.25 HRK"),
        ("python:1", "end date none → 2016-06-30"),
        ("python:2", "balance 167.80 HRK → 67.80 HRK"),
        ("python:3", "price list 2016-04 → b"),
        ("python:1", "balance 67.81 HRK → 68.38 HRK"),
    ]
    assert world.service.history("C-1", before).events == events[:3]


def test_diff_names_only_the_events_that_changed_the_answer(world, sqlite_url):
    world.given(signed(), read("2016-03-31", 1, 1))
    before = clock.now().isoformat()
    world.given(request("2016-05-14", id="letter"), read("2016-04-30", 5, 5))
    result = run_json(sqlite_url, "diff", "C-1", "--from", before, "--on", "2016-06-01")
    assert {"what": "end date", "before": None, "after": "2016-06-30"} in result["changes"]
    assert [each["id"] for each in result["events"]] == ["letter"]
    assert run(sqlite_url, "diff", "C-1", "--from", clock.now().isoformat()).returncode == 0


def test_explain_derives_an_invoice_from_its_readings_and_prices(world, sqlite_url):
    world.given(signed(), read("2016-03-31", 1000, 500, id="a")).bill("2016-05-02")
    world.given(read("2016-04-30", 1100, 550, id="b")).bill("2016-05-12")
    text = run(sqlite_url, "explain", "C-1", "2").stdout
    for step in ("1000 to 1100, which counts as 100 kWh [N48] (a, b)", "100 kWh × 0.4655 = 46.55 [T7] (list-2016-04)"):
        assert step in text
    assert "less 167.25 of instalment" in text and len(run_json(sqlite_url, "explain", "C-1")["sections"]) == 3


def test_replay_reports_an_invoice_that_this_release_would_compute_differently(each_world, monkeypatch):
    each_world.given(signed()).bill("2016-05-02").given(request("2016-04-10", "deregistration", "email"))
    assert each_world.service.replay().model_dump() == {"invoices": 1, "differing": 0, "differences": []}
    monkeypatch.setattr(lines, "cents", lambda _: Decimal(1))
    (difference,) = each_world.service.replay().differences
    assert difference.invoice == "0000000001" and str(difference.changes[0]).startswith("net 133.80 → ")


def test_what_if_reports_what_would_move_and_stores_nothing(each_world, tmp_path):
    service = each_world.given(signed(), signed("C-2", metering_point="2")).bill("2016-05-02").service
    before = service.count_events()

    def what_if(*messages):
        (tmp_path / "file").write_text(json_lines(messages), "utf-8")
        result = service.what_if(tmp_path / "file", on=day("2016-06-01"))
        return {each.contract_id: [change.what for change in each.changes] for each in result.differences}

    assert what_if(request("2016-05-14", contract="C-2")) == {"C-2": ["end date"]}
    both = ["price list", "balance"]
    assert what_if(price_list("2016-04-01", "b", "2016-05-01", vt="1")) == {"C-1": both, "C-2": both}
    assert what_if(signed("C-3", starts_on="2016-05-01")) == {"C-1": ["balance"]}
    assert what_if(paid("2016-05-01", "1", "C-9"), "oops") == {}
    assert service.count_events() == before and service.inbox().messages == []


def test_check_runs_scenario_files_and_says_what_differs(sqlite_url, tmp_path):
    steps = [{"ingest": [signed()]}, {"show": "C-1", "on": "2016-04-01", "expect": {"status": "ended"}}]
    (tmp_path / "s.json").write_text(json.dumps({"scenarios": [{"title": "wrong", "steps": steps}]}))
    done = run(sqlite_url, "check", tmp_path / "s.json")
    assert done.returncode == 1 and "step 2: C-1 on 2016-04-01.status is 'active', not 'ended'" in done.stdout
    (tmp_path / "s.json").write_text(json.dumps({"scenarios": [{"title": "typo", "steps": [{"bil": "2016-05-02"}]}]}))
    assert "scenarios.0.steps.0" in run(sqlite_url, "check", tmp_path / "s.json").stderr


def test_the_fixture_gives_a_fresh_service(ugovor_service):
    assert ugovor_service.count_events() == 0 and ugovor_service.ingest([signed()]).applied == 1
