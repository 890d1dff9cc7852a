"""Who is asking, and what their role allows."""

from typing import Annotated

from fastapi import Depends, HTTPException, Request

from infra.words.english import say
from projections.results import Token
from ugovor.contracts import Contracts
from ugovor.service import Service

STAFF = ("auditor", "operator")
READERS = (*STAFF, "customer")


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(service_of)]


def require_role(token: Token, *roles: str) -> Token:
    if token.role not in roles:
        raise HTTPException(403, say("request_needs_role", roles=roles, role=token.role))
    return token


def acting(service: Service, token: Token) -> Service:
    return service.acting_as(f"token:{token.id}")


def contracts_for(service: Service, token: Token) -> Contracts:
    if token.role == "customer":
        return service.as_customer(token.customer_id or "")
    return service
