"""Who is asking, and what their role allows."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from projections.results import Token
from ugovor.contracts import Contracts
from ugovor.http.queries import only_known_parameters
from ugovor.service import Service

STAFF = ("auditor", "operator")
READERS = (*STAFF, "customer")


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(service_of)]


def require_role(token: Token, *roles: str) -> Token:
    if token.role not in roles:
        raise HTTPException(403, f"this needs the role {' or '.join(roles)}, and the token's is {token.role}")
    return token


def acting(service: Service, token: Token) -> Service:
    return service.acting_as(f"token:{token.id}")


def contracts_for(service: Service, token: Token) -> Contracts:
    return service.as_customer(token.customer_id or "") if token.role == "customer" else service


def _bearer(*roles: str) -> Callable[..., Token]:
    def check(
        request: Request, service: TheService, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_SCHEME)]
    ) -> Token:
        token = service.authenticate(given.credentials) if given else None
        if token is None:
            raise HTTPException(401, "send a valid token as `Authorization: Bearer …`", {"WWW-Authenticate": "Bearer"})
        require_role(token, *roles)
        only_known_parameters(request)
        return token

    return check


_SCHEME = HTTPBearer(auto_error=False)
Writer = Annotated[Token, Depends(_bearer("producer", "operator"))]
Reader = Annotated[Token, Depends(_bearer(*READERS))]
Staff = Annotated[Token, Depends(_bearer(*STAFF))]
Operator = Annotated[Token, Depends(_bearer("operator"))]
