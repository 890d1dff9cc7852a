"""A customer's page, their legal hold and their erasure."""

from threading import Lock

from fastapi import APIRouter, Request
from fastapi.responses import RedirectResponse, Response

from infra.runtime import clock
from infra.words.english import say
from ugovor.console.jobs.serving import jobs_of
from ugovor.console.links import customer_link
from ugovor.console.pages import page
from ugovor.console.routes.messages import Posted
from ugovor.console.sessions import OWN_FORM, Clerk, Colleague
from ugovor.console.typed import Typed
from ugovor.http.access import TheService, acting
from ugovor.http.queries import Word

router = APIRouter()
_ERASING = Lock()  # The two requests of a double click take turns.


@router.get("/customers/{customer_id:path}")
def customer_page(
    request: Request, service: TheService, token: Colleague, customer_id: str, recorded: bool = False
) -> Response:
    file = service.customer_file(customer_id)
    tokens = []
    if token.role == "operator":
        tokens = [each for each in reversed(service.tokens()) if each.customer_id == customer_id]
    return page(request, "desk/customer.html", file=file, tokens=tokens, now=clock.now(), recorded=recorded)


@router.get("/hold")
@router.post("/hold", dependencies=OWN_FORM)
def hold(request: Request, service: TheService, token: Clerk, customer: Word, release: bool = False) -> Response:
    file = service.customer_file(customer)
    if request.method == "GET":
        return page(request, "desk/hold.html", file=file, release=release)
    acting(service, token).hold(customer, release=release)
    return RedirectResponse(customer_link(customer, recorded=1), 303)


@router.get("/erasure")
@router.post("/erasure", dependencies=OWN_FORM)
def erasure(request: Request, service: TheService, token: Clerk, posted: Posted, customer: Word) -> Response:
    """The clerk types the customer's id. The form says how many erasures it saw, so that it makes only one more."""
    form = Typed(posted)
    with _ERASING:
        file = service.customer_file(customer)
        preview = service.preview_erasure(customer)
        if posted is None:
            status = 200
        elif preview.refusal:
            status = 409
        elif form.values.get("confirmation") != customer.strip():
            form.errors["confirmation"] = say("desk_type_the_id", customer=customer)
            status = form.status
        else:
            if form.values.get("erasures") == str(len(file.erased_on)):
                acting(service, token).erase(customer)
                jobs_of(request).forget_ended()
            return RedirectResponse(customer_link(customer), 303)
    return page(request, "desk/erasure.html", status, file=file, preview=preview, form=form)
