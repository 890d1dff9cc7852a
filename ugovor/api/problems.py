"""Errors as problem+json."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi.responses import JSONResponse, Response
from pydantic import BaseModel

MEDIA_TYPE = "application/problem+json"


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
    encodable = detail.encode(errors="replace").decode()  # It may repeat a caller's text, with a lone surrogate.
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=encodable)
    return JSONResponse({**body.model_dump(), **more}, status, headers, MEDIA_TYPE)
