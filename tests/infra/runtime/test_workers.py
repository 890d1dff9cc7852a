import tomllib
from datetime import date
from pathlib import Path

import pytest

import ugovor
from infra.errors import StoreUnavailable
from projections.dossiers import chunks
from tests.support.histories import scratch
from tests.support.servers import die
from ugovor.example.generator import generate


def test_worker_processes_give_the_answers_of_one_process(url, monkeypatch):
    monkeypatch.setenv("UGOVOR_WORKERS", "2")
    with scratch() as alone, ugovor.connect(url) as helped:
        generate(alone, 60, months=7)
        monkeypatch.setattr(chunks, "WORTH_WORKERS", 20)
        monkeypatch.setattr(chunks, "CONTRACTS_AT_ONCE", 7)
        generate(helped, 60, months=7)
        assert helped._store.workers.started and helped.verify().ok and helped.replay().differing == 0
        monkeypatch.undo()
        on = date(2026, 11, 30)
        listed = list(alone.contracts(on))
        assert listed == list(helped.contracts(on)) and len(listed) == 60 and not any(each.findings for each in listed)
        assert helped.show("G-0000059", on).invoices == alone.show("G-0000059", on).invoices != []


def test_a_worker_that_dies_is_reported_and_replaced(sqlite_url, monkeypatch):
    monkeypatch.setenv("UGOVOR_WORKERS", "1")
    with ugovor.connect(sqlite_url) as service:
        workers = service._store.workers
        with pytest.raises(StoreUnavailable, match="worker process ended"):
            list(workers.map(die, [()]))
        assert list(workers.map(getattr, [("name",)])) == ["Store"]


def test_the_other_workers_are_ended_without_pgrep(sqlite_url, monkeypatch):
    """loky needs `psutil` for that, and a slim image has no `pgrep`."""
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text("utf-8"))["project"]
    assert any(each.startswith("psutil") for each in project["dependencies"])
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("UGOVOR_WORKERS", "2")
    with ugovor.connect(sqlite_url) as service, pytest.raises(StoreUnavailable, match="worker process ended"):
        list(service._store.workers.map(die, [()]))
