"""The API for the inbox."""

from typing import Literal

from fastapi import APIRouter

from projections import results
from ugovor.api.access import Operator, Staff
from ugovor.api.orders import Reasoned, SplitOrder
from ugovor.http.access import TheService, acting, inbox_entry_for
from ugovor.http.queries import Entry, Limit, Word

router = APIRouter()


@router.get("/inbox")
def inbox(
    service: TheService,
    _: Staff,
    state: Literal["parked", "rejected", "closed"] | None = None,
    after: Entry = 0,
    limit: Limit = 100,
) -> results.Inbox:
    return service.inbox(state, after=after, limit=limit)


@router.get("/inbox/{entry}")
def inbox_entry(service: TheService, token: Staff, entry: int) -> results.InboxEntry:
    return inbox_entry_for(service, token, entry)


@router.post("/inbox/{entry}/retry")
def retry(service: TheService, token: Operator, entry: int) -> results.Ingested:
    return acting(service, token).retry(entry)


@router.post("/inbox/{entry}/assign")
def assign(service: TheService, token: Operator, entry: int, contract_id: Word) -> results.Ingested:
    return acting(service, token).assign(entry, contract_id)


@router.post("/inbox/{entry}/split")
def split(service: TheService, token: Operator, entry: int, order: SplitOrder) -> results.Ingested:
    return acting(service, token).split(entry, order.parts)


@router.post("/inbox/{entry}/dismiss")
def dismiss(service: TheService, token: Operator, entry: int, order: Reasoned) -> results.InboxEntry:
    acting(service, token).dismiss(entry, reason=order.reason)
    return service.inbox_entry(entry)
