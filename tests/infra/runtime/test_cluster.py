"""Jobs on a real Dask scheduler, on loopback."""

import os
import subprocess
import sys
from datetime import date

import psutil
import pytest
from distributed import Client

import ugovor
from projections.dossiers import chunks
from tests.support import dask
from tests.support.cli import run
from tests.support.servers import free_port, wait_for
from tests.support.world import World, portfolio

ON = date(2016, 6, 2)


def test_a_worker_is_killed_in_mid_run_and_wrong_workers_are_refused(postgres, postgres_url, monkeypatch, tmp_path):
    with dask.cluster(postgres_url, 2) as cluster, postgres.database() as other:
        monkeypatch.setenv("UGOVOR_CLUSTER", cluster.address)
        monkeypatch.setattr(chunks, "ON_A_CLUSTER", 10)
        with ugovor.connect(postgres_url) as service, ugovor.connect(other) as elsewhere:
            World(service).given(*portfolio(200))
            assert service.bill(ON, progress=lambda done: done and cluster.workers[0].kill()).issued == 400
            issued = list(service.invoices(ON, ON))
            assert [int(each.number) for each in issued] == list(range(1, 401))
            assert len({(each.contract_id, each.first_day) for each in issued}) == 400
            assert service.verify().ok and not service.replay().differing and service.bill(ON, full=True).issued == 0
            assert service.books(ON, ON).closing == sum(each.amount for each in issued)
            with pytest.raises(ugovor.Refused, match="another store"):
                elsewhere.bill(ON)
            monkeypatch.setattr("infra.runtime.cluster.release", lambda: 7)
            with pytest.raises(ugovor.Refused, match="another release"):
                service.bill(ON)


def test_sqlite_and_an_absent_scheduler_are_refused(sqlite_url, postgres_url):
    for url, words in ((sqlite_url, "needs PostgreSQL"), (postgres_url, "no Dask scheduler answers")):
        done = run(url, "bill", UGOVOR_CLUSTER=f"tcp://127.0.0.1:{free_port()}")
        assert done.returncode == 2 and words in done.stderr


def test_a_killed_command_leaves_no_process_behind(sqlite_url):
    with ugovor.connect(sqlite_url) as service:
        World(service).given(*portfolio(2_000))
    env = os.environ | {"UGOVOR_DATABASE_URL": sqlite_url, "UGOVOR_WORKERS": "2"}
    with psutil.Popen([sys.executable, "-m", "ugovor", "bill"], env=env, stderr=subprocess.DEVNULL) as command:
        wait_for(lambda: len(command.children()) >= 3)
        children = command.children()
        command.kill()
    wait_for(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in children))


def test_a_worker_that_is_paused_at_its_memory_limit_is_named(postgres_url, monkeypatch):
    with dask.cluster(postgres_url, 1, "--memory-limit", "20MB") as cluster, Client(cluster.address) as client:
        wait_for(lambda: [each["status"] for each in client.scheduler_info()["workers"].values()] == ["paused"])
        monkeypatch.setenv("UGOVOR_CLUSTER", cluster.address)
        monkeypatch.setattr("infra.runtime.cluster.WORKERS_SECONDS", 1)
        with ugovor.connect(postgres_url) as service:
            World(service).given(*portfolio(2))
            with pytest.raises(ugovor.StoreUnavailable, match="paused at its memory limit"):
                service.bill(ON)
