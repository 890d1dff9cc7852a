"""What a file was taken for, with its counts and sums."""

from datetime import date
from pathlib import Path

import pytest

from tests.support.files import CURVE_HEADER, curve_rows, entry, statement, take, text, transaction, xlsx, zipped
from ugovor.words.languages import Wording

BASE = Path(__file__).parent / "samples" / "base.jsonl"
READINGS = [["OMM", "Datum", "JT"], ["1", "31.01.2026.", "10"], ["1", "28.02.2026.", "20"]]
PAYMENTS = [["Ugovor", "Datum", "Iznos"], ["C-1", "03.03.2026.", "5,00"]]


def test_each_sheet_and_member_says_what_it_was_taken_for(world, tmp_path):
    days = [entry("5.00", transaction("1"), day=f"<Dt>2026-03-0{day}</Dt>") for day in (4, 3)]
    curve = text([CURVE_HEADER, *curve_rows(date(2026, 3, 3))])
    content = zipped(a=BASE.read_bytes(), b=statement(*days), c=xlsx(READINGS, PAYMENTS, titles="xy"), d=curve)
    result = take(world, tmp_path, content, dry_run=True)
    assert [each.removeprefix(str(tmp_path / "file")) for each in result.taken_for] == [
        "[a]: messages",
        "[b]: a bank statement (camt.053) of account HR1210010051863000160, booked from 2026-03-03 to 2026-03-04",
        "[c][x]: a table of readings",
        "[c][y]: a table of payments",
        "[d]: a load curve",
    ]
    assert {"readings: 4", "payments: 3, 15.00 EUR", "days of load curves: 1"} <= set(map(str, result.totals))
    assert "taken_for" not in result.model_dump()


@pytest.mark.parametrize(
    ("table", "content", "total", "in_croatian"),
    [
        (None, text(READINGS), "readings: 2", ("tablica očitanja", "očitanja")),
        (
            "reminders",
            "Ugovor;Datum;Kanal;Iznos\nC-1;3.3.2026.;pošta;5,00\nC-2;3.3.2026.;pošta;\n",
            "reminders: 2, 5.00 EUR",
            ("tablica opomena", "opomene"),
        ),
        (
            "suspensions",
            "OMM;Datum;Razlog\n1;3.3.2026.;ostalo\n",
            "suspensions: 1",
            ("tablica obustava", "obustave"),
        ),
    ],
)
def test_every_table_has_its_count_and_its_sum(world, tmp_path, table, content, total, in_croatian):
    world.service.ingest_files(BASE)
    result = take(world, tmp_path, content, table=table)
    assert [str(each) for each in result.totals] == [total]
    assert tuple(map(Wording("hr").said, (*result.taken_for, result.totals[0].what))) == in_croatian
