"""Who is asking, and what their role allows."""

import re
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from infra.words.english import say
from projections.results import InboxEntry, Token
from ugovor.contracts import Contracts
from ugovor.service import Service

STAFF = ("auditor", "operator")
READERS = (*STAFF, "customer")
# All but the last four characters of that field, also in a message that is broken.
_START_OF_AN_IBAN = re.compile(r'("iban"\s*:\s*")[^"]+(?=[^"]{4})', re.IGNORECASE)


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


def inbox_entry_for(service: Service, token: Token, entry_id: int) -> InboxEntry:
    """Only an operator, who may have to mend it, sees an IBAN whole."""
    entry = service.inbox_entry(entry_id)
    if token.role == "operator":
        return entry
    return entry.model_copy(update={"content": _START_OF_AN_IBAN.sub(r"\1…", entry.content or "")})


def contracts_for(service: Service, token: Token) -> Contracts:
    if token.role == "customer":
        return service.as_customer(token.customer_id or "")
    return service
