"""Health fails when work waits and none is done, whatever the cause, and `--until-idle` ends with that cause."""

import asyncio
import json
import re
import signal
import struct
from contextlib import ExitStack
from datetime import date

import confluent_kafka
import psutil
import psycopg
import pytest
from aiokafka.record.util import calc_crc32c
from confluent_kafka.admin import AdminClient, NewTopic
from fastapi.testclient import TestClient

import ugovor
from consumers.kafka.publisher import Publisher
from consumers.kafka.turns import turn_at
from tests.support import manual
from tests.support import proxy as api
from tests.support.consuming import credit, get, payments, running, until, until_idle
from tests.support.servers import free_port, listens, wait_for
from tests.support.world import signed, tariffs
from ugovor.web import create_app

STALL = 2


def troubles(service):
    return service.metrics.health()[1].get("troubles", {})


def metrics(service):
    return service.metrics.exposition().decode()


def outbox_is_empty(service):
    return "ugovor_outbox_events 0.0" in metrics(service)


def test_a_commit_that_hangs(faulty, postgres, postgres_url, tmp_path):
    kafka, _ = faulty
    port = free_port()
    with ugovor.connect(postgres_url) as service:
        service.ingest([signed()])
        kafka.produce("payments", payments(3))
        arguments = (postgres_url, tmp_path / "log", "--until-idle", "--port", str(port))
        with postgres.without_its_standby(), kafka.consumer(*arguments, UGOVOR_STALL_SECONDS=str(STALL)) as process:
            wait_for(lambda: listens(port) and "stalled intake" in get(port, "/healthz")[1])
            assert process.wait(40) == 2
    last_line = (tmp_path / "log").read_text().splitlines()[-1]
    assert "gave up" in last_line and "payments/0: " in last_line and "stalled views" in last_line


async def test_a_commit_that_hangs_fails_health_without_a_consumer_too(postgres, postgres_url, monkeypatch):
    monkeypatch.setenv("UGOVOR_LOCK_SECONDS", "1")
    with ugovor.connect(postgres_url) as service:
        with postgres.without_its_standby():
            writing = asyncio.create_task(asyncio.to_thread(service.ingest, [signed()]))
            await until(lambda: "commit" in troubles(service).get("store", ""))
        assert (await writing).applied == 1 and not troubles(service)


def test_health_and_the_metrics_answer_while_the_store_is_frozen(postgres_url, monkeypatch):
    monkeypatch.setattr("infra.runtime.metrics.ANSWER_SECONDS", 0.3)
    with ugovor.connect(postgres_url) as service, psycopg.connect(postgres_url, autocommit=True) as admin:
        client = TestClient(create_app(service))
        ours = "SELECT pid FROM pg_stat_activity WHERE application_name = 'ugovor' AND datname = current_database()"
        with ExitStack() as frozen:
            for (pid,) in admin.execute(ours).fetchall():
                psutil.Process(pid).suspend()
                frozen.callback(psutil.Process(pid).resume)
            answer = client.get("/healthz")
            assert answer.status_code == 503 and "does not answer" in answer.text
        wait_for(lambda: client.get("/healthz").status_code == 200)
        with admin.transaction():
            admin.execute("LOCK incidents")
            for _ in range(3):  # More than may hang at once.
                assert "ugovor_store_up 0.0" in client.get("/metrics").text
        wait_for(lambda: "ugovor_store_up 1.0" in client.get("/metrics").text)


