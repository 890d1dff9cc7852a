"""Tokens in the console. A secret is shown once, in the answer to the form that made it."""

import re
from threading import Lock
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Query, Request
from fastapi.responses import RedirectResponse, Response

from consumers.messages.fields import NAME_PATTERN
from consumers.messages.schemas import SCHEMAS
from domain.values.calendar import LATEST_DAY
from infra.errors import NotFound
from infra.runtime import clock
from infra.tables.tokens import Role
from infra.words.english import said_by, say
from projections import results
from ugovor.console.pages import page
from ugovor.console.recording import digest_of
from ugovor.console.routes.messages import Posted
from ugovor.console.sessions import OWN_FORM, Clerk
from ugovor.console.typed import Typed
from ugovor.http.access import TheService
from ugovor.http.queries import Word
from ugovor.moments import parse_moment
from ugovor.service import Service

ROWS_SHOWN = 100
router = APIRouter()
_CREATING = Lock()  # The two requests of a double click take turns.


@router.get("/tokens")
def tokens(
    request: Request, service: TheService, _: Clerk, skip: Annotated[int, Query(ge=0)] = 0, revoked: bool = False
) -> Response:
    """Staff's and producers' come before customers', and revoked ones last. Within each, the latest is first."""
    latest_first = service.tokens()[::-1]
    every = sorted(latest_first, key=lambda each: (bool(each.revoked_at), each.role == "customer"))
    end = skip + ROWS_SHOWN
    values = {"next_skip": end if end < len(every) else None, "roles": get_args(Role), "revoked": revoked}
    return page(request, "tokens/list.html", tokens=every[skip:end], now=clock.now(), **values)


@router.get("/tokens/new")
@router.post("/tokens/new", dependencies=OWN_FORM)
def new_token(
    request: Request, service: TheService, _: Clerk, posted: Posted, role: Role, customer: Word = ""
) -> Response:
    """The preview counts the tokens that are just like the new one. If there are more by now, it has been made."""
    form = Typed(posted)
    values: dict[str, Any] = {"form": form, "role": role, "types": sorted(SCHEMAS), "wanted": None}
    if posted is None:
        form.fill({"customer_id": customer})
        return page(request, "tokens/new.html", **values)
    wanted = _wanted(service, form, role)
    if form.errors:
        return page(request, "tokens/new.html", form.status, **values)
    with _CREATING:
        alike = [each for each in service.tokens() if _is_like(each, wanted)]
        form.seen = digest_of(wanted)
        if "record" in form.values and form.values.get("seen") == form.seen:
            is_made_already = bool(alike) and form.values.get("alike") != str(len(alike))
            if is_made_already:
                return page(request, "tokens/made.html", secret=None, token_id=alike[-1].id)
            secret = service.create_token(**wanted)
            return page(request, "tokens/made.html", secret=secret, token_id=secret.partition("_")[0])
    person = service.customer_file(wanted["customer_id"]).person if role == "customer" else None
    values |= {"wanted": wanted, "alike": len(alike), "person": person}
    return page(request, "tokens/new.html", **values)


def _wanted(service: Service, form: Typed, role: Role) -> dict[str, Any]:
    """The arguments of `create_token`."""
    wanted: dict[str, Any] = {"role": role, "customer_id": None, "expires_at": None, "sources": [], "types": []}
    wanted["label"] = form.text("label", is_required=False) or None
    if last_day := form.day("last_day", is_required=False):
        wanted["expires_at"] = parse_moment(str(last_day))
        if wanted["expires_at"] <= clock.now():
            form.errors["last_day"] = say("typed_bad_day", first=clock.today(), last=LATEST_DAY)
    if role == "customer" and (customer_id := form.text("customer_id")):
        wanted["customer_id"] = customer_id
        try:
            service.customer_file(customer_id)
        except NotFound as error:
            form.errors["customer_id"] = said_by(error)
    if role == "producer":
        wanted["sources"] = [line.strip() for line in form.values.get("sources", "").splitlines() if line.strip()]
        wanted["types"] = [each for each in sorted(SCHEMAS) if form.values.get(f"type.{each}")]
        if not all(re.fullmatch(NAME_PATTERN, each) for each in wanted["sources"]):
            form.errors["sources"] = say("desk_bad_sources")
    return wanted


def _is_like(token: results.Token, wanted: dict[str, Any]) -> bool:
    return all(getattr(token, name) == value for name, value in wanted.items())


@router.get("/tokens/revoke")
@router.post("/tokens/revoke", dependencies=OWN_FORM)
def revoke(request: Request, service: TheService, _: Clerk, id: Word) -> Response:
    found = [each for each in service.tokens() if each.id == id]
    if not found:
        raise NotFound(say("desk_no_token"))
    if request.method == "GET":
        return page(request, "tokens/revoke.html", tokens=found, now=clock.now())
    service.revoke_token(id)
    return RedirectResponse("/tokens?revoked=1", 303)
