"""Errors as problem+json for programs, and as pages for people."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from infra.errors import BadInput, Forbidden, NotFound, Refused, StoreError, StoreUnavailable, UgovorError
from infra.runtime.logging import describe, logger
from ugovor.console.pages import page

MEDIA_TYPE = "application/problem+json"
_STATUSES = ((NotFound, 404), (BadInput, 400), (Forbidden, 403), (Refused, 409), (StoreUnavailable, 503))


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    status: {"description": HTTPStatus(status).phrase, "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}}
    for status in (400, 401, 403, 404, 409, 413, 422, 503)
}


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None, **more: Any) -> Response:
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail.encode(errors="replace").decode())
    return JSONResponse({**body.model_dump(), **more}, status, headers, MEDIA_TYPE)


def _respond(request: Request, error: Exception) -> Response:
    status, detail, headers = 500, "something went wrong on the server; its log says where", None
    if isinstance(error, HTTPException):
        status, detail, headers = error.status_code, error.detail, error.headers
    elif isinstance(error, RequestValidationError):
        first = error.errors()[0]
        status, detail = 422, f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    elif isinstance(error, ClientDisconnect):
        status, detail = 400, "the request was cut short"
    elif isinstance(error, UgovorError):
        status = next((code for kind, code in _STATUSES if isinstance(error, kind)), 500)
        # A store's error names its host and files, which are the operator's business.
        detail = "the store cannot be used now" if isinstance(error, StoreError) else str(error)
    if status >= 500:
        logger.error("request failed", **describe(error))
    if status == 303:
        return Response(status_code=status, headers=headers)
    if request.url.path.startswith(("/v1", "/healthz", "/metrics")):
        return problem(status, detail, headers)
    return page(request, "error.html", status, code=status, detail=detail)


def install(app: FastAPI) -> None:
    for kind in (HTTPException, RequestValidationError, ClientDisconnect, UgovorError, Exception):
        app.add_exception_handler(kind, _respond)
