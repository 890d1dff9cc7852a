"""Cuts in the console: the three lists, and asking for some."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple, get_args

from fastapi import APIRouter, Form, Query, Request
from fastapi.responses import Response

from domain.values.money import ZERO
from infra.runtime import clock
from projections import results
from projections.suspension import State
from ugovor.console.downloads import worded_table
from ugovor.console.pages import page, wording_of
from ugovor.console.sessions import OWN_FORM, Clerk, Colleague
from ugovor.documents import suspensions as listing
from ugovor.http.access import TheService, acting
from ugovor.http.paging import SuspensionPage, suspension_page
from ugovor.http.queries import Day, Word
from ugovor.service import Service

ROWS_SHOWN = 100
router = APIRouter()


class Group(NamedTuple):
    """The contracts in one state. `size` and `overdue` are of them all, and not only of the page."""

    state: State
    size: int
    overdue: Decimal
    page: SuspensionPage


@router.get("/suspensions")
def suspensions(
    request: Request, service: TheService, _: Colleague, on: Day = None, state: State | None = None, after: Word = ""
) -> Response:
    today = clock.today()
    day = on or today
    found = list(service.suspensions(day))
    states = [state] if state else get_args(State)
    groups = [_group(found, each, after) for each in states]
    return page(request, "suspensions.html", on=day, is_today=day == today, groups=groups)


def _group(found: Sequence[results.Suspension], state: State, after: str) -> Group:
    in_state = [each for each in found if each.state == state]
    in_state.sort(key=lambda each: each.contract_id)  # A database may order text in another way than `>` does.
    overdue = sum((each.overdue for each in in_state), ZERO)
    from_here = (each for each in in_state if each.contract_id > after)
    return Group(state, len(in_state), overdue, suspension_page(from_here, ROWS_SHOWN))


@router.get("/suspensions.{ending}")
def suspensions_file(
    request: Request, service: TheService, _: Colleague, ending: Literal["csv", "xlsx"], on: Day = None
) -> Response:
    day = on or clock.today()
    wording = wording_of(request)
    name = f"{day}-{wording.word('suspensions', 'download')}.{ending}"
    return worded_table(wording, name, listing.HEADER, listing.rows(service.suspensions(day)))


@router.get("/suspensions/request")
def preview(
    request: Request,
    service: TheService,
    _: Clerk,
    contract: Annotated[list[str], Query(default_factory=list, max_length=ROWS_SHOWN)],
) -> Response:
    result = service.request_suspensions(contract, dry_run=True)
    return _request_page(request, service, result, is_preview=True)


@router.post("/suspensions/request", dependencies=OWN_FORM)
def ask(
    request: Request,
    service: TheService,
    token: Clerk,
    contract: Annotated[list[str], Form(default_factory=list, max_length=ROWS_SHOWN)],
) -> Response:
    """The preview sends those that passed it. They are checked once more, since one may have paid meanwhile."""
    result = acting(service, token).request_suspensions(contract)
    return _request_page(request, service, result, is_preview=False)


def _request_page(
    request: Request, service: Service, result: results.SuspensionRequests, *, is_preview: bool
) -> Response:
    homes = []
    for contract_id in result.requested:
        view = service.contract(contract_id)
        homes.append((view.show(result.on), view.customer(result.on)))
    return page(request, "suspension_request.html", result=result, homes=homes, is_preview=is_preview)
