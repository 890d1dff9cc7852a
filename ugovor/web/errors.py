"""Errors as problem+json for programs, and as pages for people."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from infra.errors import BadInput, Forbidden, NotFound, Refused, StoreError, StoreUnavailable, UgovorError
from infra.runtime.logging import describe, logger
from ugovor.api.problems import problem
from ugovor.console.pages import page

_STATUSES = ((NotFound, 404), (BadInput, 400), (Forbidden, 403), (Refused, 409), (StoreUnavailable, 503))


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
