"""The API for the portfolio and the books."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from projections import results
from projections.results.today import Column, ListName
from ugovor.api.access import Reader, Staff
from ugovor.documents import excel
from ugovor.http.access import TheService
from ugovor.http.downloads import Document, download
from ugovor.http.paging import ContractPage, DutyPage, InvoicePage, contract_page, duty_page, invoice_page
from ugovor.http.queries import ContractFilter, Day, Entry, First, Last, Limit, Moment, Word

router = APIRouter()


@router.get("/contracts")
def list_contracts(service: TheService, token: Reader, wanted: Annotated[ContractFilter, Query()]) -> ContractPage:
    """In order of id. A customer gets all their own, whatever the filters."""
    if token.customer_id:
        return ContractPage(contracts=service.as_customer(token.customer_id).contracts(wanted.on), next_after=None)
    return contract_page(service.contracts(**wanted.model_dump(exclude={"limit"})), wanted.limit)


@router.get("/search")
def search(service: TheService, _: Staff, q: Word) -> list[results.Found]:
    """By parts of a name or address, or by a whole id, OIB, e-mail, payment reference or invoice number."""
    return service.search(q)


@router.get("/overview")
def overview(service: TheService, _: Staff) -> results.Overview:
    return service.overview()


@router.get("/today/{list_name}")
def work_list(
    service: TheService,
    _: Staff,
    list_name: ListName,
    sort: Column = "day",
    descending: bool = False,
    offset: Entry = 0,
    limit: Limit = 100,
) -> results.WorkList:
    """One list of today's work. It works the lists out for at most about a second, and `behind` says what is left."""
    return service.work_list(list_name, sort=sort, descending=descending, offset=offset, limit=limit, seconds=1)


@router.get("/deadlines")
def deadlines(
    service: TheService,
    _: Staff,
    on: Day = None,
    until: Day = None,
    code: Word = "",
    after: Word = "",
    limit: Limit = 100,
) -> DutyPage:
    return duty_page(service.deadlines(on, until=until, code=code or None, after=after), limit)


@router.get("/invoices")
def invoices(
    service: TheService, _: Staff, first_day: First, last_day: Last, after: Word = "", limit: Limit = 100
) -> InvoicePage:
    """Those issued on these days, in order of number."""
    return invoice_page(service.invoices(first_day, last_day, after=after, limit=limit + 1), limit)


@router.get("/invoices/totals")
def invoice_totals(service: TheService, _: Staff, first_day: First, last_day: Last) -> list[results.InvoiceTotals]:
    """Of all the invoices issued on these days, for each currency."""
    return service.invoice_totals(first_day, last_day)


@router.get("/books")
def books(service: TheService, _: Staff, first_day: First, last_day: Last, known_at: Moment = None) -> results.Books:
    return service.books(first_day, last_day, known_at)


@router.get(
    "/books/{document}",
    response_class=Response,
    responses={200: {"content": {"text/csv": {}, "text/plain": {}, excel.MEDIA_TYPE: {}}}},
)
def books_document(
    service: TheService, _: Staff, document: Document, first_day: First, last_day: Last, known_at: Moment = None
) -> Response:
    return download(service, document, first_day, last_day, known_at)
