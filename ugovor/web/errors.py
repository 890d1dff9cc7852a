"""Errors as problem+json for programs, and as pages for people."""

from http import HTTPStatus

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from consumers.messages.pydantic_errors import meaning_of
from infra.errors import BadInput, Forbidden, NotFound, Refused, StoreError, StoreUnavailable, UgovorError
from infra.runtime.logging import describe, logger
from infra.words.english import said_by, say
from ugovor.api.problems import problem
from ugovor.console.pages import page

_STATUSES = ((NotFound, 404), (BadInput, 400), (Forbidden, 403), (Refused, 409), (StoreUnavailable, 503))


def _status_and_detail(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        if error.detail == HTTPStatus.METHOD_NOT_ALLOWED.phrase:
            return error.status_code, say("request_method_not_allowed")
        return error.status_code, error.detail
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        return 422, say("request_malformed", place=place, fault=first["msg"], meaning=meaning_of(first))
    if isinstance(error, ClientDisconnect):
        return 400, say("request_cut_short")
    if isinstance(error, StoreError):  # It names the store's host and files, which are the operator's business.
        return _status_of(error), say("request_store_unusable")
    if isinstance(error, UgovorError):
        return _status_of(error), said_by(error)
    return 500, say("request_failed")


def _status_of(error: UgovorError) -> int:
    for kind, status in _STATUSES:
        if isinstance(error, kind):
            return status
    return 500


def _respond(request: Request, error: Exception) -> Response:
    status, detail = _status_and_detail(error)
    headers = error.headers if isinstance(error, HTTPException) else None
    if status >= 500:
        logger.error("request failed", **describe(error))
    if status == 303:  # No error: the console sends someone to sign in.
        return Response(status_code=status, headers=headers)
    if request.url.path.startswith(("/v1", "/healthz", "/metrics")):
        return problem(status, detail, headers)
    return page(request, "error.html", status, code=status, detail=detail)


def install(app: FastAPI) -> None:
    for kind in (HTTPException, RequestValidationError, ClientDisconnect, UgovorError, Exception):
        app.add_exception_handler(kind, _respond)
