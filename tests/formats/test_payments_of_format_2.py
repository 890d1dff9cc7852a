"""Format 2 took the three files in `2.files`, and left the store and the export beside them."""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from eventsourcing.persistence import StoredEvent

import ugovor
from infra.databases.urls import open_database
from infra.tables import migrations
from tests.support.bank import Money, as_entry, as_table, credit, outcome, reference
from tests.support.files import statement
from tests.support.world import signed

FILES = Path(__file__).parent / "2.files"


def copy_to_postgres(path, url, monkeypatch):
    with (
        monkeypatch.context() as released,
        closing(open_database(url)) as database,
        closing(sqlite3.connect(path)) as old,
    ):
        released.setattr(migrations, "MIGRATIONS", migrations.MIGRATIONS[:2])
        migrations.migrate(database)
        with database.writing() as tx:
            tx.append([StoredEvent(*row) for row in old.execute("SELECT * FROM stored_events ORDER BY rowid")], 1)
            tx.run("DELETE FROM counters")
            for table in ("counters", "messages", "contracts", "people", "inbox"):
                rows = old.execute(f"SELECT * FROM {table}")
                tx.insert(table, ", ".join(each[0] for each in rows.description), rows.fetchall())


@pytest.mark.parametrize("kept", ["store", "export"])
def test_its_payments_payouts_and_references_are_known(kept, url, tmp_path, monkeypatch):
    if kept == "store":
        (tmp_path / "store.db").write_bytes(gzip.decompress((FILES / "store.sqlite.gz").read_bytes()))
        if url.startswith("postgres"):
            copy_to_postgres(tmp_path / "store.db", url, monkeypatch)
    with ugovor.connect(url) as service:
        if kept == "export":
            service.import_log(FILES / "export.jsonl.gz")
        assert outcome(service.ingest_files(FILES / "table.csv", FILES / "statement.xml")) == {"duplicate": 8}
        assert credit(service) == 37

        service.ingest([signed("C-2", metering_point="2", payment_reference=reference("4400000505", "250901"))])
        assert credit(service, "C-2") == 10
        assert outcome(service.retry()) == {"applied": 1, "parked": 1}

        later = reference("2200000303", "251103")
        like_a_row = as_entry(Money(later, "B1"))
        returned = as_entry(Money(later, "B5", amount="4.00", day="2026-10-23"), "<RtrInf/>")
        (tmp_path / "statement").write_bytes(statement(like_a_row, returned, number=2))
        (tmp_path / "table").write_text(as_table(Money(payer="Ivo Probnić")), "utf-8")
        result = service.ingest_files(tmp_path / "statement", tmp_path / "table")
        assert outcome(result) == {"applied": 1, "parked": 2}
        assert credit(service) == 42
        assert service.verify().ok
