"""The API for cuts."""

from fastapi import APIRouter

from projections import results
from ugovor.api.access import Operator, Staff
from ugovor.api.orders import SuspensionOrder
from ugovor.http.access import TheService, acting
from ugovor.http.paging import SuspensionPage, suspension_page
from ugovor.http.queries import Day, Limit, Word

router = APIRouter()


@router.get("/suspensions")
def suspensions(service: TheService, _: Staff, on: Day = None, after: Word = "", limit: Limit = 100) -> SuspensionPage:
    """Who may be cut, who was asked for and who is cut, in order of contract."""
    return suspension_page(service.suspensions(on, after=after), limit)


@router.post("/suspension-requests")
def request_suspensions(service: TheService, token: Operator, order: SuspensionOrder) -> results.SuspensionRequests:
    """Asks for these cuts. The answer is 200 also when some are refused, and names what stands in their way."""
    return acting(service, token).request_suspensions(order.contract_ids, order.on, dry_run=order.dry_run)
