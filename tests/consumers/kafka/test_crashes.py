"""Consumer processes that are killed, joined, and left without their database."""

import asyncio
import json
import signal
import threading
from contextlib import ExitStack
from datetime import date

import ugovor
from consumers.kafka import consumer as consumer_module
from infra import event_log
from tests.support.consuming import get
from tests.support.servers import free_port, listens, wait_for
from tests.support.world import PERSON, paid, portfolio

CONTRACTS = 100
# Not yet supplied, so that no backlog of overdue duties has to be published first.
SIGNINGS = portfolio(CONTRACTS, starts_on="2099-01-01")


def payments(count):
    return [paid("2016-04-20", "1", f"C-{number % CONTRACTS:05}") for number in range(count)]


def taken(service):
    with service._store.database.reading() as tx:
        return event_log.last_position(tx) - CONTRACTS


def credits(service):
    return [-each.outstanding for each in service.contracts(date(2016, 4, 30))]


def test_each_payment_counts_once_however_often_the_consumer_is_killed(kafka, postgres_url, tmp_path):
    messages = payments(20_000)
    kafka.produce("payments", [*messages[:9_000], *messages[::7], *messages[9_000:]])
    with ugovor.connect(postgres_url) as service:
        service.ingest(SIGNINGS)
        for point in (1, 5_000, 11_000):
            with kafka.consumer(postgres_url, tmp_path / "log", UGOVOR_KAFKA_BATCH_SIZE="100"):
                wait_for(lambda point=point: taken(service) >= point, every=0.003)
            assert taken(service) < 20_000
        with kafka.consumer(postgres_url, tmp_path / "log", "--until-idle") as last:
            assert last.wait(120) == 0
        assert credits(service) == [200] * CONTRACTS and service.inbox().messages == []


def test_postgres_is_stopped_and_started_in_mid_run(kafka, postgres, postgres_url, tmp_path):
    messages, port = payments(3_000), free_port()
    kafka.produce("crm", SIGNINGS)
    kafka.produce("payments", messages[:2_000])
    with kafka.consumer(postgres_url, tmp_path / "log", "--port", str(port), UGOVOR_KAFKA_BATCH_SIZE="50") as process:
        with ugovor.connect(postgres_url) as service:
            wait_for(lambda: taken(service) > 0 and listens(port), every=0.003)
        with postgres.stopped():
            kafka.produce("payments", messages[2_000:])
            wait_for(lambda: '"job": "intake"' in (tmp_path / "log").read_text())
            assert get(port, "/healthz")[0] == 503
        with ugovor.connect(postgres_url) as service:
            wait_for(lambda: taken(service) == 3_000 and get(port, "/healthz")[0] == 200)
            assert credits(service) == [30] * CONTRACTS and service.inbox().messages == []
        metrics = wait_for(lambda: "ugovor_consumer_lag{" in (text := get(port, "/metrics")[1]) and text)
        assert 'ugovor_messages_total{state="rejected"} 0.0' in metrics and "ugovor_oldest_parked_seconds 0" in metrics
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
    lines = (tmp_path / "log").read_text()
    assert [json.loads(line) for line in lines.splitlines()][-1]["event"] == "stopped" and PERSON["oib"] not in lines


def test_a_consumer_that_starts_before_its_database_waits_for_it(kafka, postgres, postgres_url, tmp_path):
    kafka.produce("crm", SIGNINGS)
    with ExitStack() as running:
        with postgres.stopped():
            process = running.enter_context(kafka.consumer(postgres_url, tmp_path / "log", "--until-idle"))
            wait_for(lambda: '"job": "start"' in (tmp_path / "log").read_text())
        assert process.wait(60) == 0
    with ugovor.connect(postgres_url) as service:
        assert service.count_contracts() == CONTRACTS


async def test_a_second_consumer_joins_between_storing_and_committing(kafka, postgres_url, monkeypatch):
    kafka.produce("payments", payments(1_000))
    stored, joined, store_records = threading.Event(), threading.Event(), consumer_module.store_records
    stop, settings = asyncio.Event(), kafka.settings()
    with ugovor.connect(postgres_url) as first, ugovor.connect(postgres_url) as second:

        def then_wait(store, *more):
            states = store_records(store, *more)
            if store is second._store:
                joined.set()
            elif not stored.is_set():
                stored.set()
                assert joined.wait(60)
            return states

        monkeypatch.setattr(consumer_module, "store_records", then_wait)
        first.ingest(SIGNINGS)
        tasks = [asyncio.create_task(first.consume(stop, settings=settings))]
        assert await asyncio.to_thread(stored.wait, 60)
        tasks.append(asyncio.create_task(second.consume(stop, settings=settings)))
        kafka.produce("payments", payments(500))
        assert await asyncio.to_thread(joined.wait, 60)
        kafka.produce("payments", payments(500))
        await asyncio.to_thread(wait_for, lambda: taken(first) == 2_000)
        assert not any(task.done() for task in tasks)
        stop.set()
        results = await asyncio.gather(*tasks)
        assert credits(first) == [20] * CONTRACTS
        assert sum(each.applied for each in results) == 2_000 and all(each.applied for each in results)


async def test_stopping_finishes_and_commits_the_batch_in_hand(kafka, sqlite_url, monkeypatch):
    kafka.produce("crm", SIGNINGS)
    stop, loop, store_records = asyncio.Event(), asyncio.get_running_loop(), consumer_module.store_records

    def interrupted(store, *more):
        loop.call_soon_threadsafe(stop.set)
        threading.Event().wait(0.5)
        return store_records(store, *more)

    with ugovor.connect(sqlite_url) as service:
        with monkeypatch.context() as patch:
            patch.setattr(consumer_module, "store_records", interrupted)
            before = await service.consume(stop, settings=kafka.settings(kafka_batch_size=10))
        after = await service.consume(until_idle=True, settings=kafka.settings())
    assert (before.applied, after.applied, after.duplicate) == (10, CONTRACTS - 10, 0)
