"""Small files of our own making, in the shapes that clerks and banks send."""

import io
import zipfile
from datetime import UTC, date, timedelta

import openpyxl
import xlwt

from domain.metering.curves import quarter_starts
from domain.values.calendar import ZAGREB

CURVE_HEADER = [
    "Mjerno mjesto",
    "Datum",
    "Vrijeme",
    "OBIS",
    "Brojilo",
    "Konstanta",
    "Vrijednost snaga",
    "Vrijednost energija",
    "Status",
]


def take(world, tmp_path, content, **options):
    path = tmp_path / "file"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return world.service.ingest_files(path, **options)


def text(rows, delimiter=";"):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def xlsx(*sheets, titles=()):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = workbook.create_sheet() if number else workbook.active
        if titles:
            sheet.title = titles[number]
        for row in rows:
            sheet.append(row)
    workbook.save(file)
    return file.getvalue()


def xls(rows):
    workbook, file = xlwt.Workbook(), io.BytesIO()
    sheet, as_day = workbook.add_sheet("List1"), xlwt.easyxf(num_format_str="d.m.yyyy")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell, *[as_day] * isinstance(cell, date))
    workbook.save(file)
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def curve_rows(day, kwh=lambda index: (index + 1) / 1000, obis="A+"):
    rows = []
    for index, start in enumerate(quarter_starts(day)):
        end = (start.astimezone(UTC) + timedelta(minutes=15)).astimezone(ZAGREB)
        values = (f"{kwh(index) * times:.3f}".replace(".", ",") for times in (4, 1))
        rows.append(["0100000001", f"{end:%d.%m.%Y}", f"{end:%H:%M:%S}", obis, "77", "1", *values, "0"])
    return rows


def transaction(reference, amount=None):
    amount = f'<AmtDtls><TxAmt><Amt Ccy="EUR">{amount}</Amt></TxAmt></AmtDtls>' if amount else ""
    payer = "<RltdPties><Dbtr><Pty><Nm>Probna Uplatiteljica Čačić</Nm></Pty></Dbtr></RltdPties>"
    remittance = f"<RmtInf><Strd><CdtrRefInf><Ref>{reference}</Ref></CdtrRefInf></Strd></RmtInf>"
    return f"<TxDtls>{amount}{payer}{remittance}</TxDtls>"


def entry(amount, *transactions, direction="CRDT", status="<Cd>BOOK</Cd>", reversal="false", day="<Dt>2026-10-21</Dt>"):
    return (
        f'<Ntry><Amt Ccy="EUR">{amount}</Amt><CdtDbtInd>{direction}</CdtDbtInd><RvslInd>{reversal}</RvslInd>'
        f"<Sts>{status}</Sts><BookgDt>{day}</BookgDt><ValDt><Dt>2026-10-23</Dt></ValDt>"
        f"<NtryDtls>{''.join(transactions)}</NtryDtls></Ntry>\n"
    )


def statement(*entries, version="08", encoding="UTF-8", number=1):
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\n'
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.{version}">'
        f"<BkToCstmrStmt><Stmt><Id>{number}</Id>"
        f"<Acct><Id><IBAN>HR1210010051863000160</IBAN></Id></Acct>\n{''.join(entries)}</Stmt></BkToCstmrStmt></Document>"
    ).encode(encoding)
