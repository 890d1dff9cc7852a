"""Billing, the register of invoices and the books, in the console."""

from fastapi import APIRouter, Request
from fastapi.responses import Response

from domain.values.calendar import DAY
from infra.runtime import clock
from ugovor.console.downloads import worded_table
from ugovor.console.pages import page, wording_of
from ugovor.console.sessions import OWN_FORM, Clerk, Colleague
from ugovor.documents import journal, register
from ugovor.http.access import TheService, acting
from ugovor.http.downloads import Document, download
from ugovor.http.paging import invoice_page
from ugovor.http.queries import First, From, Last, Moment, To, Word

ROWS_SHOWN = 100
router = APIRouter()


@router.get("/billing")
@router.post("/billing", dependencies=OWN_FORM)
def billing(request: Request, service: TheService, token: Clerk, contract: Word = "") -> Response:
    run = acting(service, token).bill(dry_run=request.method == "GET", contract_id=contract or None)
    issued = []
    if contract and not run.dry_run:
        view = service.contract(contract)
        # All of the day's, so that the second of a double click shows them too.
        todays = [each for each in view.show(run.on).invoices if each.issued_on == run.on]
        issued = [(each, view.has_slip(each.number)) for each in todays]
    return page(request, "billing.html", run=run, contract_id=contract, issued=issued)


@router.get("/invoices")
def invoices(
    request: Request,
    service: TheService,
    _: Colleague,
    first: From = None,
    last: To = None,
    after: Word = "",
    add_up: bool = False,
) -> Response:
    """The totals of more than one page are worked out only when asked for, since they read every invoice."""
    last = last or clock.today()
    first = first or last.replace(day=1)
    found = invoice_page(service.invoices(first, last, after=after, limit=ROWS_SHOWN + 1), ROWS_SHOWN)
    is_one_page = not after and not found.next_after
    totals = service.invoice_totals(first, last) if add_up or is_one_page else []
    return page(request, "invoices.html", found=found, totals=totals, days={"from": first, "to": last})


@router.get("/books")
def books(
    request: Request, service: TheService, _: Colleague, first: From = None, last: To = None, known_at: Moment = None
) -> Response:
    """Only when asked for, since they take as long as a rebuild."""
    last_months_end = clock.today().replace(day=1) - DAY
    found = service.books(first, last, known_at) if first and last else None
    days = {"from": first or last_months_end.replace(day=1), "to": last or last_months_end}
    return page(
        request,
        "books.html",
        books=found,
        figures=journal.figures(found) if found else (),
        days=days,
        known_at=known_at,
    )


@router.get("/books/{document}")
def books_document(
    request: Request,
    service: TheService,
    _: Colleague,
    document: Document,
    first: First,
    last: Last,
    known_at: Moment = None,
) -> Response:
    """The journal is for accounting programs, so it is the same in every language."""
    what, _dot, ending = document.partition(".")
    if what == "invoices" and not known_at:
        wording = wording_of(request)
        found, totals = service.invoices_and_totals(first, last)
        header, rows = register.invoices_table(found, totals)
        name = f"{first}-{last}-{wording.word(what, 'download')}.{ending}"
        return worded_table(wording, name, header, rows)
    return download(service, document, first, last, known_at)
