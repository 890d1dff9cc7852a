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
from infra.words.english import say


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
        raise BadInput(say("token_role_unknown", roles=get_args(Role)))
    if (role == "customer") != bool(customer_id):
        raise BadInput(say("token_customer_id"))
    if (sources or types) and role != "producer":
        raise BadInput(say("token_limits_only_for_producer"))
    if isinstance(sources, str) or not all(re.fullmatch(NAME_PATTERN, each) for each in sources):
        raise BadInput(say("token_sources_malformed"))
    unknown = set(types) - SCHEMAS.keys()
    if unknown:
        raise BadInput(say("token_type_unknown", type=repr(min(unknown))))
    now = clock.now()
    if expires_at and expires_at <= now:
        raise BadInput(say("token_expired_already"))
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
