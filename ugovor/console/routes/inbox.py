"""The inbox in the console: assign, split, mend and dismiss."""

import json
from contextlib import suppress
from typing import Any, Literal

from fastapi import APIRouter, Request
from fastapi.responses import RedirectResponse, Response

from consumers.intake.items import check
from consumers.messages.incoming import Incoming
from consumers.messages.parsing import Fault, read_json
from consumers.messages.schemas import SCHEMAS
from domain.events.facts import Fact
from infra.errors import BadInput, NotFound, Refused
from infra.tables.inbox import MONEY
from infra.words.english import said_by, say
from projections import results
from ugovor.console.forms import Form
from ugovor.console.pages import page
from ugovor.console.routes.messages import Posted, Task, form_page, work_on
from ugovor.console.sessions import OWN_FORM, Clerk, Colleague
from ugovor.http.access import TheService, acting, inbox_entry_for
from ugovor.http.queries import Entry
from ugovor.service import Service

PARTS_OFFERED = 5
router = APIRouter()


@router.get("/inbox")
def inbox(
    request: Request,
    service: TheService,
    _: Colleague,
    state: Literal["parked", "rejected", "closed"] | None = None,
    after: Entry = 0,
) -> Response:
    return page(request, "inbox.html", inbox=service.inbox(state, after=after), state=state)


@router.get("/inbox/{entry}")
def inbox_entry(request: Request, service: TheService, _: Colleague, entry: int, tried: bool = False) -> Response:
    return _entry_page(request, service, entry, {}, "", tried=tried)


def _entry_page(
    request: Request,
    service: Service,
    entry_id: int,
    posted: dict[str, str],
    error: str,
    *,
    field: str | None = None,
    tried: bool = False,
) -> Response:
    entry = inbox_entry_for(service, request.state.token, entry_id)
    return page(
        request,
        "entry.html",
        422 if error else 200,
        entry=entry,
        tried=tried,
        posted=posted,
        error=error,
        error_field=field,
        message=_message_for_a_form(entry),
        money=_parked_money(entry),
        likely=service.likely_contracts(entry_id),
        parts_offered=PARTS_OFFERED,
    )


def _parked_money(entry: results.InboxEntry) -> Fact | None:
    if entry.state != "parked" or entry.type not in MONEY:
        return None
    message = check(Incoming((entry.content or "").encode(), entry.origin)).message
    return message.fact if message else None


def _message_for_a_form(entry: results.InboxEntry) -> dict[str, Any] | None:
    """None when it is too broken to make a form of."""
    with suppress(Fault):
        message = read_json((entry.content or "").encode())
        if entry.type in SCHEMAS and isinstance(message, dict) and isinstance(message.get("data"), dict):
            return message
    return None


@router.post("/inbox/{entry}", dependencies=OWN_FORM)
def act(request: Request, service: TheService, token: Clerk, entry: int, posted: Posted) -> Response:
    service = acting(service, token)
    given = {name: value.strip() for name, value in (posted or {}).items()}
    if service.inbox_entry(entry).closed_as not in (None, "dismissed"):  # The second of a double click.
        return RedirectResponse("/inbox", 303)
    try:
        result = _carry_out(service, entry, given)
    except (BadInput, NotFound, Refused) as refusal:
        return _entry_page(request, service, entry, given, said_by(refusal))
    if result.problems and given.get("action") == "mend":
        problem = result.problems[0]
        return _entry_page(request, service, entry, given, problem.reason, field=problem.field)
    if result.parked or result.rejected:
        return RedirectResponse(f"/inbox/{entry}?tried=1", 303)
    return RedirectResponse("/inbox", 303)


def _carry_out(service: Service, entry: int, given: dict[str, str]) -> results.Ingested:
    match given.get("action"):
        case "dismiss":
            if not service.inbox_entry(entry).closed_as:
                service.dismiss(entry, reason=given.get("reason", ""))
            return results.Ingested()
        case "split":
            return service.split(entry, _parts(given))
        case "mend":
            return service.retry(entry, replacement=given.get("content", "").encode())
    if given.get("contract_id"):
        return service.assign(entry, given["contract_id"])
    return service.retry(entry)


def _parts(given: dict[str, str]) -> dict[str, str]:
    """The amount for each contract, from the rows that were filled in."""
    parts = {}
    for row in range(PARTS_OFFERED):
        contract_id = given.get(f"contract{row}", "")
        amount = given.get(f"amount{row}", "")
        if not amount:
            continue
        if not contract_id or contract_id in parts:
            raise BadInput(say("inbox_split_needs_contracts"))
        parts[contract_id] = amount
    return parts


@form_page("/mend")
def mend(request: Request, service: TheService, token: Clerk, posted: Posted, entry: int) -> Response:
    service = acting(service, token)
    held = service.inbox_entry(entry)
    if held.closed_as == "mended":
        return RedirectResponse("/inbox", 303)
    message = _message_for_a_form(held)
    if message is None:
        raise NotFound(say("inbox_entry_has_no_form", entry=entry))
    kept = {name: message["data"][name] for name in ("replaces", "message") if name in message["data"]}
    envelope = {"source": message["source"]}
    # The mended message of a parked one gets a new id, so that the original is a duplicate when it comes again.
    if held.state != "parked":
        envelope["id"] = message["id"]
    form = Form(message["type"], message["data"])
    task = Task(
        "mend",
        message["type"],
        form,
        held.subject or "",
        asks_subject=True,
        data=kept,
        envelope=envelope,
        origin=held.origin,
    )

    def store(mended: dict[str, Any]) -> results.Ingested:
        return service.retry(entry, replacement=json.dumps(mended, default=str).encode())

    return work_on(request, service, task, posted, store)
