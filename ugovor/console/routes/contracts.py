"""The portfolio and its contracts, in the console."""

from datetime import datetime, timedelta
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from fastapi.responses import RedirectResponse, Response

from consumers.messages.schemas import SCHEMAS
from domain.values.calendar import ZAGREB, business_day
from infra.errors import UnknownContract
from infra.runtime import clock
from projections import results
from ugovor.console import drawing
from ugovor.console.customer_page import overview
from ugovor.console.links import contract_link, link
from ugovor.console.pages import page
from ugovor.console.routes.today import first_page
from ugovor.console.sessions import Colleague, SignedIn
from ugovor.http.access import TheService, contracts_for
from ugovor.http.downloads import pdf_response, slip_response
from ugovor.http.paging import contract_page, duty_page
from ugovor.http.queries import ContractFilter, Day, Moment, Word

LATE_AFTER_DAYS = 14
EVENTS_SHOWN = 300
DUTIES_SHOWN = 100
_USUAL_FORMS = (
    "termination.requested",
    "meter.read",
    "payment.booked",
    "reminder.sent",
    "complaint.filed",
    "complaint.answered",
    "customer.changed",
    "credit.granted",
    "debt.written_off",
)
router = APIRouter()


@router.get("/")
def portfolio(request: Request, service: TheService, token: SignedIn) -> Response:
    if token.customer_id:
        own = service.as_customer(token.customer_id)
        return page(request, "customer.html", contracts=[overview(own, each.contract_id) for each in own.contracts()])
    return first_page(request, service)


@router.get("/search")
def search(request: Request, service: TheService, _: Colleague, q: Word = "") -> Response:
    found = service.search(q)
    if len(found) == 1 and found[0].holder == "present":
        return RedirectResponse(contract_link(found[0].contract_id), 303)
    return page(request, "search.html", q=q, found=found)


@router.get("/contracts")
def contracts(
    request: Request, service: TheService, _: Colleague, wanted: Annotated[ContractFilter, Query()]
) -> Response:
    found = contract_page(service.contracts(**wanted.model_dump(exclude={"limit"})), wanted.limit)
    next_link = None
    if found.next_after:
        next_query = wanted.model_dump() | {"after": found.next_after}
        next_link = link("/contracts", **next_query)
    return page(request, "contracts.html", wanted=wanted, found=found, next_link=next_link)


@router.get("/duties")
def duties(request: Request, service: TheService, _: Colleague, after: Word = "") -> Response:
    return page(request, "duties.html", found=duty_page(service.deadlines(after=after), DUTIES_SHOWN))


@router.get("/contracts/{contract_id:path}/invoices/{number}/pdf")
def invoice_pdf(service: TheService, token: SignedIn, contract_id: str, number: str) -> Response:
    return pdf_response(contracts_for(service, token), contract_id, number)


@router.get("/contracts/{contract_id:path}/invoices/{number}/slip")
def slip_pdf(service: TheService, token: SignedIn, contract_id: str, number: str) -> Response:
    return slip_response(contracts_for(service, token), contract_id, number)


@router.get("/contracts/{contract_id:path}")
def contract(
    request: Request,
    service: TheService,
    token: SignedIn,
    contract_id: str,
    on: Day = None,
    known_at: Moment = None,
    recorded: bool = False,
) -> Response:
    if token.customer_id:
        shown = overview(service.as_customer(token.customer_id), contract_id)
        return page(request, "customer.html", contracts=[shown], recorded=recorded)
    now = service.contract(contract_id)
    then = now.known_at(known_at)
    day = on or clock.today()
    events = now.history(everything=True).events
    values: dict[str, Any] = {
        "contract_id": contract_id,
        "on": day,
        "known_at": known_at,
        **_known_at_control(events, known_at),
    }
    try:
        answer = then.show(day)
    except UnknownContract:
        return page(request, "contract.html", 404, answer=None, **values)
    known = [each for each in events if known_at is None or each.recorded_at <= known_at]
    newest_first = reversed(known[-EVENTS_SHOWN:])
    return page(
        request,
        "contract.html",
        answer=answer,
        recorded=recorded,
        forms=_USUAL_FORMS,
        other_forms=sorted(SCHEMAS.keys() - {*_USUAL_FORMS, "contract.signed", "message.retracted"}),
        has_slip=then.has_slip,
        person=then.customer(day),
        protections=then.protections(),
        documents=then.documents(),
        drawn=drawing.draw(then.chart(day)),
        events=[(each, _days_late(each, events[0])) for each in newest_first],
        event_count=len(known),
        later_count=len(events) - len(known),
        just_before=lambda moment: moment - timedelta(microseconds=1),
        **values,
    )


def _known_at_control(events: list[results.Event], known_at: datetime | None) -> dict[str, Any]:
    """The recorded times before and after `known_at`, and the value of its input field."""
    moments = sorted({each.recorded_at for each in events})
    known = [each for each in moments if known_at is None or each <= known_at]
    earlier = known[-2] if len(known) > 1 else None
    later = moments[len(known)] if len(known) < len(moments) else None
    value = ""
    if known_at and 1 < known_at.year < 9999:  # In the first and the last year, a change of zone can overflow.
        if known_at in moments:
            # The field holds only milliseconds, and rounding down would leave this event out.
            known_at += timedelta(microseconds=999)
        value = known_at.astimezone(ZAGREB).replace(tzinfo=None).isoformat(timespec="milliseconds")
    return {"earlier": earlier, "later": later, "known_value": value}


def _days_late(event: results.Event, first: results.Event) -> int:
    """Nothing that was loaded together with the signing counts as late, nor what the service itself recorded."""
    if event.recorded_at <= first.recorded_at or event.source == "ugovor":
        return 0
    days = (business_day(event.recorded_at) - event.date).days
    return days if days > LATE_AFTER_DAYS else 0
