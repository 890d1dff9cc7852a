"""What earlier releases stored must open in this one. The files here are never written again."""

import gzip
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from eventsourcing.persistence import StoredEvent

import ugovor
from domain.events.account import PaymentBooked
from infra import codec
from infra.databases.urls import open_database
from infra.tables import migrations
from tests.support.cli import run
from tests.support.histories import scratch
from tests.support.world import paid, retraction, signed
from ugovor.scenarios import differences

HERE = Path(__file__).parent
# The one kept answer that a corrected rule changes. The cut of 3 July 2023 rested on reminders to the former holder,
# so its cost is not owed.
WITHOUT_THAT_COST = {"costs": "2.28", "outstanding": "1653.43"}
NEWER_FINDINGS = ("reading_overdue", "payment_before_handover")  # Format 2 did not look for these.


def assert_it_gives_its_answers(service):
    expected = json.loads((HERE / "1.answers.json").read_text("utf-8"))
    expected["answers"][1]["balance"] |= WITHOUT_THAT_COST
    for each in expected["answers"]:
        answer = service.show(each["contract_id"], date.fromisoformat(each["on"]))
        assert list(differences(answer.model_dump(mode="json"), each)) == []
    assert service.verify(digest=expected["digest"]).ok
    assert service.ingest([expected["message"]]).duplicate == 1
    assert service.eligibility("12345678903").contracts and service.inbox().parked == 1
    assert service.ingest([signed("C-parked", metering_point="parked")]).applied == 1 and service.inbox().parked == 0


def test_an_export_of_format_1(service):
    service.import_log(HERE / "1.export.jsonl.gz")
    assert_it_gives_its_answers(service)


@pytest.fixture
def old_store(sqlite_url, tmp_path):
    (tmp_path / "store.db").write_bytes(gzip.decompress((HERE / "1.sqlite.gz").read_bytes()))
    return sqlite_url


def test_a_sqlite_store_of_format_1(old_store):
    with ugovor.connect(old_store) as service:
        assert_it_gives_its_answers(service)


def test_a_backup_leaves_the_store_and_its_copy_in_their_format(old_store, tmp_path):
    assert run(old_store, "backup", tmp_path / "copy.db").returncode == 0
    for name in ("store.db", "copy.db"):
        with closing(sqlite3.connect(tmp_path / name)) as database:
            assert database.execute("SELECT value FROM counters WHERE name = 'format'").fetchall() == [(1,)]
    with ugovor.connect(f"sqlite:///{tmp_path}/copy.db") as service:
        assert_it_gives_its_answers(service)


@pytest.mark.parametrize("kept", ["store", "export"])
def test_format_2(kept, sqlite_url, tmp_path):
    """It has every type of event, mistakes taken back, free text, a closed inbox entry and the supplier's details."""
    expected = json.loads(gzip.decompress((HERE / "2.answers.json.gz").read_bytes()))
    if kept == "store":
        (tmp_path / "store.db").write_bytes(gzip.decompress((HERE / "2.sqlite.gz").read_bytes()))
    with ugovor.connect(sqlite_url) as service:
        if kept == "export":
            service.import_log(HERE / "2.export.jsonl.gz")
        for each in expected["answers"]:
            answer = service.show(each["contract_id"], date.fromisoformat(each["on"]))
            found = answer.model_dump(mode="json")
            found["findings"] = [x for x in found["findings"] if x["code"] not in NEWER_FINDINGS]
            assert list(differences(found, each)) == []
        books = service.books(date(2026, 11, 1), date(2026, 11, 30))
        assert list(differences(books.model_dump(mode="json"), expected["books"])) == []
        assert service.verify(digest=expected["digest"]).ok and not service.replay().differing
        assert service.supplier().phone == "0800 0000" and service.search("kupkinja dakovo")
        assert any(each.note for each in service.history("C-2026-5").events) and service.inbox("closed").messages


@pytest.fixture
def late_facts(sqlite_url, tmp_path):
    """Ten homes that format 1 billed while their facts came late, and what it knew of them."""
    (tmp_path / "store.db").write_bytes(gzip.decompress((HERE / "1.late-facts.sqlite.gz").read_bytes()))
    return json.loads(gzip.decompress((HERE / "1.late-facts.json.gz").read_bytes()))


