"""The API for retractions, billing runs and rebuilding."""

from fastapi import APIRouter

from projections import results
from ugovor.api.access import Operator
from ugovor.api.orders import BillingOrder, RetractionOrder
from ugovor.http.access import TheService, acting
from ugovor.http.queries import Day

router = APIRouter()


@router.post("/retractions")
def retract(service: TheService, token: Operator, order: RetractionOrder) -> results.Retracted:
    """Takes back one message, or all of a file or a batch. A producer sends `message.retracted` instead."""
    return acting(service, token).retract(**order.model_dump())


@router.post("/billing-runs")
def bill(
    service: TheService,
    token: Operator,
    on: Day = None,
    dry_run: bool = False,
    full: bool = False,
    body: BillingOrder | None = None,
) -> results.BillingRun:
    """Takes its options from the query or the body. If the connection is lost, ask again: nothing is issued twice."""
    body = body or BillingOrder()
    return acting(service, token).bill(on or body.on, dry_run=dry_run or body.dry_run, full=full or body.full)


@router.post("/rebuild")
def rebuild(service: TheService, _: Operator) -> results.Rebuilt:
    return service.rebuild()