async def test_an_open_transaction_and_then_a_broker_that_hangs(faulty, store):
    kafka, proxy = faulty
    producer = confluent_kafka.Producer({"bootstrap.servers": kafka.address, "transactional.id": kafka.name})
    producer.init_transactions(10)
    producer.begin_transaction()
    producer.produce(f"{kafka.name}.payments", json.dumps(payments(1)[0]), "C-1")
    producer.flush(10)
    kafka.produce("payments", payments(20))
    with pytest.raises(ugovor.Stalled, match=r"payments/0: 21 waiting.*open transaction"):
        await until_idle(store, kafka, stall_seconds=STALL, kafka_group="once")  # A new group forms sooner.
    async with running(store, kafka, stall_seconds=STALL) as health:
        await until(lambda: "open transaction" in troubles(store).get("stalled intake", ""))
        await until(lambda: f'{{partition="0",topic="{kafka.name}.payments"}} 21.0' in metrics(store))
        exposed = metrics(store)
        assert 'ugovor_stalled{work="intake"} 1.0' in exposed and 'ugovor_waiting{work="intake"} 21.0' in exposed
        producer.commit_transaction(10)
        producer.close()
        await until(lambda: credit(store) == 21 and health() == 200)

        proxy.is_hung = True
        await until(lambda: "unknown" in troubles(store).get("stalled intake", ""))
        proxy.lift()
        await until(lambda: health() == 200)

    (rules,) = manual.blocks("operations.md", "yaml")
    for name in set(re.findall(r"ugovor_\w+", (manual.ROOT / "docs/operations.md").read_text("utf-8"))):
        assert f"# TYPE {name} " in exposed
    for name, label in re.findall(r'(ugovor_\w+)\{(\w+)!?="', rules):
        assert f"{name}{{{label}=" in exposed


async def test_the_holder_of_the_turn_to_publish_is_frozen(faulty, postgres_url):
    kafka, _ = faulty
    with ugovor.connect(postgres_url) as service, ugovor.connect(postgres_url) as frozen:
        service.ingest([*tariffs(), signed()])
        service.bill(date(2016, 7, 2))
        with frozen._store.database.turn("publishing events") as turn:
            assert turn
            idle = asyncio.create_task(until_idle(service, kafka, stall_seconds=STALL))
            await until(lambda: "stalled outbox" in troubles(service))
            with pytest.raises(ugovor.Stalled, match="events to publish"):
                await idle


async def test_a_turn_is_kept_while_its_process_runs_and_its_loss_stops_the_publishing(
    faulty, postgres_url, monkeypatch
):
    monkeypatch.setenv("UGOVOR_LOCK_SECONDS", "2")
    kafka, _ = faulty
    with ugovor.connect(postgres_url) as first, ugovor.connect(postgres_url) as second:

        def second_gets_the_turn():
            with second._store.database.turn("publishing events") as turn:
                return turn is not None

        first.ingest([*tariffs(), signed()])
        first.bill(date(2016, 7, 2))
        first.rebuild()
        publisher = Publisher(first._store, kafka.settings(), "events", f"{kafka.name}.events")
        async with turn_at(first._store.database, "publishing events") as turn:
            await asyncio.sleep(2.5)
            assert not second_gets_the_turn()
            wait_for(second_gets_the_turn, 15)  # This freezes the loop, and with it the renewing.
            with pytest.raises(ugovor.StoreUnavailable, match="turn at publishing events was lost"):
                await publisher.publish_some(turn)
        assert kafka.read("events") == [] and not outbox_is_empty(first)


async def test_a_spare_stays_healthy_and_a_second_store_in_the_group_does_not(faulty, postgres_url, store, caplog):
    caplog.set_level("INFO", "ugovor")
    kafka, _ = faulty
    settings = {"kafka_topics": f"{kafka.name}.payments", "stall_seconds": 4}
    with ugovor.connect(postgres_url) as first, ugovor.connect(postgres_url) as second:
        first.ingest([signed()])
        kafka.produce("payments", payments(1))
        async with running(first, kafka, **settings), running(second, kafka, **settings):
            await until(lambda: caplog.messages.count("consuming") == 2)
            await until(lambda: credit(first) == 1 and not troubles(first) and not troubles(second))
            for _ in range(10):
                await asyncio.to_thread(kafka.produce, "payments", payments(1))
                await asyncio.sleep(0.5)
                assert not troubles(first) and not troubles(second)
            await until(lambda: credit(first) == 11)

        settings |= {"kafka_group": "shared", "stall_seconds": STALL}
        async with running(first, kafka, **settings), running(store, kafka, **settings):

            def one_fails_and_the_other_works():
                reports = sorted(troubles(each).get("stalled intake", "") for each in (first, store))
                return not reports[0] and "another store" in reports[1]

            await until(one_fails_and_the_other_works)


