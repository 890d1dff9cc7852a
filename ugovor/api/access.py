"""Bearer tokens, and which roles may use a route."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from projections.results import Token
from ugovor.http.access import READERS, STAFF, TheService, require_role

_SCHEME = HTTPBearer(auto_error=False)


def _only_known_parameters(request: Request) -> None:
    """A typo must not pass as a default: `dry-run=true` would issue real invoices."""
    known: set[str] = set()
    for parameter in request.scope["route"].dependant.query_params:
        model_fields = getattr(parameter.field_info.annotation, "model_fields", None)
        if model_fields:
            known.update(model_fields)
        else:
            known.add(parameter.alias)
    unknown = request.query_params.keys() - known
    if unknown:
        taken = ", ".join(sorted(known)) or "none"
        name = min(unknown)[:60]
        raise HTTPException(422, f"query.{name}: is not known; this route takes {taken}")


def _bearer(*roles: str) -> Callable[..., Token]:
    def check(
        request: Request, service: TheService, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_SCHEME)]
    ) -> Token:
        token = service.authenticate(given.credentials) if given else None
        if token is None:
            raise HTTPException(401, "send a valid token as `Authorization: Bearer …`", {"WWW-Authenticate": "Bearer"})
        require_role(token, *roles)
        _only_known_parameters(request)
        return token

    return check


Writer = Annotated[Token, Depends(_bearer("producer", "operator"))]
Reader = Annotated[Token, Depends(_bearer(*READERS))]
Staff = Annotated[Token, Depends(_bearer(*STAFF))]
Operator = Annotated[Token, Depends(_bearer("operator"))]
