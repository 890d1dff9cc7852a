"""Today's work in the console: the first page, each list, and acting on ticked rows."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Query, Request
from fastapi.responses import RedirectResponse, Response

from domain.values.money import currency_on
from infra.runtime import clock
from projections import results
from projections.results.today import Column, ListName
from projections.today.sources import LISTS
from ugovor.console import work_lists
from ugovor.console.pages import page, wording_of
from ugovor.console.sessions import OWN_FORM, Clerk, Colleague
from ugovor.http.access import TheService, acting
from ugovor.http.downloads import table_file
from ugovor.http.queries import Entry
from ugovor.service import Service

ROWS_SHOWN = 50
SECONDS_TO_CATCH_UP = 1.0
SECONDS_WHEN_ASKED = 5.0
_FOR_TABLES = {
    "descriptions": LISTS,
    "heading": work_lists.heading,
    "leads_to": work_lists.leads_to,
    "detail_of": work_lists.detail_of,
}
router = APIRouter()


def first_page(request: Request, service: Service) -> Response:
    today = service.today(seconds=SECONDS_TO_CATCH_UP)
    return page(request, "today/first.html", today=today, left_open=_batches_left_open(service), **_FOR_TABLES)


def _batches_left_open(service: Service) -> list[results.Batch]:
    return [batch for batch in service.batches() if batch.left_open]


@router.get("/overview")
def overview(request: Request, service: TheService, _: Colleague) -> Response:
    left_open = _batches_left_open(service)
    held = service.inbox(limit=5).messages
    return page(request, "portfolio.html", overview=service.overview(), held=held, left_open=left_open)


@router.get("/catching-up")
def catching_up(request: Request, service: TheService, _: Colleague) -> Response:
    """The browser asks again until the lists are done."""
    behind = service.catch_up(SECONDS_WHEN_ASKED)
    if not behind:
        return RedirectResponse("/", 303)
    response = page(request, "today/catching_up.html", behind=behind)
    response.headers["Refresh"] = "1"
    return response


@router.get("/today/{name}.{ending}")
def list_file(
    request: Request,
    service: TheService,
    _: Colleague,
    name: ListName,
    ending: Literal["csv", "xlsx"],
    sort: Column = "day",
    descending: bool = False,
) -> Response:
    """A file cannot say that it is behind, so it waits until the list is done."""
    found = service.work_list(name, sort=sort, descending=descending)
    wording = wording_of(request)
    header = work_lists.file_header(found, wording)
    file_name = f"{found.on}-{wording.word(name, 'download')}.{ending}"
    return table_file(file_name, header, work_lists.file_rows(found, wording))


@router.get("/today/{name}")
def one_list(
    request: Request,
    service: TheService,
    _: Colleague,
    name: ListName,
    sort: Column = "day",
    descending: bool = False,
    offset: Entry = 0,
    tick_all: bool = False,
) -> Response:
    found = service.work_list(
        name, sort=sort, descending=descending, offset=offset, limit=ROWS_SHOWN, seconds=SECONDS_TO_CATCH_UP
    )
    tick_all = tick_all and name != "cuts"  # Each cut is a decision of its own.
    return page(request, "today/list.html", found=found, tick_all=tick_all, page_size=ROWS_SHOWN, **_FOR_TABLES)


@router.get("/today/{name}/ticked")
def preview(
    request: Request,
    service: TheService,
    _: Clerk,
    name: ListName,
    row: Annotated[list[str], Query(default_factory=list)],
) -> Response:
    return _ticked_page(request, name, service.preview_ticked(name, row), is_preview=True)


@router.post("/today/{name}/ticked", dependencies=OWN_FORM)
def record(
    request: Request,
    service: TheService,
    token: Clerk,
    name: ListName,
    ticket: Annotated[list[str], Form(default_factory=list)],
) -> Response:
    handled = acting(service, token).record_ticked(name, ticket)
    return _ticked_page(request, name, handled, is_preview=False)


def _ticked_page(request: Request, name: ListName, handled: list[results.Handled], *, is_preview: bool) -> Response:
    values = {"name": name, "handled": handled, "is_preview": is_preview, "currency": currency_on(clock.today())}
    return page(request, "today/ticked.html", **values, **_FOR_TABLES)
