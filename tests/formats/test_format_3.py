"""A store and an export of format 3, with six made-up homes. The files are never written again.

They hold every type of event, and every kind of document as it was sent. One batch is still open.
"""

import gzip
import json
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

import ugovor
from infra.runtime import clock
from tests.support.pdfs import text_of
from tests.support.world import signed
from ugovor.scenarios import differences

HERE = Path(__file__).parent
EXPECTED = json.loads(gzip.decompress((HERE / "3.answers.json.gz").read_bytes()))
ON = date(2017, 10, 2)  # The day of its last billing run and its last sending run.


@pytest.fixture(autouse=True)
def _that_afternoon(monkeypatch, tmp_path):
    monkeypatch.setattr(clock, "now", lambda: datetime(2017, 10, 2, 14, tzinfo=UTC))
    monkeypatch.chdir(tmp_path)  # Its batches name their folders from here.


@pytest.fixture
def store(sqlite_url, tmp_path):
    (tmp_path / "store.db").write_bytes(gzip.decompress((HERE / "3.sqlite.gz").read_bytes()))
    with ugovor.connect(sqlite_url) as service:
        yield service


@pytest.fixture(params=["store", "export on sqlite", "export on postgres"])
def kept(request):
    if request.param == "store":
        yield request.getfixturevalue("store")
        return
    database = request.param.removeprefix("export on ")
    with ugovor.connect(request.getfixturevalue(f"{database}_url")) as service:
        service.import_log(HERE / "3.export.jsonl.gz")
        yield service


def differing(result, expected):
    return list(differences(result.model_dump(mode="json"), expected))


def test_it_gives_its_answers_and_its_books(kept):
    for each in EXPECTED["answers"]:
        assert differing(kept.show(each["contract_id"], ON), each) == []
    assert differing(kept.books(date(2016, 4, 1), ON), EXPECTED["books"]) == []
    assert kept.verify(digest=EXPECTED["digest"]).ok
    replayed = kept.replay()
    assert replayed.invoices and not replayed.differing


def test_what_was_sent_is_listed_and_prints_again_with_its_figures(kept):
    for contract_id, documents in EXPECTED["documents"].items():
        for found, expected in zip(kept.documents(contract_id), documents, strict=True):
            assert differing(found, expected) == []
    for each in EXPECTED["printed"]:
        text = text_of(kept.document_pdf(each["contract_id"], each["id"]))
        assert [figure for figure in each["figures"] if figure not in text] == []


def test_its_open_batch_is_confirmed_and_nothing_is_owed_again(kept):
    assert kept.bill(ON).issued == 0
    run = kept.send(ON, force=True, full=True)
    assert (run.totals, run.problems, run.in_open_batches) == ([], [], 2)

    (batch,) = kept.batches()
    assert not kept.sent(batch.name, ON).wrong_documents
    last = kept.documents("C-1")[-1]
    assert (last.kind, last.batch, last.sent_on) == ("invoices", batch.name, ON)

    run = kept.send(ON, force=True, full=True)
    assert (run.totals, run.problems, run.in_open_batches) == ([], [], 0)
    assert kept.verify(digest=EXPECTED["digest"]).ok


def test_it_has_what_is_kept_beside_the_log(kept):
    customer = kept.customer("C-2")
    assert (customer.email, customer.phone, customer.delivery) == ("nova@dom.example", "091 000 0000", "email")
    assert customer.mailing_address == "Poštanska 5, 31000 Osijek"
    assert "IBAN …0002" in [each.note for each in kept.history("C-2").events]
    assert kept.customer("C-6").name is None  # Erased.
    assert [each.reason for each in kept.protections("C-4")] == ["life support"]
    assert [(each.name, each.applied) for each in kept.taken_files()] == [("uplate.csv", 1)]
    assert [each.closed_as for each in kept.inbox("closed").messages] == ["dismissed", "assigned"]
    assert (kept.inbox().parked, kept.inbox().rejected) == (1, 1)
    kept.ingest([signed("C-parked", metering_point="parked")])
    assert kept.inbox().parked == 0


def test_the_store_has_what_no_export_has(store, tmp_path):
    assert store.authenticate(EXPECTED["token"]).label == "revizija"
    with closing(sqlite3.connect(tmp_path / "store.db")) as file:
        assert file.execute("SELECT contract_id FROM takeovers").fetchall() == [("C-1",)]