def with_the_first_batch_an_emptied_marker(batches):
    """What Kafka's cleaner leaves of a transaction's marker: a control batch with its header and no record."""
    if not batches or struct.unpack_from(">q", batches)[0] != 0:
        return batches
    header = bytearray(batches[:61])
    struct.pack_into(">i", header, 8, 61 - 12)
    struct.pack_into(">h", header, 21, 0x30)  # Transactional, and control.
    struct.pack_into(">q", header, 43, 7)  # The producer.
    struct.pack_into(">i", header, 57, 0)
    struct.pack_into(">I", header, 17, calc_crc32c(bytes(header[21:])))
    return bytes(header) + batches[12 + struct.unpack_from(">i", batches, 8)[0] :]


async def test_a_compacted_topic_is_an_incident_and_an_emptied_marker_stops_nothing(faulty, store):
    kafka, proxy = faulty
    topic = f"{kafka.name}.compacted"
    admin = AdminClient({"bootstrap.servers": kafka.address})
    admin.create_topics([NewTopic(topic, 1, 1, config={"cleanup.policy": "compact,delete"})])[topic].result(20)
    proxy.answer(api.FETCH, topic=topic, message_set=with_the_first_batch_an_emptied_marker)
    for count in (1, 2):
        kafka.produce("compacted", payments(count))
    kafka.produce("payments", payments(4))
    result = await until_idle(store, kafka, kafka_topics=f"{topic},{kafka.name}.payments")
    assert (result.incidents, credit(store)) == (1, 6)
    assert f"{topic} is compacted" in troubles(store)["compaction"]
    assert [each.kind for each in store.positions(acknowledge=True).incidents] == ["compaction"]


def test_a_consumer_that_starts_during_a_restore_waits_until_it_is_over(faulty, postgres, postgres_url, tmp_path):
    kafka, _ = faulty
    port = free_port()
    log = tmp_path / "log"
    with ugovor.connect(postgres_url) as service:
        service.ingest([signed()])
    postgres.dump(postgres_url, tmp_path / "dump")
    kafka.produce("payments", payments(3))
    name = psycopg.conninfo.conninfo_to_dict(postgres_url)["dbname"]
    postgres._admin(f"DROP DATABASE {name} WITH (FORCE)")
    with (
        kafka.consumer(postgres_url, log, "--port", str(port)) as waiting,
        kafka.consumer(postgres_url, tmp_path / "other", "--until-idle", UGOVOR_STALL_SECONDS="1") as impatient,
    ):
        wait_for(lambda: "does not exist" in log.read_text())
        assert get(port, "/healthz")[0] == 503 and "ugovor_store_up 0" in get(port, "/metrics")[1]
        assert impatient.wait(30) == 2 and "without a store" in (tmp_path / "other").read_text()
        waiting.send_signal(signal.SIGSTOP)
        postgres._admin(f"CREATE DATABASE {name}")
        with psycopg.connect(postgres_url, application_name="pg_restore"):  # A restore that is slow.
            postgres.tool("pg_restore", "--section=pre-data", "--dbname", postgres_url, tmp_path / "dump")
            waiting.send_signal(signal.SIGCONT)
            wait_for(lambda: "pg_restore is at work" in log.read_text())
            rest = ("--section=data", "--section=post-data")
            postgres.tool("pg_restore", *rest, "--dbname", postgres_url, tmp_path / "dump")
        wait_for(lambda: '"applied": 3' in log.read_text() and get(port, "/healthz")[0] == 200)


def test_nothing_is_written_to_a_store_that_is_being_restored(postgres_url):
    with ugovor.connect(postgres_url) as service, psycopg.connect(postgres_url, application_name="pg_restore"):
        with pytest.raises(ugovor.StoreUnavailable, match="pg_restore"):
            service.ingest([signed()])
        assert service.count_contracts() == 0
