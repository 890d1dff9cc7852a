"""Nothing is lost or counted twice, and health says what is wrong. The broker's errors come through a proxy."""

import asyncio
import json
import shutil
import struct
from datetime import date

import pytest
from aiokafka import AIOKafkaConsumer, errors
from aiokafka.record.util import calc_crc32c
from cloudevents.core.bindings import kafka as binding
from cloudevents.core.v1.event import CloudEvent
from confluent_kafka.admin import AdminClient, ConfigResource

import ugovor
from consumers.intake.routing.router import Router
from tests.support import proxy as api
from tests.support.cli import run
from tests.support.consuming import credit, payments, running, until, until_idle
from tests.support.proxy import proxied_broker
from tests.support.world import paid, signed


def with_a_header_in_cp1250(batches):
    """No client will write one, so its bytes are changed on the way, with the batch's checksum."""
    changed = b""
    while batches:
        size = 12 + struct.unpack_from(">i", batches, 8)[0]
        batch, batches = batches[:size].replace(b"racun", "račun".encode("cp1250")), batches[size:]
        changed += batch[:17] + struct.pack(">I", calc_crc32c(batch[21:])) + batch[21:]
    return changed


async def test_an_undecodable_record_goes_to_the_inbox_and_all_others_are_read(faulty, store):
    kafka, proxy = faulty
    proxy.answer(api.FETCH, message_set=lambda raw: raw and with_a_header_in_cp1250(raw))
    kafka.produce("crm", payments(20))
    kafka.produce(
        "payments", [*payments(10), (paid("2016-04-20", "100"), {"racun": "1"}), *payments(10)], **{"linger.ms": 200}
    )
    await until_idle(store, kafka)
    (entry,) = store.inbox().messages
    assert credit(store) == 40 and entry.origin.endswith("payments/0@10") and "headers" in entry.reason
    assert store.retry(entry.id).applied == 1 and credit(store) == 140


async def test_a_damaged_batch_is_kept_and_blocks_nothing(faulty, store):
    kafka, proxy = faulty
    proxy.answer(api.FETCH, message_set=lambda raw: raw and raw.replace(b"777", b"778"))
    for amount in ("1", "777", "2"):
        kafka.produce("payments", [paid("2016-04-20", amount, id=f"p{amount}")])
    await until_idle(store, kafka)
    assert credit(store) == 3 and "damaged" in store.inbox().messages[0].reason


async def test_after_a_restore_what_came_since_is_read_again_and_no_published_id_comes_twice(kafka, store, tmp_path):
    kafka.produce("payments", payments(5))
    await until_idle(store, kafka)
    store.back_up(tmp_path / "backup.db")
    kafka.produce("payments", payments(7))
    store.bill(date(2016, 5, 2))
    await until_idle(store, kafka)
    with ugovor.connect(f"sqlite:///{shutil.copy(tmp_path / 'backup.db', tmp_path / 'restored.db')}") as restored:
        restored.ingest([signed("C-0", metering_point="0")])
        restored.bill(date(2016, 5, 2))
        assert (await until_idle(restored, kafka)).applied == 7 and credit(restored) == 12
        status, report = restored.metrics.health()
        assert status == 200 and "store_behind" in report["warnings"]
        assert b'ugovor_kafka_incidents{kind="store_behind"} 1.0' in restored.metrics.exposition()
    invoices = {x["id"]: x["data"]["number"][-1] for x in kafka.read("events") if x["type"] == "invoice.issued"}
    assert sorted(invoices.values()) == ["1", "1", "2"]


async def test_a_restore_under_a_running_consumer_is_noticed(kafka, postgres, postgres_url, tmp_path):
    with ugovor.connect(postgres_url) as service:
        service.ingest([signed()])
        async with running(service, kafka):
            kafka.produce("payments", payments(5))
            await until(lambda: credit(service) == 5)
            postgres.dump(postgres_url, tmp_path / "dump")
            kafka.produce("payments", payments(7))
            await until(lambda: credit(service) == 12)
            await asyncio.to_thread(postgres.restore, postgres_url, tmp_path / "dump")
            await until(lambda: service.positions().incidents and credit(service) == 12)


def test_records_that_retention_took_unread_are_reported_until_someone_acknowledges_it(faulty, store, sqlite_url):
    kafka, proxy = faulty
    kafka.produce("payments", payments(5))
    assert run(sqlite_url, "consume", "--until-idle", **kafka.env).returncode == 0
    for _ in range(3):
        kafka.produce("payments", payments(5))
    proxy.answer(api.LIST_OFFSETS, topic=f"{kafka.name}.payments", offset=lambda offset: offset or 15)
    done = run(sqlite_url, "consume", "--until-idle", **kafka.env)
    assert done.returncode == 1 and "lost offsets 5 to 14" in done.stderr and credit(store) == 10
    assert "gap" in store.metrics.health()[1]["troubles"] and b'{kind="gap"} 1.0' in store.metrics.exposition()
    assert "lost offsets" in run(sqlite_url, "positions", "--acknowledge").stdout and store.metrics.health()[0] == 200


