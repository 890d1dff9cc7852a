"""Small files of our own making, in the shapes that clerks and banks send."""

import html
import io
import zipfile
from datetime import UTC, date, timedelta
from unittest.mock import patch

import openpyxl
import xlwt

from consumers.files import read_file
from domain.metering.curves import quarter_starts
from domain.values.calendar import ZAGREB
from domain.values.phrases import Phrase, Several
from infra.errors import BadInput
from infra.words.english import Worded, said_by
from tests.support.english import english_in
from ugovor.words.languages import Wording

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


# The values of phrases that are the user's own text, and may be in any language.
_USERS_TEXT = ("name", "place", "heading", "other_heading", "headings", "cell", "account", "label", "product")


def _without_users_text(value):
    if isinstance(value, Several):
        return Several(tuple(map(_without_users_text, value.values)))
    if not isinstance(value, Phrase):
        return value
    values = []
    for name, each in value.values:
        is_users = name in _USERS_TEXT and not isinstance(each, Phrase)
        values.append((name, "…" if is_users else _without_users_text(each)))
    return Phrase(value.code, tuple(values))


def assert_has_croatian(*texts):
    for each in texts:
        assert isinstance(each, Worded), f"it has no phrase: {each}"
        in_croatian = Wording("hr").said(_without_users_text(each.phrase))
        assert english_in(html.escape(in_croatian)) == [] and "--" not in in_croatian, in_croatian


def ingest_checked(service, path, **options):
    """Every refusal, reader's reason, note and total on the way must have its Croatian."""
    reasons = []

    def read_and_keep_reasons(*arguments):
        for incoming in read_file(*arguments):
            if incoming.fault:
                reasons.append(incoming.fault)
            yield incoming

    try:
        with patch("consumers.jobs.file_intake.read_file", read_and_keep_reasons):
            result = service.ingest_files(path, **options)
    except BadInput as refusal:
        assert_has_croatian(said_by(refusal))
        raise
    assert_has_croatian(*reasons, *result.notes, *result.taken_for, *(each.what for each in result.totals))
    return result


def take(world, tmp_path, content, **options):
    path = tmp_path / "file"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return ingest_checked(world.service, path, **options)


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
