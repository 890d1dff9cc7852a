import asyncio
import json
from datetime import date

import confluent_kafka
from aiokafka.consumer import fetcher

import ugovor
from consumers.kafka import storing
from infra.errors import StoreUnavailable
from tests.support.cli import run
from tests.support.servers import free_port
from tests.support.world import PERSON, paid, request, signed, tariffs
from ugovor import example


async def consume(service, kafka, **overrides):
    return await asyncio.wait_for(service.consume(until_idle=True, settings=kafka.settings(**overrides)), 90)


def credit(service):
    return service.show("C-1", date(2016, 4, 30)).balance.credit


async def test_the_example_through_kafka_gives_the_answers_of_the_file(kafka, sqlite_url):
    messages = [json.loads(line) for line in example.PORTFOLIO.read_text("utf-8").splitlines()]
    for topic, sources in {"crm": ("crm", "tariffs"), "meter": ("ods",), "payments": ("bank",)}.items():
        kafka.produce(topic, [each for each in messages if each["source"] in sources])
    with ugovor.connect(sqlite_url) as from_kafka, ugovor.connect("sqlite:///:memory:") as from_file:
        await consume(from_kafka, kafka)
        from_file.ingest_files(example.PORTFOLIO)
        for day in example.BILLING_DAYS:
            assert from_kafka.bill(day, allow_future=True) == from_file.bill(day, allow_future=True)
        for contract, on, _ in example.STORIES:
            assert from_kafka.show(contract, on) == from_file.show(contract, on)


async def test_bad_records_between_good_ones_in_every_mode_and_codec(kafka, postgres_url):
    def binary(message, value=None):
        headers = {f"ce_{name}": text for name, text in message.items() if name != "data"}
        return value or json.dumps(message["data"]).encode(), {**headers, "content-type": "application/json"}

    def good():
        return json.dumps(paid("2016-04-20", "1")).encode()

    nul = json.dumps(signed("C-2", customer=PERSON | {"name": "a\0b"})).encode()
    bad = [b"{oops", b"\xff\xfe{}", nul, b"", None, binary(paid("2016-04-20", "1"), b"{oops")]
    kafka.produce("crm", [signed(), *(each for one in bad for each in (one, good()))])
    kafka.produce("payments", [binary(paid("2016-04-20", "1")), (good(), {"trace": b"\xff", "none": None})])
    for codec in ("gzip", "snappy", "lz4", "zstd"):
        kafka.produce("payments", [good() for _ in range(50)], **{"compression.type": codec, "linger.ms": 100})
    with ugovor.connect(postgres_url) as service:
        await consume(service, kafka)
        await consume(service, kafka, kafka_group=f"{kafka.name}-again")
        assert credit(service) == 6 + 2 + 200
        origins = [each.origin for each in service.inbox("rejected").messages]
    published = kafka.read("rejected")
    assert len(origins) == len(bad) and sorted(each["data"]["origin"] for each in published) == sorted(origins)
    assert PERSON["oib"] not in json.dumps(published)


async def test_a_batch_that_the_store_fails_on_is_not_skipped(kafka, sqlite_url, monkeypatch):
    kafka.produce("payments", [signed(), *(paid("2016-04-20", "1") for _ in range(30))])
    calls, take = [], storing.take

    def failing(appender, items):
        calls.append(len(items))
        if len(calls) in (2, 3):
            raise StoreUnavailable("away") if len(calls) == 2 else RuntimeError("a bug")
        take(appender, items)

    monkeypatch.setattr(storing, "take", failing)
    with ugovor.connect(sqlite_url) as service:
        result = await consume(service, kafka, kafka_batch_size=10)
        assert (credit(service), result.applied, result.rejected) == (30, 31, 0) and len(calls) >= 6


async def test_what_follows_is_published_in_order_once_and_a_rebuild_repeats_nothing(kafka, sqlite_url, monkeypatch):
    monkeypatch.setattr("infra.runtime.clock.today", lambda: date(2016, 5, 16))
    with ugovor.connect(sqlite_url) as service:
        service.ingest([*tariffs(), signed(), request("2016-05-14")])
        service.bill(date(2016, 5, 2))
        service.ingest([request("2016-05-15", "supplier_switch", switch_on="2016-06-10")])
        await consume(service, kafka)
        service.rebuild()
        await consume(service, kafka, kafka_group=f"{kafka.name}-again")
    events = kafka.read("events")
    assert [each["type"] for each in events] == ["end_date.set", "invoice.issued", "end_date.changed", "finding.raised"]
    assert events[2]["data"] == {
        "contract_id": "C-1",
        "before": "2016-06-30",
        "ends_on": "2016-06-09",
        "ground": "supplier_switch",
    }


def test_an_absent_broker_and_a_missing_topic_are_named(kafka, sqlite_url):
    absent = run(sqlite_url, "consume", UGOVOR_KAFKA_BOOTSTRAP=f"127.0.0.1:{free_port()}")
    assert absent.returncode == 2 and "cannot use the Kafka broker at 127.0.0.1" in absent.stderr
    env = kafka.env | {"UGOVOR_KAFKA_TOPICS": f"{kafka.name}.new"}
    missing = run(sqlite_url, "consume", **env)
    assert missing.returncode == 2 and f"missing the topics {kafka.name}.new" in missing.stderr
    assert f"{kafka.name}.new: created" in run(sqlite_url, "topics", **env).stdout


async def test_records_of_aborted_transactions_are_not_read(kafka, sqlite_url, monkeypatch):
    producer = confluent_kafka.Producer({"bootstrap.servers": kafka.address, "transactional.id": kafka.name})
    producer.init_transactions(10)
    for amount, finish in (("100", producer.abort_transaction), ("1", producer.commit_transaction)):
        producer.begin_transaction()
        producer.produce(f"{kafka.name}.payments", json.dumps(paid("2016-04-20", amount)), "C-1")
        producer.flush(10)
        finish(10)
    producer.close()
    original = fetcher.PartitionRecords.__init__

    def with_aborted_list(self, partition, records, aborted, offset, *rest):
        """Tansu leaves the list of aborted transactions out of its answers, so the test fills it in."""
        original(self, partition, records, aborted or [(each, 0) for each in range(20) if offset == 0], offset, *rest)

    monkeypatch.setattr(fetcher.PartitionRecords, "__init__", with_aborted_list)
    with ugovor.connect(sqlite_url) as service:
        service.ingest([signed()])
        await consume(service, kafka)
        assert credit(service) == 1
