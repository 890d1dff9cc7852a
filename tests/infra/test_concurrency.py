import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

import ugovor
from consumers.jobs.billing import run as billing_run
from domain.contract import Contract
from domain.events.account import PaymentBooked
from domain.events.streams import Provenance
from domain.values.money import ZERO
from infra.tables import counters
from tests.support.servers import wait_for
from tests.support.world import World, paid, portfolio, price_list, read, request, signed

MAY = date(2016, 5, 2)


def together(url, *jobs):
    barrier = threading.Barrier(len(jobs))

    def run(job):
        with ugovor.connect(url) as service:
            barrier.wait()
            return job(service)

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


def one_by_one(messages):
    return lambda service: [service.ingest([each]) for each in messages]


def numbers(service):
    with service._store.database.reading() as tx:
        rows = tx.rows("SELECT originator_id, state FROM stored_events WHERE topic = 'invoice.issued/1'")
    return len({stream for stream, _ in rows}), sorted(int(state.split(b'"id":"')[1][:10]) for _, state in rows)


def test_processes_that_start_together_on_an_empty_database_all_come_up(url):
    command = [sys.executable, "-c", "import sys, ugovor; input(); ugovor.connect(sys.argv[1]).close()", url]
    processes = [subprocess.Popen(command, stdin=subprocess.PIPE) for _ in range(4)]
    threading.Event().wait(1.5)
    for each in processes:
        each.stdin.write(b"\n")
        each.stdin.close()
    assert [each.wait(60) for each in processes] == [0] * 4


def test_a_store_from_a_newer_release_is_refused(service, url):
    with service._store.database.writing() as tx:
        counters.set_counter(tx, "format", 99)
    with pytest.raises(ugovor.StoreError, match="format 99, from a newer release"):
        ugovor.connect(url)


def test_two_workers_write_to_one_contract(each_world, url):
    each_world.given(signed())
    payments = [paid("2016-04-20", "1") for _ in range(40)]
    readings = [read(f"2016-04-{day:02}", day, day) for day in range(1, 31)]
    together(url, one_by_one(payments), one_by_one(readings), one_by_one(payments))
    assert each_world.balance("2016-04-30", "credit") == ("40.00",)
    assert each_world.service._store.repository.get("contract/C-1").version == 2 + 40 + 30


def test_signings_race_publications_and_their_parked_readings(each_world, url):
    contracts = portfolio(25)
    readings = [read("2016-03-31", 1, 1, point=each["data"]["metering_point"]) for each in contracts]
    lists = [price_list("2016-04-01", f"list-{number:02}", "2016-05-01") for number in range(25)]
    together(url, one_by_one(contracts), one_by_one(lists), one_by_one(readings))
    assert each_world.service.inbox().messages == []
    for each in contracts:
        ids = [event.fact.id for event in each_world.service._store.events.get(Contract.id_for(each["subject"]))]
        assert len(ids) == len(set(ids)) == 1 + 26 + 1


def test_two_billing_runs_at_once_issue_each_invoice_once(each_world, url):
    each_world.given(*portfolio(700))
    runs = together(url, lambda service: service.bill(MAY), lambda service: service.bill(MAY))
    assert sum(run.issued for run in runs) == 700
    assert numbers(each_world.service) == (700, list(range(1, 701)))


def test_a_billing_run_that_is_killed_half_way_is_finished_by_the_next(each_world, url):
    each_world.given(*portfolio(700))
    code = """
import datetime, os, sys, ugovor
from infra.store import Appender
record = Appender.record
Appender.record = lambda *args: os.kill(os.getpid(), 9) if args[1].endswith("650") else record(*args)
ugovor.connect(sys.argv[1]).bill(datetime.date(2016, 5, 2))
"""
    assert subprocess.run([sys.executable, "-c", code, url]).returncode == -9
    assert 0 < each_world.service.bill(MAY).issued < 700
    assert numbers(each_world.service) == (700, list(range(1, 701)))


def test_a_fact_that_arrives_between_deciding_and_recording_is_respected(each_world, monkeypatch):
    each_world.given(signed())
    record = billing_run._record

    def late_letter_first(*arguments):
        each_world.given(request("2016-04-10", "deregistration", "email"))
        return record(*arguments)

    monkeypatch.setattr(billing_run, "_record", late_letter_first)
    assert each_world.bill("2016-05-02").invoices("2016-05-02", "last_day") == [("2016-04-10",)]


def test_views_equal_a_rebuild_though_a_slow_writer_holds_an_earlier_position(postgres_url):
    with ugovor.connect(postgres_url) as service, ugovor.connect(postgres_url) as other, ThreadPoolExecutor() as pool:
        World(service).given(*portfolio(2))
        list(service.contracts())
        with service._store.appending() as slow:
            payment = PaymentBooked(date=MAY, id="slow", source="test", amount=ZERO + 75, currency="HRK")
            slow.record("contract/C-00000", payment, Provenance("test"))
            quick = pool.submit(other.ingest, [paid(MAY, "150", "C-00001")])
            wait_for(lambda: slow.tx.rows("SELECT 1 FROM pg_locks WHERE NOT granted"))
            assert [each.outstanding for each in service.contracts()] == [0, 0]
        quick.result()
        live = list(service.contracts())
        service.rebuild()
        assert live == list(service.contracts()) and all(each.outstanding < 0 for each in live)


def test_25000_events_in_one_call_reach_postgres(postgres_url, monkeypatch):
    monkeypatch.setattr("consumers.intake.ingestion.BATCH_MESSAGES", 30_000)
    with ugovor.connect(postgres_url) as service:
        assert service.ingest([signed(), *(paid(MAY, "1") for _ in range(25_000))]).applied == 25_001
        assert service.show("C-1", MAY).balance.credit == 25_000
