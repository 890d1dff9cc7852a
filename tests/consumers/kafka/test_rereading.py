"""Without a position, reading starts at the earliest record, and what is read again changes nothing."""

import asyncio
import json
from types import SimpleNamespace

import pytest

import ugovor
from consumers.kafka.storing import store_records
from infra import event_log
from tests.support import proxy as api
from tests.support.cli import run
from tests.support.consuming import credit, payments, until_idle
from tests.support.world import fact, message, paid, retraction, signed, tariffs

HER = {"name": "Đurđica Šarić", "oib": "00000000010", "address": "Žitna 7, Čabar"}


async def test_a_backup_from_before_the_first_batch_gets_every_payment(faulty, postgres, postgres_url, tmp_path):
    kafka, _ = faulty
    with ugovor.connect(postgres_url) as service:
        service.ingest([signed()])
        postgres.dump(postgres_url, tmp_path / "dump")
        kafka.produce("payments", payments(7))
        kafka.commit("payments", 7)
    postgres.restore(postgres_url, tmp_path / "dump")
    with ugovor.connect(postgres_url) as restored:
        assert (await until_idle(restored, kafka)).applied == 7 and credit(restored) == 7
        assert [each.kind for each in restored.positions().incidents] == ["store_behind"]


def test_records_that_are_gone_are_a_gap_unless_the_operator_asks_to_start_later(faulty, tmp_path):
    kafka, proxy = faulty
    late_url = f"sqlite:///{tmp_path}/late.db"
    for count in (3, 2):
        kafka.produce("payments", payments(count))
    kafka.commit("payments", 5)
    kafka.commit("payments", 5, "unasked")
    kafka.produce("payments", payments(2))
    proxy.answer(api.LIST_OFFSETS, topic=f"{kafka.name}.payments", offset=lambda offset: offset or 3)
    assert run(late_url, "positions", "--start-at-committed", **kafka.env).returncode == 0
    with ugovor.connect(late_url) as late:
        with pytest.raises(ugovor.Refused, match="none was changed"):
            late.start_at_committed(kafka.settings())
        assert asyncio.run(until_idle(late, kafka)).parked == 2 and late.positions().incidents == []
    with ugovor.connect("sqlite:///:memory:") as unasked:
        assert asyncio.run(until_idle(unasked, kafka, kafka_group="unasked")).parked == 4
        assert "up to 2 are gone" in unasked.metrics.health()[1]["troubles"]["gap"]


def a_troubled_history():
    """It ends with the contract void, so that its customer can be erased."""
    hers = signed(customer=HER)
    wrong_payment = paid("2016-04-20", "50", "C-2")
    moved = message("customer.changed", "C-later", "2016-04-10", channel="email", customer=HER)
    return [
        *tariffs(),
        hers,
        signed("C-2", metering_point="2"),
        fact("complaint.filed", "2016-04-11", about="other", channel="email", text="Moj pas Floki"),
        wrong_payment,
        retraction(wrong_payment),
        signed("C-3", customer=HER, tariff_model="plavi"),
        json.dumps(HER, ensure_ascii=False).encode("cp1250"),
        moved,
        moved,
        paid("2016-04-20", "5", "ref:1") | {"payer": "ĐURĐICA ŠARIĆ"},
        paid("2016-04-20", "7", "C-later", id="parked"),
        paid("2016-04-20", "much", "C-2", id="to-mend"),
        b"{oops",
        retraction(hers),
    ]


def clear_up(service):
    """What clerks do to that history. The contract that parked messages waited for comes last."""
    entries = {each.id: service.inbox_entry(each.id).content for each in service.inbox().messages}

    def entry_with(text):
        (entry_id,) = [entry_id for entry_id, content in entries.items() if text in content]
        return entry_id

    for text in ("{oops", '"parked"', '"signed-C-3"'):
        service.dismiss(entry_with(text), reason="not ours")
    to_mend = entry_with('"to-mend"')
    assert service.retry(to_mend, replacement=entries[to_mend].replace("much", "9").encode()).applied == 1
    assert service.erase("K-C-1").inbox_entries == 4
    service.retry()
    service.ingest([signed("C-later", metering_point="3")])


def contents(service):
    with service._store.database.reading() as tx:
        tables = {table: tx.rows(f"SELECT * FROM {table} ORDER BY 1, 2") for table in ("people", "notes", "inbox")}
        return event_log.last_position(tx), tables


async def test_reading_everything_again_brings_nothing_back_and_publishes_nothing(faulty, postgres_url):
    kafka, _ = faulty
    history = a_troubled_history()
    kafka.produce("crm", history)
    with ugovor.connect(postgres_url) as service:
        await until_idle(service, kafka)
        rejections = service.inbox().rejected
        clear_up(service)
        before = contents(service)
        erased_ones = [each for each in history if isinstance(each, dict) and each["subject"] in ("C-1", "C-3")]
        erased_ones += [each for each in history if isinstance(each, dict) and each["type"] == "customer.changed"]
        kafka.produce("meter", erased_ones)  # Their producer sends them once more.
        result = await until_idle(service, kafka, kafka_group=f"{kafka.name}-again")
        assert contents(service) == before and result.duplicate == len(history) + len(erased_ones)
    assert not any(trace in str(before) for trace in (HER["oib"], "Floki", "Šarić"))
    published = [each["id"] for each in kafka.read("rejected")]
    assert len(set(published)) == len(published) == rejections


def take(service, values):
    """As the records of one partition, from its start."""
    records = []
    for offset, value in enumerate(values):
        raw = value if isinstance(value, bytes) else json.dumps(value).encode()
        records.append(SimpleNamespace(topic="crm", partition=0, offset=offset, value=raw, headers=()))
    return store_records(service._store, records, lambda tx: None)


def test_an_imported_store_knows_its_repeats_and_takes_other_records_at_their_offsets(service, tmp_path):
    history = a_troubled_history()
    del history[-7]  # An export does not tell of the second copy of a parked message.
    take(service, history)
    clear_up(service)
    service.export(tmp_path / "log")
    with ugovor.connect("sqlite:///:memory:") as imported:
        imported.import_log(tmp_path / "log")
        before = contents(imported)
        assert take(imported, history) == {"duplicate": len(history)} and contents(imported) == before
        for store in (service, imported):  # The topic was made anew.
            assert take(store, [paid("2016-04-20", "1", "C-2") for _ in history]) == {"applied": len(history)}
