"""Files to download: tables and the journal, which are streamed, and PDFs."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import islice
from tempfile import TemporaryFile
from typing import Literal

from fastapi import Response
from fastapi.responses import StreamingResponse

from infra.errors import BadInput
from infra.words.english import say
from ugovor.contracts import Contracts
from ugovor.documents import excel, journal, register
from ugovor.plain_text import csv_lines
from ugovor.service import Service

Document = Literal["journal.csv", "journal.xlsx", "journal.beancount", "invoices.csv", "invoices.xlsx"]
PIECE_BYTES = 64_000


def download(
    service: Service, document: Document, first_day: date, last_day: date, known_at: datetime | None
) -> StreamingResponse:
    name = f"{first_day}-{last_day}-{document}"
    if document.startswith("invoices."):
        if known_at:
            raise BadInput(say("register_has_no_known_at"))
        invoices, totals = service.invoices_and_totals(first_day, last_day)
        header, rows = register.invoices_table(invoices, totals)
        return table_file(name, header, rows)
    entries = service.journal(first_day, last_day, known_at)
    if document == "journal.beancount":
        lines = (f"{line}\n" for line in journal.beancount(entries, first_day, last_day))
        return attachment(name, "text/plain", _in_pieces(lines))
    return table_file(name, journal.HEADER, journal.rows(entries))


def table_file(name: str, header: Sequence[str], rows: excel.Rows) -> StreamingResponse:
    """A workbook or CSV, by the name's ending."""
    if name.endswith(".xlsx"):
        return attachment(name, excel.MEDIA_TYPE, _workbook_in_pieces(header, rows))
    return attachment(name, "text/csv", _in_pieces(csv_lines(header, rows)))


def attachment(name: str, media_type: str, pieces: Iterator[str] | Iterator[bytes]) -> StreamingResponse:
    return StreamingResponse(pieces, media_type=media_type, headers=_saved_as(name))


def _saved_as(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{name}"'}


def _workbook_in_pieces(header: Sequence[str], rows: excel.Rows) -> Iterator[bytes]:
    with TemporaryFile() as file:
        excel.write(file, header, rows)
        file.seek(0)
        while piece := file.read(PIECE_BYTES):
            yield piece


def _in_pieces(lines: Iterator[str]) -> Iterator[str]:
    while piece := "".join(islice(lines, 1_000)):
        yield piece


def pdf_response(contracts: Contracts, contract_id: str, number: str) -> Response:
    return pdf_file(contracts.invoice_pdf(contract_id, number), f"racun-{number}.pdf")


def slip_response(contracts: Contracts, contract_id: str, number: str) -> Response:
    return pdf_file(contracts.slip_pdf(contract_id, number), f"uplatnica-{number}.pdf")


def document_response(contracts: Contracts, contract_id: str, document_id: str) -> Response:
    name = f"dokument-{document_id.removeprefix('document-')}.pdf"
    return pdf_file(contracts.document_pdf(contract_id, document_id), name)


def pdf_file(pdf: bytes, name: str) -> Response:
    """The name needs no escaping: the document was found, so the number or id in it is one of our own making."""
    return Response(pdf, media_type="application/pdf", headers=_saved_as(name))