def test_invoices_of_format_1_stand_and_one_run_corrects_them_to_what_is_owed(late_facts, sqlite_url):
    on = date.fromisoformat(late_facts["on"])

    def invoices(service):
        return {x: [[y.number, str(y.amount)] for y in service.show(x, on).invoices] for x in late_facts["invoices"]}

    def sums(service):
        return {each: sum(Decimal(amount) for _, amount in found) for each, found in invoices(service).items()}

    with ugovor.connect(sqlite_url) as service, scratch() as fresh:
        assert invoices(service) == late_facts["invoices"] and service.verify(digest=late_facts["digest"]).ok
        fresh.ingest(late_facts["messages"])
        fresh.bill(on)
        # The change: format 1 kept a billed stand-in, and did not split a billed period at a late reading.
        assert sums(service) != sums(fresh)
        assert set(service.bill(on).by_kind) == {"correction"} and service.bill(on).issued == 0
        assert sums(service) == sums(fresh)


@pytest.fixture
def format_1(late_facts, url, tmp_path, monkeypatch):
    """That store on each database. On PostgreSQL, its rows are copied into the tables of format 1."""
    if url.startswith("postgres"):
        with (
            monkeypatch.context() as released,
            closing(open_database(url)) as database,
            closing(sqlite3.connect(tmp_path / "store.db")) as old,
        ):
            released.setattr(migrations, "MIGRATIONS", migrations.MIGRATIONS[:1])
            migrations.migrate(database)
            with database.writing() as tx:
                tx.append([StoredEvent(*row) for row in old.execute("SELECT * FROM stored_events ORDER BY rowid")], 1)
                tx.run("DELETE FROM counters")
                for table in ("counters", "messages", "contracts", "people", "inbox", "tokens"):
                    rows = old.execute(f"SELECT * FROM {table}")
                    tx.insert(table, ", ".join(each[0] for each in rows.description), rows.fetchall())
    return url


KILLED_AT = """
import os, sys, ugovor
from infra.tables import migrations
def statements(every=migrations.MIGRATIONS[1]):
    yield from every[: int(sys.argv[2])]
    os.kill(os.getpid(), 9)
migrations.MIGRATIONS[1] = statements()
ugovor.connect(sys.argv[1])
"""


def test_format_1_migrates_whole_though_it_is_killed_and_its_messages_can_be_taken_back(format_1, late_facts):
    for statements in (3, 99):
        assert subprocess.run([sys.executable, "-c", KILLED_AT, format_1, str(statements)]).returncode == -9
    with ugovor.connect(format_1) as service:
        assert (
            service.verify(digest=late_facts["digest"]).ok and service.authenticate(late_facts["token"]).label == "bank"
        )
        assert service.ingest(late_facts["messages"]).duplicate == len(late_facts["messages"])
        assert len(service.search("kupac testni")) == len(late_facts["invoices"]) and service.search("1")
        assert service.ingest(retraction(x, id=f"not-{x['id']}") for x in late_facts["messages"]).applied == len(
            late_facts["messages"]
        )
        on = date.fromisoformat(late_facts["on"])
        service.bill(on)
        for contract in late_facts["invoices"]:
            answer = service.show(contract, on)
            assert (answer.status, sum(each.amount for each in answer.invoices)) == ("void", 0)
        assert service.verify(digest=late_facts["digest"]).ok


def test_a_migration_runs_once_and_whole_or_not_at_all(each_world, url, monkeypatch):
    each_world.given(signed())
    step = ["CREATE TABLE extras (text TEXT)", "INSERT INTO extras VALUES ('once')"]
    released = list(migrations.MIGRATIONS)
    monkeypatch.setattr(migrations, "MIGRATIONS", [*released, [*step, "SELECT nothing FROM nowhere"]])
    with pytest.raises(ugovor.StoreError):
        ugovor.connect(url)
    monkeypatch.setattr(migrations, "MIGRATIONS", [*released, step])
    for _ in range(2):
        with ugovor.connect(url) as service, service._store.database.reading() as tx:
            assert tx.rows("SELECT text FROM extras") == [("once",)] and service.count_contracts() == 1


def test_an_old_event_is_upcast_on_reading_and_keeps_its_hash(world, monkeypatch):
    world.given(signed(), paid("2016-04-20", "5"))
    with monkeypatch.context() as next_release:
        next_release.setattr(PaymentBooked, "VERSION", 2)
        next_release.setitem(codec.UPCASTERS, "payment.booked/1", lambda fact: fact | {"amount": "7.00"})
        codec.decoder_for.cache_clear()
        world.given(paid("2016-04-20", "1"))
        assert world.balance("2016-04-20", "credit") == ("8.00",) and world.service.verify().ok
    codec.decoder_for.cache_clear()
    with pytest.raises(ugovor.StoreError, match="newer release"):
        world.show("2016-04-20")
