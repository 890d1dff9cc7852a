"""Damaged files end in a result or in a clear refusal."""

import gzip
import io
import json
import zipfile
from datetime import date
from pathlib import Path
from random import Random

import pytest

import ugovor
from tests.support.cli import json_lines
from tests.support.files import CURVE_HEADER, curve_rows, entry, statement, take, text, transaction, xls, xlsx
from tests.support.histories import History
from tests.support.world import signed

ROUNDS = 100
FOLDER = Path(__file__).parent / "samples"
TABLE = [
    ["OMM", "Datum", "Tarifa 1", "Tarifa 2", "Opis"],
    *([100000001, f"{n}.04.2016.", f"1.20{n},5", n, "ODS"] for n in range(1, 9)),
]
SAMPLES = {
    "lines": json_lines(History(5).messages).encode(),
    "array": json.dumps(History(5).rare_messages(), indent=1).encode(),
    "gzip": gzip.compress(text(TABLE).encode(), mtime=0),
    "table": text(TABLE).encode(),
    "wide table": text(TABLE).encode("utf-16"),
    "curve": text([CURVE_HEADER, *curve_rows(date(2026, 10, 25))]).encode(),
    "xlsx": xlsx(TABLE),
    "xls": xls(TABLE),
    "ods": (FOLDER / "readings.ods").read_bytes(),
    "contracts": (FOLDER / "contracts.csv").read_bytes(),
    "payments": (FOLDER / "payments.csv").read_bytes(),
    "balances": b"contract,date,amount,due_on,invoice\nC-1,2016-04-30,10.50,2016-04-15,R-1\n",
    "instalments": b"contract,first_day,last_day,total,vat_percent\nC-1,2016-04-01,2016-04-30,12.50,25\n",
    "usage": b"contract,first_day,last_day,vt,nt\nC-1,2016-01-01,2016-03-31,600,300\n",
    "zip": (FOLDER / "statements.zip").read_bytes(),
    "charges": (FOLDER / "return-with-fee.xml").read_bytes(),
    "balanced statement": (FOLDER / "statement-3-gap-and-short.xml").read_bytes(),
    "a part of xlsx": None,
    "a part of ods": None,
    "statement": statement(
        entry("15", transaction("1", "10"), transaction("2", "5")), entry("3", day="<DtTm>2026-01-01T10:00:00Z</DtTm>")
    ),
}
SPICE = [
    b'"',
    b"\0",
    b"\xff",
    b"\n",
    b"\r",
    b";",
    b",",
    b"-",
    b"9" * 30,
    b"e999",
    b"{",
    b"]",
    b"<",
    b"&",
    b"\\",
    "²".encode(),
    b"null",
]


def damaged(data, random):
    data = bytearray(data)
    for _ in range(random.choice([1, 2, 8, 30])):
        at = random.randrange(len(data) + 1)
        data[at : at + random.choice([0, 1, 1, 5])] = random.choice(
            [*SPICE, b"", random.randbytes(1), b"%d" % random.randrange(99)]
        )
    return bytes(data[: random.choice([None, None, None, random.randrange(len(data) + 1)])])


def with_damaged_part(workbook, random):
    source, file = zipfile.ZipFile(io.BytesIO(workbook)), io.BytesIO()
    victim = random.choice(
        [*source.namelist(), *[x for x in source.namelist() if x.endswith(("sheet1.xml", "content.xml"))] * 12]
    )
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, damaged(source.read(name), random) if name == victim else source.read(name))
    return file.getvalue()


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_damaged_file_never_crashes_a_reader(world, tmp_path, sample):
    world.given(signed())
    random, reasons = Random(sample), []
    for _ in range(ROUNDS):
        try:
            content = (
                damaged(SAMPLES[sample], random)
                if SAMPLES[sample]
                else with_damaged_part(SAMPLES[sample.split()[-1]], random)
            )
            reasons += map(str, take(world, tmp_path, content).problems)
        except ugovor.BadInput as refusal:
            reasons.append(str(refusal))
    assert reasons and all(str(tmp_path) in each for each in reasons)
    world.service.bill(date(2026, 1, 1), dry_run=True)
    assert all(each.status != "unreadable" for each in world.service.contracts())
