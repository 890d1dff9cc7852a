"""Signing in to the console with a token, and keeping other sites from using the session."""

import hmac
import re
import secrets
from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Depends, Form, HTTPException, Request
from fastapi.responses import RedirectResponse, Response

from projections.results import Token
from ugovor.console.links import link
from ugovor.console.pages import LANGUAGE_COOKIE, SESSION_COOKIE, address_of, form_key, page
from ugovor.http.access import READERS, STAFF, TheService, require_role

SESSION_SECONDS = 12 * 3600
router = APIRouter()
Field = Annotated[str, Form()]


def _signed_in(request: Request, service: TheService) -> Token:
    token = service.authenticate(request.cookies.get(SESSION_COOKIE, ""))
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
        raise HTTPException(403, "this form has expired or came from another site; load the page again")


SignedIn = Annotated[Token, Depends(_signed_in)]


def _having(*roles: str) -> Callable[[Token], Token]:
    def check(token: SignedIn) -> Token:
        return require_role(token, *roles)

    return check


Clerk = Annotated[Token, Depends(_having("operator"))]
Colleague = Annotated[Token, Depends(_having(*STAFF))]
OWN_FORM = [Depends(require_own_form)]


def _with_cookie(request: Request, response: Response, value: str) -> Response:
    secure = request.url.scheme == "https"
    response.set_cookie(SESSION_COOKIE, value, SESSION_SECONDS, httponly=True, samesite="lax", secure=secure)
    return response


def _form(request: Request, to: str, error: str = "") -> Response:
    # Until someone signs in, the cookie holds a random value that only the form's key rests on.
    cookie = request.cookies.get(SESSION_COOKIE)
    value = cookie or secrets.token_urlsafe()
    response = page(request, "sign_in.html", 401 if error else 200, to=to, error=error, form_key=form_key(value))
    return response if cookie else _with_cookie(request, response, value)


@router.get("/sign-in")
def sign_in_form(request: Request, to: str = "/", code: str = "") -> Response:
    if secret := request.app.state.invitations.get(code):
        return _with_cookie(request, RedirectResponse("/", 303), secret)
    return _form(request, to, "link" if code else "")


@router.post("/sign-in", dependencies=OWN_FORM)
def sign_in(request: Request, service: TheService, token: Field = "", to: Field = "/") -> Response:
    found = service.authenticate(token.strip())
    if found is None:
        return _form(request, to, "token")
    if found.role not in READERS:
        return _form(request, to, "producer")
    return _with_cookie(request, _back(to), token.strip())


def _back(to: str) -> Response:
    within_the_console = re.fullmatch(r"/(?![/\\])[^\x00-\x1f]*", to)
    return RedirectResponse(to if within_the_console else "/", 303)


@router.post("/language", dependencies=OWN_FORM)
def choose_language(language: Field = "", to: Field = "/") -> Response:
    response = _back(to)
    response.set_cookie(
        LANGUAGE_COOKIE, "hr" if language == "hr" else "en", 400 * 86_400, httponly=True, samesite="lax"
    )
    return response


@router.post("/sign-out", dependencies=OWN_FORM)
def sign_out() -> Response:
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(SESSION_COOKIE)
    return response