@pytest.mark.parametrize("count", [2, 9], ids=["shorter", "longer"])
def test_a_topic_that_was_made_anew_is_read_from_its_start(faulty, store, count):
    kafka, _ = faulty
    kafka.produce("payments", payments(5))
    asyncio.run(until_idle(store, kafka))
    with proxied_broker(partitions=1, name=kafka.name) as (anew, _):
        anew.produce("payments", payments(count))
        assert asyncio.run(until_idle(store, anew)).incidents == 1
    assert credit(store) == 5 + count and "topic_anew" in store.metrics.health()[1]["troubles"]


@pytest.mark.parametrize(
    ("requests", "error"),
    [
        ((api.HEARTBEAT, api.FIND_COORDINATOR), errors.GroupAuthorizationFailedError),
        ((api.FETCH,), errors.TopicAuthorizationFailedError),
        ((api.FETCH,), errors.KafkaStorageError),
    ],
    ids=["the group is denied", "a topic is denied", "an error that aiokafka only logs"],
)
async def test_health_fails_while_the_broker_refuses_and_the_consumer_recovers(
    faulty, store, monkeypatch, requests, error
):
    monkeypatch.setattr("consumers.kafka.consumer.SILENCE_SECONDS", 3)
    kafka, proxy = faulty
    async with running(store, kafka) as health:
        kafka.produce("payments", payments(1))
        await until(lambda: credit(store) == 1)
        for each in requests:
            proxy.answer(each, topic=f"{kafka.name}.payments" if each == api.FETCH else None, error_code=error.errno)
        await until(lambda: health() == 503)
        kafka.produce("payments", payments(2))
        await asyncio.sleep(2.5)
        assert (health(), credit(store)) == (503, 1)
        proxy.lift()
        await until(lambda: credit(store) == 3 and health() == 200)


async def test_a_topic_that_was_unknown_when_the_group_formed_is_read_once_it_is_back(faulty, store):
    kafka, proxy = faulty
    kafka.produce("payments", payments(3))
    proxy.answer(api.METADATA, topic=f"{kafka.name}.payments", error_code=errors.UnknownTopicOrPartitionError.errno)
    async with running(store, kafka) as health:
        await until(lambda: health() == 503)
        proxy.lift()
        await until(lambda: credit(store) == 3 and health() == 200)


async def test_a_question_that_the_client_never_answers_does_not_stop_the_consumer(kafka, store, monkeypatch):
    answering, asked = AIOKafkaConsumer.committed, []

    async def committed(self, partition):
        asked.append(partition)
        return await (answering(self, partition) if len(asked) > 1 else asyncio.Future())

    monkeypatch.setattr(AIOKafkaConsumer, "committed", committed)
    monkeypatch.setattr("consumers.kafka.positions.CALL_SECONDS", 2)
    kafka.produce("payments", payments(2))
    assert (await until_idle(store, kafka)).applied == 2


async def test_a_denied_topic_for_rejections_holds_up_no_invoice(faulty, store):
    kafka, proxy = faulty
    denied = proxy.answer(
        api.PRODUCE, topic=f"{kafka.name}.rejected", error_code=errors.TopicAuthorizationFailedError.errno
    )
    store.ingest([b"{oops"])
    store.bill(date(2016, 7, 2))
    async with running(store, kafka):
        await until(lambda: denied.hits > 3 and b"ugovor_outbox_events 1.0" in store.metrics.exposition())
        assert list(store.metrics.health()[1]["troubles"]) == ["publishing rejected"]
    assert [x["data"]["number"][-1] for x in kafka.read("events") if x["type"] == "invoice.issued"] == ["1", "2", "3"]


async def test_no_single_message_blocks_its_partition(kafka, postgres_url, monkeypatch):
    def long(seed):
        return "".join(chr(0x10000 + (seed + n * n * 7919) % 0xFFFFF) for n in range(256))

    route = Router.route
    monkeypatch.setattr(Router, "route", lambda self, each: 1 / 0 if each.fact.id == "poison" else route(self, each))
    longest = signed(long(1), id=long(2), metering_point=long(3), customer_id=long(4), product=long(6)) | {
        "source": long(5)
    }
    kafka.produce("payments", [signed(), *payments(5), paid("2016-04-20", "9", id="poison"), longest, *payments(5)])
    with ugovor.connect(postgres_url) as service:
        result = await until_idle(service, kafka)
        assert (result.applied, result.rejected, credit(service)) == (12, 1, 10)
        assert "ZeroDivisionError" in service.inbox().messages[0].reason


async def test_the_official_sdk_sends_one_message_in_both_modes(kafka, store):
    attributes = {"id": "račun-1 100%25", "source": "test", "type": "payment.booked", "subject": "C-1"}
    data = paid("2016-04-20", "5")["data"]
    events = [
        CloudEvent({**attributes, "datacontenttype": "application/json"}, each)
        for each in (data, json.dumps(data).encode())
    ]
    records = [
        to_record(each) for each in events for to_record in (binding.to_binary_event, binding.to_structured_event)
    ]
    kafka.produce("payments", [(each.value, each.headers) for each in records])
    result = await until_idle(store, kafka)
    assert (result.applied, result.duplicate) == (1, 3)


def test_topics_keep_their_records_for_90_days(kafka):
    admin = AdminClient({"bootstrap.servers": kafka.address})
    (answer,) = admin.describe_configs([ConfigResource("topic", f"{kafka.name}.meter")]).values()
    assert answer.result(20)["retention.ms"].value == str(90 * 86_400_000)
