"""The API for sending, and for batches."""

from fastapi import APIRouter, Response

from projections import results
from ugovor.api.access import Operator, Staff
from ugovor.api.orders import HandOverOrder, SendingOrder
from ugovor.http.access import TheService, acting
from ugovor.http.batches import batch_response

router = APIRouter()


@router.post("/sending-runs")
def send(service: TheService, token: Operator, order: SendingOrder | None = None) -> results.SendingRun:
    """Batches go into the server's UGOVOR_SEND_FOLDER. If the connection is lost, ask again: nothing goes twice."""
    order = order or SendingOrder()
    return acting(service, token).send(**order.model_dump())


@router.get("/batches")
def batches(service: TheService, _: Staff, closed: bool = False) -> list[results.Batch]:
    """Those that wait for a person. `closed` adds the others."""
    return service.batches(closed=closed)


@router.get("/batches/{name}")
def batch(service: TheService, _: Staff, name: str) -> results.Batch:
    return service.batch(name)


@router.get("/batches/{name}/files", response_class=Response, responses={200: {"content": {"application/zip": {}}}})
def batch_files(service: TheService, _: Operator, name: str) -> Response:
    """An open batch's folder as a zip file. It holds personal data."""
    return batch_response(service.batch(name))


@router.post("/batches/{name}/confirmation")
def confirm(service: TheService, token: Operator, name: str, order: HandOverOrder | None = None) -> results.BatchClosed:
    """Records that it was handed over, and says which of its documents have become wrong."""
    order = order or HandOverOrder()
    return acting(service, token).sent(name, order.on, dry_run=order.dry_run)


@router.post("/batches/{name}/cancellation")
def cancel(service: TheService, token: Operator, name: str) -> results.BatchClosed:
    """Frees its documents for the next run."""
    return acting(service, token).sent(name, cancel=True)
