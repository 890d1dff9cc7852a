"""The API for messages, the portfolio, the inbox and jobs."""

import re
from itertools import islice
from typing import Annotated, Any, Literal
from urllib.parse import unquote_to_bytes

from anyio import to_thread
from fastapi import APIRouter, HTTPException, Query, Request, Response

from consumers.files.json_messages import read_array
from consumers.messages.incoming import Incoming
from consumers.messages.json_schemas import message_schema
from consumers.messages.parsing import from_binary_mode
from consumers.messages.schemas import SCHEMAS
from projections import results
from ugovor.http.access import Operator, Reader, Staff, TheService, Writer, acting
from ugovor.http.downloads import Document, download
from ugovor.http.queries import (
    BillingOrder,
    ContractFilter,
    ContractPage,
    Day,
    DutyPage,
    Entry,
    First,
    InvoicePage,
    Last,
    Limit,
    Moment,
    Reasoned,
    RetractionOrder,
    SplitOrder,
    Word,
    contract_page,
    duty_page,
    invoice_page,
)
from ugovor.web.errors import problem

MAX_BATCH = 10_000
router = APIRouter()
_ONE = {"oneOf": [message_schema(kind) for kind in sorted(SCHEMAS)]}
_BODY = {
    "required": True,
    "content": {
        "application/cloudevents+json": {"schema": _ONE},
        "application/cloudevents-batch+json": {"schema": {"type": "array", "items": _ONE, "maxItems": MAX_BATCH}},
    },
}


def _decoded(header: bytes) -> bytes:
    """The HTTP binding of CloudEvents: a value may be quoted, and is percent-encoded."""
    if quoted := re.fullmatch(rb'"((?:[^"\\]|\\.)*)"', header):
        header = re.sub(rb"\\(.)", rb"\1", quoted[1])
    return unquote_to_bytes(header)


@router.post("/messages", response_model=results.Receipts, openapi_extra={"requestBody": _BODY})
async def take_messages(request: Request, service: TheService, token: Writer) -> Any:
    """One CloudEvent or an array of them. The answer gives each one's state, in order."""
    body, origin = await request.body(), f"http:{token.id}"
    attributes = {
        name[3:].decode("latin-1"): _decoded(value)
        for name, value in request.headers.raw
        if name.startswith(b"ce-") and name != b"ce-data"
    }

    def take() -> results.Receipts:
        if attributes and not request.headers.get("content-type", "").lower().startswith("application/cloudevents"):
            messages = [from_binary_mode(attributes, body, origin)]
        elif body.lstrip().startswith(b"["):
            messages = list(islice(read_array(body, origin), MAX_BATCH + 1))
        else:
            messages = [Incoming(body, origin)]
        if len(messages) > MAX_BATCH:
            raise HTTPException(413, f"a batch holds at most {MAX_BATCH} messages")
        return acting(service, token).ingest_each(messages, token=token)

    receipts = await to_thread.run_sync(take, limiter=request.app.state.writers)
    service.metrics.count_messages(
        {state: getattr(receipts, state) for state in ("applied", "duplicate", "parked", "rejected")}
    )
    reason = receipts.messages[0].reason or "" if len(receipts.messages) == 1 else ""
    if reason.startswith(("not valid JSON", "the bytes are not UTF-8", "the message is empty")):
        return problem(400, reason, **receipts.model_dump(mode="json"))
    return receipts


@router.get("/contracts")
def list_contracts(service: TheService, token: Reader, wanted: Annotated[ContractFilter, Query()]) -> ContractPage:
    """In order of id. A customer gets all their own, whatever the filters."""
    if token.customer_id:
        return ContractPage(contracts=service.as_customer(token.customer_id).contracts(wanted.on), next_after=None)
    return contract_page(service.contracts(**wanted.model_dump(exclude={"limit"})), wanted.limit)


@router.get("/search")
def search(service: TheService, _: Staff, q: Word) -> list[results.Found]:
    """By parts of a name or address, or by a whole id, OIB, e-mail, payment reference or invoice number."""
    return service.search(q)


@router.get("/overview")
def overview(service: TheService, _: Staff) -> results.Overview:
    return service.overview()


@router.get("/deadlines")
def deadlines(
    service: TheService,
    _: Staff,
    on: Day = None,
    until: Day = None,
    code: Word = "",
    after: Word = "",
    limit: Limit = 100,
) -> DutyPage:
    return duty_page(service.deadlines(on, until=until, code=code or None, after=after), limit)


@router.get("/invoices")
def invoices(
    service: TheService, _: Staff, first_day: First, last_day: Last, after: Word = "", limit: Limit = 100
) -> InvoicePage:
    """Those issued on these days, in order of number."""
    return invoice_page(service.invoices(first_day, last_day, after=after, limit=limit + 1), limit)


@router.get("/books")
def books(service: TheService, _: Staff, first_day: First, last_day: Last, known_at: Moment = None) -> results.Books:
    return service.books(first_day, last_day, known_at)


@router.get(
    "/books/{document}", response_class=Response, responses={200: {"content": {"text/csv": {}, "text/plain": {}}}}
)
def books_document(
    service: TheService, _: Staff, document: Document, first_day: First, last_day: Last, known_at: Moment = None
) -> Response:
    return download(service, document, first_day, last_day, known_at)


@router.get("/inbox")
def inbox(
    service: TheService,
    _: Staff,
    state: Literal["parked", "rejected", "closed"] | None = None,
    after: Entry = 0,
    limit: Limit = 100,
) -> results.Inbox:
    return service.inbox(state, after=after, limit=limit)


@router.get("/inbox/{entry}")
def inbox_entry(service: TheService, _: Staff, entry: int) -> results.InboxEntry:
    return service.inbox_entry(entry)


@router.post("/inbox/{entry}/retry")
def retry(service: TheService, token: Operator, entry: int) -> results.Ingested:
    return acting(service, token).retry(entry)


@router.post("/inbox/{entry}/assign")
def assign(service: TheService, token: Operator, entry: int, contract_id: Word) -> results.Ingested:
    return acting(service, token).assign(entry, contract_id)


@router.post("/inbox/{entry}/split")
def split(service: TheService, token: Operator, entry: int, order: SplitOrder) -> results.Ingested:
    return acting(service, token).split(entry, order.parts)


@router.post("/inbox/{entry}/dismiss")
def dismiss(service: TheService, token: Operator, entry: int, order: Reasoned) -> results.InboxEntry:
    acting(service, token).dismiss(entry, reason=order.reason)
    return service.inbox_entry(entry)


@router.post("/retractions")
def retract(service: TheService, token: Operator, order: RetractionOrder) -> results.Retracted:
    """Takes back one message, or all of a file or a batch. A producer sends `message.retracted` instead."""
    return acting(service, token).retract(**order.model_dump())


@router.post("/billing-runs")
def bill(
    service: TheService,
    token: Operator,
    on: Day = None,
    dry_run: bool = False,
    full: bool = False,
    body: BillingOrder | None = None,
) -> results.BillingRun:
    """Takes its options from the query or the body. If the connection is lost, ask again: nothing is issued twice."""
    body = body or BillingOrder()
    return acting(service, token).bill(on or body.on, dry_run=dry_run or body.dry_run, full=full or body.full)


@router.post("/rebuild")
def rebuild(service: TheService, _: Operator) -> results.Rebuilt:
    return service.rebuild()
