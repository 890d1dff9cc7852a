"""The API for sending messages."""

import re
from itertools import islice
from typing import Any
from urllib.parse import unquote_to_bytes

from anyio import to_thread
from fastapi import APIRouter, HTTPException, Request

from consumers.files.json_messages import read_array
from consumers.messages.incoming import Incoming
from consumers.messages.json_schemas import message_schema
from consumers.messages.parsing import from_binary_mode
from consumers.messages.schemas import SCHEMAS
from projections import results
from ugovor.api.access import Writer
from ugovor.api.problems import problem
from ugovor.http.access import TheService, acting

MAX_BATCH = 10_000
router = APIRouter()
# How the reasons begin for a body that is no JSON at all. It gets status 400, and any other rejection 200.
_UNREADABLE = ("not valid JSON", "the bytes are not UTF-8", "the message is empty")
_MESSAGE = {"oneOf": [message_schema(kind) for kind in sorted(SCHEMAS)]}
_BODY = {
    "required": True,
    "content": {
        "application/cloudevents+json": {"schema": _MESSAGE},
        "application/cloudevents-batch+json": {"schema": {"type": "array", "items": _MESSAGE, "maxItems": MAX_BATCH}},
    },
}


def _decoded(header: bytes) -> bytes:
    """The HTTP binding of CloudEvents: a value may be quoted, and is percent-encoded."""
    if quoted := re.fullmatch(rb'"((?:[^"\\]|\\.)*)"', header):
        header = re.sub(rb"\\(.)", rb"\1", quoted[1])
    return unquote_to_bytes(header)


def _attributes(request: Request) -> dict[str, bytes]:
    """Those that a CloudEvent in binary mode has in its `ce-` headers."""
    attributes = {}
    for name, value in request.headers.raw:
        if name.startswith(b"ce-") and name != b"ce-data":
            attributes[name.removeprefix(b"ce-").decode("latin-1")] = _decoded(value)
    return attributes


def _messages(request: Request, body: bytes, origin: str) -> list[Incoming]:
    attributes = _attributes(request)
    is_structured = request.headers.get("content-type", "").lower().startswith("application/cloudevents")
    if attributes and not is_structured:
        return [from_binary_mode(attributes, body, origin)]
    if not body.lstrip().startswith(b"["):
        return [Incoming(body, origin)]
    messages = list(islice(read_array(body, origin), MAX_BATCH + 1))
    if len(messages) > MAX_BATCH:
        raise HTTPException(413, f"a batch holds at most {MAX_BATCH} messages")
    return messages


@router.post("/messages", response_model=results.Receipts, openapi_extra={"requestBody": _BODY})
async def take_messages(request: Request, service: TheService, token: Writer) -> Any:
    """One CloudEvent or an array of them. The answer gives each one's state, in order."""
    body = await request.body()

    def take() -> results.Receipts:
        messages = _messages(request, body, f"http:{token.id}")
        return acting(service, token).ingest_each(messages, token=token)

    receipts = await to_thread.run_sync(take, limiter=request.app.state.writers)
    service.metrics.count_messages(
        {state: getattr(receipts, state) for state in ("applied", "duplicate", "parked", "rejected")}
    )
    if len(receipts.messages) == 1:
        reason = receipts.messages[0].reason or ""
        if reason.startswith(_UNREADABLE):
            return problem(400, reason, **receipts.model_dump(mode="json"))
    return receipts
