"""Signing in to the console and out of it, and keeping other sites from using the session."""

import hmac
import re
import secrets
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, HTTPException, Request
from fastapi.responses import RedirectResponse, Response

from consumers.jobs.sign_ins import SESSION_TIME
from infra.mail.sign_in_settings import load_link_settings, load_public_url
from infra.words.english import say
from projections.results import Token
from ugovor.console.links import link
from ugovor.console.pages import LANGUAGE_COOKIE, SESSION_COOKIE, address_of, form_key, page
from ugovor.http.access import READERS, STAFF, TheService, require_role
from ugovor.service import Service

router = APIRouter()
Field = Annotated[str, Form()]
_LANGUAGE_KEPT_SECONDS = 400 * 86_400  # Browsers keep no cookie for more than 400 days.


def _signed_in(request: Request, service: TheService) -> Token:
    token = service.session(request.cookies.get(SESSION_COOKIE, ""))
    if token is None:
        back = address_of(request)
        if back == "/" or request.method != "GET":
            back = ""
        raise HTTPException(303, headers={"Location": link("/sign-in", to=back)})
    request.state.token = token
    return require_role(token, *READERS)


def require_own_form(request: Request, key: Field = "") -> None:
    cookie = request.cookies.get(SESSION_COOKIE)
    from_here = request.headers.get("sec-fetch-site", "same-origin") in ("same-origin", "none")
    key_fits = cookie and hmac.compare_digest(key.encode(errors="replace"), form_key(cookie).encode())
    if not (from_here and key_fits):
        raise HTTPException(403, say("form_is_not_ours"))


SignedIn = Annotated[Token, Depends(_signed_in)]


def _having(*roles: str) -> Callable[[Token], Token]:
    def check(token: SignedIn) -> Token:
        return require_role(token, *roles)

    return check


Clerk = Annotated[Token, Depends(_having("operator"))]
Colleague = Annotated[Token, Depends(_having(*STAFF))]
Customer = Annotated[Token, Depends(_having("customer"))]
OWN_FORM = [Depends(require_own_form)]


def _with_cookie(request: Request, response: Response, value: str) -> Response:
    # A proxy that ends TLS may not say so.
    secure = request.url.scheme == "https" or load_public_url() == f"https://{request.url.netloc}"
    seconds = int(SESSION_TIME.total_seconds())
    response.set_cookie(SESSION_COOKIE, value, seconds, httponly=True, samesite="lax", secure=secure)
    return response


def page_before_signing_in(request: Request, template: str, status: int, **values: Any) -> Response:
    # Until someone signs in, the cookie holds a random value that only the form's key rests on.
    cookie = request.cookies.get(SESSION_COOKIE)
    value = cookie or secrets.token_urlsafe()
    response = page(request, template, status, form_key=form_key(value), **values)
    return response if cookie else _with_cookie(request, response, value)


def sign_in_page(request: Request, to: str = "/", error: str = "", status: int = 200) -> Response:
    offers_links = load_link_settings() is not None
    # Choosing a language leads back to `address`, which must be a page and must hold no link's secret.
    values = {"to": to, "error": error, "offers_links": offers_links, "address": link("/sign-in", to=to)}
    return page_before_signing_in(request, "sign_in.html", status, **values)


def enter(request: Request, service: Service, secret: str, to: str = "/") -> Response:
    """Puts a new session in the place of the one that this browser had."""
    service.end_session(request.cookies.get(SESSION_COOKIE, ""))
    return _with_cookie(request, _back(to), secret)


@router.get("/sign-in")
def sign_in_form(request: Request, service: TheService, to: str = "/", code: str = "") -> Response:
    if not code:
        return sign_in_page(request, to)
    invited = service.authenticate(request.app.state.invitations.get(code, ""))
    if invited is None:
        return sign_in_page(request, to, "link", 401)
    return enter(request, service, service.start_session(invited))


@router.post("/sign-in", dependencies=OWN_FORM)
def sign_in(request: Request, service: TheService, token: Field = "", to: Field = "/") -> Response:
    found = service.authenticate(token.strip())
    if found is None:
        return sign_in_page(request, to, "token", 401)
    if found.role not in READERS:
        return sign_in_page(request, to, "producer", 401)
    return enter(request, service, service.start_session(found), to)


def _back(to: str) -> Response:
    """Never to another site, which is how a browser reads two slashes, or a slash and a backslash."""
    within_the_console = re.fullmatch(r"/(?![/\\])[^\x00-\x1f]*", to)
    return RedirectResponse(to if within_the_console else "/", 303)


@router.post("/language", dependencies=OWN_FORM)
def choose_language(language: Field = "", to: Field = "/") -> Response:
    response = _back(to)
    chosen = "hr" if language == "hr" else "en"
    response.set_cookie(LANGUAGE_COOKIE, chosen, _LANGUAGE_KEPT_SECONDS, httponly=True, samesite="lax")
    return response


@router.post("/sign-out", dependencies=OWN_FORM)
def sign_out(request: Request, service: TheService) -> Response:
    service.end_session(request.cookies.get(SESSION_COOKIE, ""))
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(SESSION_COOKIE)
    return response
