"""Locks, failovers, erasure on PostgreSQL, and the manual's ways to back up and to follow the log."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import psycopg
import pytest
from fastapi.testclient import TestClient

import ugovor
from infra.databases import postgres_scrubbing
from infra.tables import positions
from tests.support import manual
from tests.support.cli import run, run_json
from tests.support.servers import wait_for
from tests.support.world import PERSON, World, day, paid, retraction, signed
from ugovor.web import create_app


def admin(url):
    return psycopg.connect(url, autocommit=True)


def test_a_hung_writer_loses_the_lock(postgres_url, monkeypatch):
    monkeypatch.setenv("UGOVOR_LOCK_SECONDS", "1")
    with ugovor.connect(postgres_url) as hung, ugovor.connect(postgres_url) as other:
        with pytest.raises(ugovor.StoreUnavailable), hung._store.appending():
            assert other.ingest([signed()]).applied == 1
        assert hung.count_contracts() == 1


def test_a_writer_that_hangs_in_the_middle_of_sending_is_ended_by_one_that_waits(postgres_url, monkeypatch):
    monkeypatch.setenv("UGOVOR_LOCK_SECONDS", "1")
    with ugovor.connect(postgres_url) as hung, ugovor.connect(postgres_url) as other:

        def hang():
            with hung._store.database.writing() as tx, tx.connection.cursor().copy("COPY notes FROM STDIN"):
                with pytest.raises(ugovor.StoreUnavailable, match="lock timeout"):
                    other.ingest([signed()])
                assert other.ingest([signed()]).applied == 1

        with pytest.raises(ugovor.StoreUnavailable):
            hang()
        assert other.count_contracts() == 1


def test_waiting_writers_starve_no_reader_and_health_tells_of_them(url, monkeypatch):
    monkeypatch.setenv("UGOVOR_LOCK_SECONDS", "2")
    with ugovor.connect(url) as service, ugovor.connect(url) as holder, ThreadPoolExecutor(60) as pool:
        service.ingest([signed()])
        headers = {"Authorization": f"Bearer {service.create_token('operator')}"}
        with TestClient(create_app(service), headers=headers) as client:
            with holder._store.database.writing(is_long=True):
                posts = [pool.submit(client.post, "/v1/messages", json=paid("2016-04-20", "1")) for _ in range(60)]
                wait_for(lambda: client.get("/healthz").status_code == 503)
                assert client.get("/v1/contracts/C-1").status_code == 200 and not any(x.done() for x in posts)
            assert {each.result().status_code for each in posts} == {200} and client.get("/healthz").status_code == 200


def test_a_read_only_server_gives_503_and_fails_health_until_it_can_be_written_again(postgres_url):
    with ugovor.connect(postgres_url) as service, admin(postgres_url) as connection:
        client = TestClient(
            create_app(service), headers={"Authorization": f"Bearer {service.create_token('operator')}"}
        )
        name = connection.info.dbname
        connection.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
        connection.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s AND pid <> "
            "pg_backend_pid()",
            [name],
        )
        assert client.post("/v1/messages", json=signed()).status_code == 503
        assert "read-only" in client.get("/healthz").text
        connection.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")
        wait_for(lambda: client.get("/healthz").status_code == 200)
        assert client.post("/v1/messages", json=signed()).json()["applied"] == 1


@pytest.fixture
def erasable(postgres_url):
    with ugovor.connect(postgres_url) as service:
        service.ingest([signed(), retraction(signed())])
        yield service


def is_in_a_file(url):
    with admin(url) as connection:
        connection.execute("CHECKPOINT")
        ((content,),) = connection.execute("SELECT pg_read_binary_file(pg_relation_filepath('people'))")
        return PERSON["name"].encode() in content


@pytest.mark.parametrize(
    ("dump", "words"), [("SELECT 1", "older transaction"), ("LOCK people IN ACCESS SHARE MODE", "holds a lock")]
)
def test_erasure_says_so_while_the_files_still_hold_the_name(erasable, postgres_url, monkeypatch, dump, words):
    monkeypatch.setattr(postgres_scrubbing, "SNAPSHOT_WAIT_SECONDS", 0.3)
    monkeypatch.setattr(postgres_scrubbing, "LOCK_WAIT_SECONDS", 0.3)
    with admin(postgres_url) as other:
        other.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
        other.execute(dump)
        with pytest.raises(ugovor.StoreUnavailable, match=f"not yet from their files.*{words}"):
            erasable.erase("K-C-1")
        assert is_in_a_file(postgres_url)
    monkeypatch.undo()
    erasable.erase("K-C-1")
    assert not is_in_a_file(postgres_url)


def test_the_manuals_grants_are_enough_for_all_but_erasure(erasable, postgres_url):
    role = f"service_{uuid4().hex[:8]}"
    with admin(postgres_url) as connection:
        connection.execute(f"CREATE ROLE {role} LOGIN")
        connection.execute(manual.blocks("backups.md", "sql")[0].replace("ugovor_service", role))
    with ugovor.connect(postgres_url.replace("//postgres", f"//{role}")) as service:
        World(service).given(signed("C-2", metering_point="2")).bill("2016-05-02")
        assert service.verify().ok and service.authenticate(service.create_token("auditor"))
        with pytest.raises(ugovor.Refused, match="owner"):
            service.erase("K-C-1")
        assert service.customer("C-1").name == PERSON["name"]


def test_the_manuals_backup_and_restore_keep_tokens_and_positions(postgres, url, tmp_path):
    back_up, restore, dump, load = manual.blocks("backups.md", "sh")
    url = url.replace("store.db", "ugovor.db")
    with postgres.database() as empty:
        env = {"tools": postgres.tools, "UGOVOR_DATABASE_URL": url, "EMPTY_DATABASE_URL": empty}
        with ugovor.connect(url) as service:
            token = World(service).given(signed()).bill("2016-05-02").service.create_token("auditor")
            with service._store.database.writing() as tx:
                positions.put(tx, [positions.Position("group", "topic", 0, 7)])
            manual.shell(back_up if url.startswith("sqlite") else dump, tmp_path, **env)
            service.bill(day("2016-06-02"))
        manual.shell(restore if url.startswith("sqlite") else load, tmp_path, **env)
        with ugovor.connect(url if url.startswith("sqlite") else empty) as service:
            assert service.authenticate(token) and service.positions().positions[0].next_offset == 7
            assert service.bill(day("2016-06-02")).issued == 1 and service.show("C-1").invoices[-1].number.endswith("2")


def test_a_copy_of_a_file_in_use_and_a_mistyped_path_are_warned_of(world, tmp_path):
    copy = f"sqlite:///{shutil.copy(tmp_path / 'store.db', tmp_path / 'copy.db')}"
    assert "-wal" in run_json(copy, "verify")["warnings"][0] and "whole" not in run(copy, "verify").stdout
    assert "holds no events" in run(f"sqlite:///{tmp_path}/stor.db", "bill").stderr


def test_the_manuals_follower_is_woken_by_each_append(postgres_url):
    with ugovor.connect(postgres_url) as service:
        world = World(service).given(signed()).bill("2016-05-02")
        command, env = (
            [sys.executable, "-c", manual.blocks("kafka.md", "python")[1]],
            {**os.environ, "UGOVOR_DATABASE_URL": postgres_url},
        )
        with (
            subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as follower,
            ThreadPoolExecutor() as pool,
        ):
            try:
                assert follower.stdout.readline().endswith("contract/C-1 0000000001\n")
                time.sleep(0.5)  # It has caught up, and listens.
                world.bill("2016-06-02")
                assert pool.submit(follower.stdout.readline).result(20).endswith("0000000002\n")
            finally:
                follower.kill()


def test_kafka_keeps_its_records_when_its_container_goes():
    kafka = (manual.ROOT / "compose.yaml").read_text().partition("\n  postgres:")[0]
    assert '"kafka:/var/lib/kafka/data"' in kafka and "KAFKA_LOG_DIRS: /var/lib/kafka/data" in kafka
