"""Making tokens."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import get_args

from consumers.messages.fields import NAME_PATTERN
from consumers.messages.schemas import SCHEMAS
from infra.errors import BadInput
from infra.runtime import clock
from infra.store import Store
from infra.tables import tokens
from infra.tables.tokens import Role


def create_token(
    store: Store,
    role: Role,
    customer_id: str | None,
    label: str | None,
    sources: Sequence[str],
    types: Sequence[str],
    expires_at: datetime | None,
) -> str:
    if role not in get_args(Role):
        raise BadInput(f"a role is one of {', '.join(get_args(Role))}")
    if (role == "customer") != bool(customer_id):
        raise BadInput("a customer's token needs a customer id (--customer), and no other role takes one")
    if (sources or types) and role != "producer":
        raise BadInput("only a producer's token can be limited to sources and types")
    if isinstance(sources, str) or not all(re.fullmatch(NAME_PATTERN, each) for each in sources):
        raise BadInput("sources must be a list of names without control characters")
    unknown = set(types) - SCHEMAS.keys()
    if unknown:
        raise BadInput(f"{min(unknown)!r} is not a type of message; `ugovor schema` lists them")
    now = clock.now()
    if expires_at and expires_at <= now:
        raise BadInput("the token would have expired already")
    token = tokens.Token(
        id=tokens.new_id(),
        role=role,
        customer_id=customer_id,
        label=label,
        created_at=now.isoformat(),
        expires_at=expires_at.isoformat() if expires_at else None,
        sources="\n".join(sources) or None,
        types="\n".join(types) or None,
    )
    with store.database.writing("views") as tx:
        return tokens.create(tx, token)
