"""Our tables as Croatian Excel needs them."""

import csv
import io
from datetime import datetime

import openpyxl
import pytest

from tests.support.cli import run
from tests.support.console import sign_in
from tests.support.world import fact
from ugovor.documents import excel

MAY = ("--from", "2016-05-01", "--to", "2016-05-31")


def cells(file, sheet=0):
    return list(openpyxl.load_workbook(file).worksheets[sheet].iter_rows())


def as_in_csv(cell):
    if cell.is_date:
        return str(cell.value.date())
    if cell.number_format == "#,##0.00":
        return f"{cell.value:.2f}"
    return "" if cell.value is None else str(cell.value)


@pytest.mark.parametrize(
    "command",
    [
        ("list", "--on", "2016-06-01"),
        ("list", "--aged", "--on", "2016-06-01"),
        ("search", "probna"),
        ("deadlines", "--on", "2016-06-01"),
        ("statement", "C-1", "--to", "2016-06-01"),
        ("suspensions", "--on", "2016-06-01"),
        ("invoices", *MAY),
        ("invoices", "--totals", *MAY),
        ("books", *MAY),
    ],
    ids=" ".join,
)
def test_every_csv_is_a_workbook_too(site, sqlite_url, tmp_path, command):
    site.given(fact("reminder.sent", "2016-05-18", channel="email"))
    expected = list(csv.reader(io.StringIO(run(sqlite_url, *command, "--csv").stdout)))
    assert run(sqlite_url, *command, "--excel", tmp_path / "out.xlsx").returncode == 0
    assert len(expected) > 1 and [list(map(as_in_csv, row)) for row in cells(tmp_path / "out.xlsx")] == expected


def test_the_console_gives_dates_numbers_and_text_as_such(client, tokens):
    sign_in(client, tokens["auditor"])
    assert "/books/invoices.xlsx" in client.get("/invoices?from=2016-05-01&to=2016-05-31").text
    header, first, _ = cells(io.BytesIO(client.get("/books/invoices.xlsx?from=2016-05-01&to=2016-05-31").content))
    row = {name.value: cell.value for name, cell in zip(header, first, strict=True)}
    assert (row["number"], row["issued_on"], row["amount"]) == ("0000000001", datetime(2016, 5, 2), 167.25)  # noqa: DTZ001
    assert row["address"] == "Probna 1, Čakovec"
    assert cells(io.BytesIO(client.get("/suspensions.xlsx").content))[0][0].value == "contract_id"


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "0100000001", "<r><t>a</t></r>", "<r>&</r>", "a\nb", " a & <b> "])
def test_users_text_stays_text(text):
    excel.write(file := io.BytesIO(), ["name"], [[text]])
    ((cell,),) = cells(file)[1:]
    assert (cell.value, cell.data_type) == (text, "s")


def test_rows_beyond_a_sheet_go_on_to_the_next(monkeypatch):
    monkeypatch.setattr(excel, "ROWS_ON_A_SHEET", 2)
    assert excel.write(file := io.BytesIO(), ["n"], [[1], [2], [3]]) == 3
    assert [[row[0].value for row in cells(file, sheet)] for sheet in (0, 1)] == [["n", 1, 2], ["n", 3]]


def test_it_writes_over_nothing_but_a_workbook(site, sqlite_url, tmp_path):
    refused = run(sqlite_url, "list", "--excel", tmp_path / "store.db")
    assert refused.returncode == 2 and "is not an xlsx workbook" in refused.stderr
    assert "cannot write" in run(sqlite_url, "list", "--excel", tmp_path / "no" / "such.xlsx").stderr
