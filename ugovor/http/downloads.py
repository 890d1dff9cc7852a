"""Files to download: tables and the journal, which are streamed, an invoice, and a slip."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import islice
from typing import Literal

from fastapi import Response
from fastapi.responses import StreamingResponse

from infra.errors import BadInput
from ugovor.contracts import Contracts
from ugovor.documents import journal, register
from ugovor.plain_text import csv_lines
from ugovor.service import Service

Document = Literal["journal.csv", "journal.beancount", "invoices.csv"]


def download(
    service: Service, document: Document, first_day: date, last_day: date, known_at: datetime | None
) -> StreamingResponse:
    lines: Iterator[str]
    if document == "invoices.csv":
        if known_at:
            raise BadInput("the register takes no known_at; it holds every invoice of its days")
        invoices, totals = service.invoices_and_totals(first_day, last_day)
        header, rows = register.invoices_table(invoices, totals)
        lines = csv_lines(header, rows)
    elif document == "journal.csv":
        lines = csv_lines(journal.HEADER, journal.rows(service.journal(first_day, last_day, known_at)))
    else:
        entries = service.journal(first_day, last_day, known_at)
        lines = (f"{line}\n" for line in journal.beancount(entries, first_day, last_day))
    return text_file(f"{first_day}-{last_day}-{document}", lines)


def text_file(name: str, lines: Iterator[str]) -> StreamingResponse:
    return StreamingResponse(
        _in_pieces(lines),
        media_type="text/csv" if name.endswith(".csv") else "text/plain",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )


def _in_pieces(lines: Iterator[str]) -> Iterator[str]:
    while piece := "".join(islice(lines, 1_000)):
        yield piece


def pdf_response(contracts: Contracts, contract_id: str, number: str) -> Response:
    return _pdf(contracts.invoice_pdf(contract_id, number), f"racun-{number}.pdf")


def slip_response(contracts: Contracts, contract_id: str, number: str) -> Response:
    return _pdf(contracts.slip_pdf(contract_id, number), f"uplatnica-{number}.pdf")


def _pdf(pdf: bytes, name: str) -> Response:
    """The invoice was found, so the number in the name is digits."""
    return Response(
        pdf, media_type="application/pdf", headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )
