"""A customer asks for a sign-in link by e-mail, and uses it."""

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Request
from fastapi.responses import RedirectResponse, Response
from starlette.background import BackgroundTask

from consumers.jobs.sign_ins import LINK_TIME
from infra.mail.sign_in_settings import load_link_settings
from infra.runtime.logging import describe, logger
from ugovor.console.sessions import OWN_FORM, Field, enter, page_before_signing_in, sign_in_page
from ugovor.documents.sign_in_email import LINK_PATH
from ugovor.http.access import TheService
from ugovor.service import Service

router = APIRouter()


@router.post("/sign-in/email", dependencies=OWN_FORM)
def ask_for_a_link(request: Request, service: TheService, email: Field = "") -> Response:
    """Nothing looks at the address until the answer has gone."""
    if load_link_settings() is None:
        return sign_in_page(request, status=409)
    if not service.admit_link_request(request.client.host if request.client else ""):
        return sign_in_page(request, error="too_many", status=429)
    sending = BackgroundTask(_send, service, email, request.app.state.mailers)
    return RedirectResponse("/sign-in/sent", 303, background=sending)


async def _send(service: Service, address: str, threads: CapacityLimiter) -> None:
    try:
        await to_thread.run_sync(service.send_sign_in_links, address, limiter=threads)
    except Exception as error:  # The server would close the connection, and so tell that the address is known.
        logger.error("a sign-in link was not sent", **describe(error))


@router.get("/sign-in/sent")
def sent(request: Request) -> Response:
    return page_before_signing_in(request, "own/link_sent.html", 200, minutes=LINK_TIME.seconds // 60)


@router.get(LINK_PATH)
def show_link(request: Request, service: TheService, code: str = "") -> Response:
    """Mail scanners open links, so this only shows a button."""
    if service.is_link_good(code):
        response = page_before_signing_in(request, "own/link.html", 200, code=code)
    else:
        response = sign_in_page(request, error="link", status=401)
    response.headers["Referrer-Policy"] = "no-referrer"
    return response


@router.post(LINK_PATH, dependencies=OWN_FORM)
def use_link(request: Request, service: TheService, code: Field = "") -> Response:
    secret = service.use_link(code)
    if secret is None:
        return sign_in_page(request, error="link", status=401)
    return enter(request, service, secret)
